"""Find the sample clock behind a file's times, which are rounded when they are printed."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import takewhile
from typing import NamedTuple, Self

import numpy as np

from ledgen._common.units import NS, SECOND, format_rate, format_time

from ..signal import Floats, Mask, Times
from .common import rate_of, sample_times, tick_times

_ROUND_RATES: list[int] = sorted(
    {digits * 10**power for digits in range(10, 100) for power in range(2, 8)}
    | {digits * 10**power for digits in (125, 625, 3125) for power in range(2, 6)}
)
_ANALYSER_MEGAHERTZ = 0.75, 1.5, 3, 6, 12, 15, 16, 24, 30, 32, 48, 60, 80
_SYSTEM_MEGAHERTZ = 18, 27, 36, 64, 72, 96, 120, 150
"""An analyser in a microcontroller or an FPGA samples at its clock."""
_COMMON_RATES = {round(each * 10**6) for each in _ANALYSER_MEGAHERTZ + _SYSTEM_MEGAHERTZ}
"""Only those whose periods are no whole nanoseconds."""
_FEWEST_TIMES = 3
_MANY_TIMES = 8
_FIRST_TRIAL = 64
_EVERY_DIGIT = 20
_SOME_TIMES = 2000
_MAX_CHANCE = 1e-5
"""How likely times may be to fit a rate by luck. Some 500 rates are tried."""
_MAX_CHANCE_IF_COMMON = 0.1
_BLOCK = 1 << 18


class _Rounding(NamedTuple):
    """Times are printed to a last place, as by `%.9f`, or to some digits, as by `%g`."""

    place: int
    digits: int

    @classmethod
    def of(cls, times: Times, step: int) -> Self:
        some = np.abs(times[:: len(times) // _SOME_TIMES + 1]).tolist()
        digits = max(len(str(time).rstrip("0")) for time in some)
        return cls(10 ** (len(str(step)) - len(str(step).rstrip("0"))), digits)

    def errors(self, times: Times) -> Floats:
        """How far rounding may have moved each time from where another puts it."""
        lengths = np.floor(np.log10(np.maximum(np.abs(times), 1))) + 1
        errors: Floats = np.maximum(self.place, 10 ** (lengths - self.digits)) + 1
        return errors


def settle_rate(
    columns: Sequence[Times], evidence: Times, known: int | None
) -> tuple[int | None, list[Times], dict[str, str]]:
    """The rate of a logic capture, its columns of times without their rounding, and a note.

    Unless the rate is `known`, it is the slowest that has a sample at each time in `evidence`.
    """
    times = np.sort(evidence)
    times = times[np.append(True, times[1:] != times[:-1])]
    if len(times) >= _MANY_TIMES:
        # An export may begin and end between two samples.
        times = times[1:-1]
    if len(times) < _FEWEST_TIMES:
        return known, list(columns), {}

    step = int(np.gcd.reduce(np.diff(times)))
    rounding = _Rounding.of(times, step)
    rate = known or _rounded_rate(times, step, rounding) or (rate_of(step) if step >= NS else None)
    if rate and step * rate % SECOND and _fits(times, rate, rounding):
        columns = [_snapped(column, times, rate, rounding) for column in columns]
    return rate, list(columns), {} if known else {"rate_from_times": _rate_note(rate)}


def even_spacing(times: Times) -> Fraction | None:
    """The step of a column with a row for every sample, or None if the rows are uneven."""
    if len(times) < 2 or times[-1] == times[0]:
        return None
    step = Fraction(int(times[-1] - times[0]), len(times) - 1)
    furthest, longest, repeats = 0, 0, False
    for first in range(0, len(times) - 1, _BLOCK):
        block = times[first : first + _BLOCK + 1]
        ideal = times[0] + tick_times(np.arange(first, first + len(block)), step)
        gaps = np.diff(block)
        furthest = max(furthest, int(np.abs(block - ideal).max()))
        longest, repeats = max(longest, int(gaps.max())), repeats or not gaps.all()
    # With too few digits, the same time stands in several rows and then jumps by a round number.
    is_rounded = repeats and str(longest).rstrip("0") == "1"
    return step if furthest <= (longest if is_rounded else step * 3 / 4) else None


def space_evenly(times: Times, step: Fraction) -> None:
    for first in range(0, len(times), _BLOCK):
        block = times[first : first + _BLOCK]
        block[:] = times[0] + tick_times(np.arange(first, first + len(block)), step)


def _rounded_rate(times: Times, step: int, rounding: _Rounding) -> int | None:
    """The slowest rate, such as 24 MHz, whose period has more digits than the times do."""
    # Times that are rounded to the nanosecond may share a larger `step` by luck.
    fine = _Rounding(min(rounding.place, NS), digits=_EVERY_DIGIT)
    usual = rounding if step == rounding.place or step < NS else fine
    trial, some = times[:_FIRST_TRIAL], times[:_SOME_TIMES]
    gaps = np.diff(some)
    shortest = int(gaps.min())
    errors = {each: float(each.errors(some).max()) for each in (fine, usual)}
    intervals = {each: len(np.unique(gaps // (2 * error))) for each, error in errors.items()}

    def fits(rate: int, rounding: _Rounding, most_chance: float) -> bool:
        error, period = errors[rounding], SECOND / rate
        if min(2 * error / period, 1) ** intervals[rounding] >= most_chance:
            return False
        # Two times that differ are never the same sample.
        is_apart = shortest + error >= period
        return is_apart and _fits(trial, rate, rounding) and _fits(times, rate, rounding)

    for rate in takewhile(lambda rate: rate * step < SECOND, _ROUND_RATES):
        if fits(rate, usual, _MAX_CHANCE):
            return rate
        if rate in _COMMON_RATES and fits(rate, fine, _MAX_CHANCE_IF_COMMON):
            return rate
    return None


def _fits(times: Times, rate: int, rounding: _Rounding) -> bool:
    anchor = int(times[np.abs(times).argmin()])
    return bool(_is_near(times, _nearest_samples(times, anchor, rate), rate, rounding).all())


def _is_near(times: Times, samples: Times, rate: int, rounding: _Rounding) -> Mask:
    is_near: Mask = np.abs(times - samples) <= np.minimum(rounding.errors(times), SECOND / rate / 3)
    return is_near


def _snapped(column: Times, times: Times, rate: int, rounding: _Rounding) -> Times:
    # Most clocks have a sample at time zero, and then no time moves by more than it was rounded.
    has_zero = _fits(np.append(0, times[:_FIRST_TRIAL]), rate, rounding)
    nearest = _nearest_samples(column, 0 if has_zero else int(times[np.abs(times).argmin()]), rate)
    is_near = _is_near(column, nearest, rate, rounding)
    return np.maximum.accumulate(np.where(is_near, nearest, column))


def _nearest_samples(times: Times, anchor: int, rate: int) -> Times:
    samples = np.rint((times - anchor) * (rate / SECOND)).astype(np.int64)
    return anchor + sample_times(samples, rate)


def _rate_note(rate: int | None) -> str:
    if rate is None:
        found = "its times fit no sample clock, so they are taken as exact"
    else:
        found = (
            f"its times are {format_time(1 / rate)} apart or a multiple of that, "
            f"so it is taken as sampled at {format_rate(rate)}"
        )
    return f"the file states no sample rate, and {found}; if you know the rate, give --sample-rate"
