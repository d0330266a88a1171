"""Quantities as people write them: 4k7, 25 MHz, 250 µs, 6mA, 25%.

Letter case never matters. Each unit lists the suffixes that have one reading for it, so "m" is
mega in a frequency, "ms" is milliseconds, and a bare "m" after a time or a current is refused.
"""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from decimal import Context, Decimal
from typing import NamedTuple


class Unit(NamedTuple):
    """What a kind of value may be written in. A plain number is in the unit itself."""

    example: str
    suffixes: Mapping[str, Decimal]
    """What may follow the number, in lower case, and what each multiplies it by."""


_LARGE = {"": Decimal(1), "k": Decimal("1e3"), "m": Decimal("1e6"), "g": Decimal("1e9")}
_SMALL = {
    "": Decimal(1),
    "m": Decimal("1e-3"),
    "u": Decimal("1e-6"),
    "n": Decimal("1e-9"),
    "p": Decimal("1e-12"),
    "f": Decimal("1e-15"),
}


def _large(example: str, *symbols: str) -> Unit:
    """Nothing here is in milliohms or millihertz, so a prefix is clear with no symbol."""
    suffixes = {
        prefix + symbol: scale for prefix, scale in _LARGE.items() for symbol in ("", *symbols)
    }
    return Unit(example, suffixes)


def _small(example: str, *symbols: str, plain: str = "") -> Unit:
    """`plain` is the prefix that a plain number is taken to have."""
    suffixes = {
        prefix + symbol: scale / _SMALL[plain]
        for prefix, scale in _SMALL.items()
        for symbol in symbols
    }
    return Unit(example, suffixes)


OHMS = _large("4.7k", "ω", "ohm", "ohms", "r")
HERTZ = _large("400 kHz", "hz")
SAMPLES_PER_SECOND = _large("24 MHz", "hz", "s/s", "sa/s", "sps")
BAUD = _large("3M", "baud", "bd", "bps")
SECONDS = _small("250 ms", "s", "sec")
MILLISECONDS = _small("32 ms", "s", "sec", plain="m")
NANOSECONDS = _small("20 ns", "s", "sec", plain="n")
MILLIAMPS = _small("6 mA", "a", plain="m")
MICROAMPS = _small("250 uA", "a", plain="u")
VOLTS = _small("1.65 V", "v")
CELSIUS = Unit("40 °C", dict.fromkeys(("°c", "c", "degc"), Decimal(1)))
CELSIUS_PER_WATT = Unit("60 °C/W", dict.fromkeys(("°c/w", "c/w", "degc/w", "k/w"), Decimal(1)))
FRACTION = Unit("25%", {"%": Decimal("0.01")})
COUNT = Unit("2", {})
ADDRESS = Unit("0x39", {})

_HEXADECIMAL = re.compile(r"0x([0-9a-f]+)")
_HEXADECIMAL_WITH_H = re.compile(r"([0-9a-f]+)h")
_LETTER_AS_POINT = re.compile(r"^(\d+)([rkmgv])(\d+)")
_NUMBER_AND_SUFFIX = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)(.*)", re.DOTALL)
_SUPERSCRIPTS = frozenset("⁰¹²³⁴⁵⁶⁷⁸⁹")


def parse_quantity(text: str, unit: Unit, name: str = "") -> float:
    """The value of `text` in `unit`. The caller judges its range, and so also "nan" and "inf".

    Raises `ValueError`, which mentions `name`, if the text has no reading or more than one.
    """
    # Normalising would turn 10⁶ into 106.
    if _SUPERSCRIPTS.isdisjoint(text):
        value = _read(unicodedata.normalize("NFKC", text).strip().lower(), unit)
        if value is not None:
            return value
    subject = f'{name} = "{text}"' if name else f'"{text}"'
    comma = ", with no comma, which could mean thousands or decimals" if "," in text else ""
    raise ValueError(f'cannot read {subject}: write it like "{unit.example}"{comma}')


def _read(text: str, unit: Unit) -> float | None:
    with suppress(ValueError):
        return float(text)

    hexadecimal = _HEXADECIMAL.fullmatch(text)
    if not hexadecimal and unit is ADDRESS:  # Elsewhere, 2h might be two hours.
        hexadecimal = _HEXADECIMAL_WITH_H.fullmatch(text)
    if hexadecimal:
        return float(Decimal(int(hexadecimal[1], 16)))  # A huge one is infinite, and no error.

    match = _NUMBER_AND_SUFFIX.fullmatch(_LETTER_AS_POINT.sub(r"\1.\3\2", text))
    if not match:
        return None
    suffix = "".join(match[2].split()).replace("\N{GREEK SMALL LETTER MU}", "u")
    if suffix not in unit.suffixes:
        return None
    # In floats, 4.1 million would not be whole.
    decimals = Context(traps=[])
    return float(decimals.multiply(decimals.create_decimal(match[1]), unit.suffixes[suffix]))
