"""Units of time, and how figures are written.

A waveform's times are whole picoseconds, so a value on its limit is exactly on it.
"""

import math

from ledgen_gateware.spec.clock import CLOCK_HZ

from .quantity import SAMPLES_PER_SECOND, parse_quantity

NS = 1_000
US = 1_000 * NS
MS = 1_000 * US
SECOND = 1_000 * MS
CYCLE = SECOND // CLOCK_HZ
"""One period of the board's clock."""


def parse_rate(text: str | float) -> int:
    """Hertz, from a number or from text such as `24 MHz`."""
    try:
        hertz = parse_quantity(str(text), SAMPLES_PER_SECOND)
    except ValueError:
        hertz = math.nan
    if not 1 <= hertz <= SECOND:
        raise ValueError(
            f"{text!r} is not a sample rate; give one from 1 Hz to 1000 GHz, such as 24MHz"
        )
    return round(hertz)


def format_time(seconds: float, digits: int = 5) -> str:
    return _with_prefix(seconds, digits, {"s": 1, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9})


def format_instant(seconds: float) -> str:
    """A place in the capture, with enough digits to find it in a waveform viewer."""
    return format_time(seconds, digits=9) if seconds else "0 s"


def format_rate(hertz: float) -> str:
    return _with_prefix(hertz, 4, {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1})


def format_current(milliamps: float) -> str:
    return _with_prefix(milliamps, 3, {"mA": 1, "µA": 1e-3}) if milliamps else "0 mA"


def format_volts(volts: float, digits: int = 3) -> str:
    return f"{round(volts, 2) + 0.0:.{digits}g} V"


def format_percent(fraction: float) -> str:
    return f"{100 * fraction:.4g} %"


def format_count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def round_above(value: float) -> int:
    """The first of 1, 2, 5, 10, 20... that exceeds `value`."""
    decade: int = 10 ** math.floor(math.log10(max(value, 1)))
    return next(step * decade for step in (1, 2, 5, 10, 20) if step * decade > value)


def _with_prefix(value: float, digits: int, units: dict[str, float]) -> str:
    rounded = abs(float(f"{value:.{digits}g}"))  # or 0.9997 mA would be 1e+03 µA
    unit = next((unit for unit, size in units.items() if rounded >= size), list(units)[-1])
    return f"{value / units[unit]:.{digits}g} {unit}"
