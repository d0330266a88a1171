"""What one cell of a CSV can say: a label, a unit, a number, a level or a time of day."""

import csv
import math
import re
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from ledgen._common.units import SECOND

SEPARATORS = ",;\t| "
FLOATING_VALUE = -math.nan
"""For a Z. Only its sign tells it from an X."""
_PADDING = SEPARATORS + '"\x1a\0\xa0'

_PREFIXES = {
    "": Fraction(1),
    **dict.fromkeys(["m", "milli"], Fraction(1, 10**3)),
    **dict.fromkeys(["u", "µ", "μ", "micro"], Fraction(1, 10**6)),
    **dict.fromkeys(["n", "nano"], Fraction(1, 10**9)),
    **dict.fromkeys(["p", "pico"], Fraction(1, 10**12)),
    **dict.fromkeys(["f", "femto"], Fraction(1, 10**15)),
}
_PREFIX = "|".join(_PREFIXES)
_TIME_UNIT = re.compile(rf"({_PREFIX})(?:s|secs?|seconds?)")
_VOLT_UNIT = re.compile(rf"({_PREFIX})(?:v|volts?|voltage|v ?dc)")
_UNIT_IN_A_LABEL = (
    re.compile(r"(time) unit: ?(\w+)", re.IGNORECASE),  # SignalTap's
    re.compile(r"(.*?) ?[(\[](?:[Uu]nits?: ?)?([^()\[\]]*)[)\]]"),
    re.compile(r"(.*?)(?:(?:^| )in | ?/ ?|[_ ])([^\W\d_]+)"),
    re.compile(r"(ch\d+|time)([^\W\d_]+)", re.IGNORECASE),
)
_MAX_LABEL = 200

_QUANTITY = re.compile(
    r"([-+]?(?:[0-9]{1,40}(?:[.,][0-9]{1,60}|\.)?|[.,][0-9]{1,60})(?:e[-+]?[0-9]{1,3})?)"
    r"\s*([^\W\d_]{0,12})",
    re.IGNORECASE,
)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_CLOCK = re.compile(
    r"(?:(\d{4}-\d\d-\d\d)[T ])?(\d\d?):(\d\d):(\d\d)(?:[.,](\d{1,18}))? ?(Z|[-+]\d\d:?\d\d)?",
    re.IGNORECASE | re.ASCII,
)
_WORDS = {
    **dict.fromkeys(["l", "low", "false"], 0.0),
    **dict.fromkeys(["h", "high", "true"], 1.0),
    **dict.fromkeys(["x", "nan"], math.nan),
    **dict.fromkeys(["z", "hi-z", "hiz"], FLOATING_VALUE),
    **dict.fromkeys(["∞", "+∞", "inf", "+inf", "infinity"], math.inf),
    **dict.fromkeys(["-∞", "-inf", "-infinity"], -math.inf),
}


def is_blank(line: str) -> bool:
    return not line.strip(_PADDING)


def is_comment(line: str) -> bool:
    return bool(re.match(r'"?(; ?[^\d\s;+.-]|#[ #]|//|% )', line))


def split_cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise ValueError(f"this is not CSV ({error}); export the capture again") from None
    # Spreadsheets keep text as it is after an apostrophe.
    return [cell.strip().removeprefix("'").replace("−", "-") for cell in cells]


def time_unit(text: str) -> Fraction | None:
    """The picoseconds in a unit such as `ms`, `(us)` or `Second`."""
    match = _TIME_UNIT.fullmatch(text.lower().strip("()[] "))
    return _PREFIXES[match[1]] * SECOND if match else None


def volt_unit(text: str) -> float | None:
    """The volts in a unit such as `mV`, `(V)` or `Volt`."""
    match = _VOLT_UNIT.fullmatch(text.lower().strip("()[] "))
    return float(_PREFIXES[match[1]]) if match else None


def split_label(label: str) -> tuple[str, str]:
    """The name and the unit in `Time [s]`, `CH1_Voltage(mV)`, `C1 in V` or `CH1V`."""
    for pattern in _UNIT_IN_A_LABEL:
        match = pattern.fullmatch(label[:_MAX_LABEL])
        if match and (time_unit(match[2]) or volt_unit(match[2])):
            return re.sub(r"(?i)[_ ]voltage$", "", match[1]), match[2]
    return label, ""


def is_value(cell: str) -> bool:
    """Whether a row of samples could hold this."""
    if quantity := _QUANTITY.fullmatch(cell):
        return not quantity[2] or bool(time_unit(quantity[2]) or volt_unit(quantity[2]))
    return cell.lower() in _WORDS or is_clock(cell) or is_hex(cell)


def is_hex(cell: str) -> bool:
    return bool(re.fullmatch(r"0[xX][\da-fA-F]+", cell))


def is_clock(cell: str) -> bool:
    return bool(re.match(r"(\d[\d/.-]{5,9}[T ])?\d\d?:\d\d", cell))


def number_and_unit(cell: str, decimal_mark: str | None = None) -> tuple[Decimal, str] | None:
    """Raises `ValueError` if a mark other than the file's `decimal_mark` could group thousands."""
    match = _QUANTITY.fullmatch(cell)
    if not match:
        return None
    if decimal_mark and decimal_mark not in match[1] and _GROUPED.fullmatch(match[1]):
        raise ValueError(
            f"{cell!r} could mean thousands or decimals; export numbers with no thousands separator"
        )
    return Decimal(match[1].replace(",", ".")), match[2]


def parse_time(cell: str, unit: Fraction, decimal_mark: str) -> int:
    """Picoseconds, exactly. `unit` is for a number that has none of its own."""
    if clock := _CLOCK.fullmatch(cell):
        date, hours, minutes, seconds, decimals, zone = clock.groups("")
        whole = _midnight(date, zone) + 3600 * int(hours) + 60 * int(minutes) + int(seconds)
        return whole * SECOND + int(decimals[:12].ljust(12, "0"))
    if quantity := number_and_unit(cell, decimal_mark):
        number, own_unit = quantity
        if scale := time_unit(own_unit) if own_unit else unit:
            numerator, denominator = number.as_integer_ratio()
            return round(Fraction(numerator * scale.numerator, denominator * scale.denominator))
    raise ValueError(f"the time {cell[:40]!r} is not a number; export times as plain seconds")


@lru_cache(maxsize=4096)
def parse_value(cell: str, unit: float, decimal_mark: str) -> float | None:
    """Volts or a logic level, NaN where it is unknown, or None if the cell is neither."""
    if quantity := number_and_unit(cell, decimal_mark):
        number, own_unit = quantity
        scale = volt_unit(own_unit) if own_unit else unit
        return float(number) * scale if scale else None
    return _WORDS.get(cell.lower())


@lru_cache(maxsize=16)
def _midnight(date: str, zone: str) -> int:
    if not date:
        return 0
    try:
        midnight = datetime.fromisoformat(f"{date}T00:00{zone.upper() or 'Z'}")
    except ValueError:
        raise ValueError(f"{date}{zone} is not a date; export times as plain seconds") from None
    return int((midnight - datetime(1970, 1, 1, tzinfo=UTC)).total_seconds())
