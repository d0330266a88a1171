"""LED output over time, in a form that can be averaged over any window."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledgen._waveform.signal import HIGH, UNKNOWN, Floats, Mask, Signal, Times

from .steady import SAME_PERIOD

_VALUES_AT_ONCE = 1 << 16


def _no_spans() -> Times:
    return np.empty((0, 2), np.int64)


def _bounds(spans: Sequence[tuple[int, int]]) -> Times:
    """The first time in each span, and the first after it."""
    return np.array([(start, end + 1) for start, end in spans], np.int64).ravel()


def _within(times: Times, spans: Times) -> Mask:
    """Whether each time is in one of the spans, which are in order and do not overlap."""
    return (np.searchsorted(spans.ravel(), times, "right") % 2).astype(bool)


class Greyscale(NamedTuple):
    """A spell of greyscale, with the start and end of each frame that was seen whole."""

    start: int
    end: int
    frames: Times


@dataclass(frozen=True)
class Light:
    """Row `i` of `values` holds from `times[i]`, with a column for each label.

    A negative value is unknown. The LEDs shine only while `gate` is at `lit_level`.
    """

    labels: list[str]
    unit: str
    times: Times
    values: NDArray[Any]
    gate: Signal
    lit_level: int = HIGH
    scale: float = 1.0
    row_at: Times | None = None
    """If given, row `row_at[i]` holds from `times[i]`, so that `values` need not be copied."""
    first_led: int = 0
    """The columns before it are only drawn, and are no LEDs."""
    leds_per_chip: int = 0
    """Set for a chain, whose many LEDs are drawn as a map."""
    periods: Times = field(default_factory=_no_spans)
    """The start and end of each period of PWM on the gate. It starts as the LEDs light."""
    jitter: int = 0
    """How much longer than another a period may look, and yet be the same."""
    doubts: Sequence[tuple[int, int]] = ()
    """Spans, with both their ends, in which the gate's duty is not known."""
    greyscales: tuple[Greyscale, ...] = ()

    def at(self, time: int) -> Floats:
        """Each column's mean over the period or frame that holds `time`, or NaN if unknown."""
        for greyscale in self.greyscales:
            if greyscale.start <= time <= greyscale.end:
                return self._picture(greyscale.frames, time)
        values = self._rows(np.searchsorted(self.times[1:], [time], "right"))[0].astype(float)
        duty = self._duty(time)
        means = np.where(values < 0, np.nan, values) * duty * self.scale
        # Either of the two is enough to know that an LED is dark.
        return np.where((values == 0) | (duty == 0), 0.0, means)

    def moments(self) -> Times:
        """Every time at which `at` may change, in no order. Steady modulation adds none."""
        gate, periods = self.gate, self.periods
        parts = [self.times, gate.times[~_within(gate.times, periods)], _bounds(self.doubts)]
        if len(periods):
            starts, ends = periods.T
            lengths, lit = ends - starts, self.lit_time(starts, ends)
            is_last = np.append(starts[1:] != ends[:-1], True)
            is_new = np.append(True, is_last[:-1] | (np.diff(lengths) != 0) | (np.diff(lit) != 0))
            parts += [starts[is_new], ends[is_last], (ends + lengths + self.jitter + 1)[is_last]]
        moments = np.concatenate(parts)
        spells = _bounds([(each.start, each.end) for each in self.greyscales])
        frames = (each.frames[:, 0] for each in self.greyscales)
        return np.concatenate([moments[~_within(moments, spells)], spells, *frames, [gate.end + 1]])

    def average(self, starts: Times, ends: Times) -> Floats:
        """The mean of each column over each window, or NaN where it is mostly unknown."""
        starts, ends = self._whole_cycles(starts, ends)
        lengths = np.maximum(ends - starts, 1)[:, np.newaxis]
        totals, unknown = self.integrals(starts, ends)
        lit = self.lit_time(starts, ends)[:, np.newaxis]
        known = 1 - unknown / np.maximum(lit, 1)
        means = self.scale * totals / lengths
        return np.where(known >= 0.5, means / np.maximum(known, 0.5), np.nan)

    def integrals(self, starts: Times, ends: Times) -> tuple[Floats, Floats]:
        """For each window and column: the value times the picoseconds for which it is lit, and
        the picoseconds for which it is lit but unknown.
        """
        bounds = np.concatenate([starts, ends])
        rows = np.searchsorted(self.times[1:], bounds, "right")
        marks, mark_of_bound = np.unique(rows, return_inverse=True)
        gate = self.gate.between(int(bounds.min()), int(bounds.max()))
        row_starts = np.maximum(self.times[marks[0] : marks[-1] + 1], gate.start)
        lit_by_row = gate.time_at(self.lit_level, row_starts)
        lit_in_row = gate.time_at(self.lit_level, bounds) - lit_by_row[rows - marks[0]]

        before = self._sums_up_to(marks, np.diff(lit_by_row).astype(float))
        values = self._rows(rows)
        inside = np.stack([np.maximum(values, 0), values < 0]) * lit_in_row[:, np.newaxis]
        totals = before[:, mark_of_bound] + inside
        known, unknown = totals[:, len(starts) :] - totals[:, : len(starts)]
        return known, unknown

    def _sums_up_to(self, marks: Times, durations: Floats) -> Floats:
        """Both integrals from the first marked row to each. It works in blocks, to spare memory."""
        sums = np.zeros((2, len(marks), len(self.labels)))
        block = max(_VALUES_AT_ONCE // len(self.labels), 1)
        for first in range(marks[0], marks[-1], block):
            rows = np.arange(first, min(first + block, marks[-1]))
            values, weights = self._rows(rows), durations[rows - marks[0], np.newaxis]
            next_marks, cuts = np.unique(np.searchsorted(marks, rows, "right"), return_index=True)
            if values.min() < 0:
                sums[1, next_marks] += np.add.reduceat((values < 0) * weights, cuts)
                values = np.maximum(values, 0)
            sums[0, next_marks] += np.add.reduceat(values * weights, cuts)
        return np.cumsum(sums, axis=1)

    def _rows(self, index: Times) -> NDArray[Any]:
        return self.values[index if self.row_at is None else self.row_at[index]]

    def lit_time(self, starts: Times, ends: Times) -> Times:
        gate = self.gate.between(int(starts.min()), int(ends.max()))
        return gate.time_at(self.lit_level, ends) - gate.time_at(self.lit_level, starts)

    def _picture(self, frames: Times, time: int) -> Floats:
        if not len(frames):
            return np.full(len(self.labels), np.nan)
        start, end = frames[np.searchsorted(frames[1:, 0], time, "right")]
        totals, unknown = self.integrals(np.array([start]), np.array([end]))
        return np.where(unknown[0] > 0, np.nan, self.scale * totals[0] / (end - start))

    def _duty(self, time: int) -> float:
        """The share of time for which the gate is lit around `time`."""
        level = self.gate.at(np.array([time]))[0]
        if level == UNKNOWN or any(start <= time <= end for start, end in self.doubts):
            return np.nan
        if len(self.periods):
            index = np.searchsorted(self.periods[1:, 0], time, "right")
            start, end = map(int, self.periods[index])
            length, lit = end - start, self._lit_between(start, end)
            if start <= time < end or self._leads_into(time, start, length, lit):
                return lit / length
            if end <= time <= end + length + self.jitter:
                return np.nan if self._is_odd(int(index)) else self._last_duty(end, length, lit)
        return float(level == self.lit_level)

    def _leads_into(self, time: int, start: int, length: int, lit: int) -> bool:
        """Whether the capture begins in the period before the one at `start`."""
        if not start - length - self.jitter <= self.gate.start <= time < start:
            return False
        dark = start - self.gate.start - self._lit_between(self.gate.start, start)
        return dark <= length - lit + self.jitter

    def _is_odd(self, index: int) -> bool:
        """Whether a period has the pulse of the one before it, but not its length."""
        before, period = self.periods[max(index - 1, 0)], self.periods[index]
        lengths, lits = np.diff([before, period]), self.lit_time(*np.array([before, period]).T)
        is_unlike = np.ptp(lengths) > SAME_PERIOD * lengths.max() + self.jitter
        return bool(is_unlike and np.ptp(lits) <= self.jitter)

    def _last_duty(self, start: int, length: int, lit_before: int) -> float:
        """A train's last period has no end to show, so it is taken to be as long as the others."""
        seen_until = min(start + length, self.gate.end)
        lit = self._lit_between(start, seen_until)
        pulse_is_cut = start + lit == self.gate.end
        if not pulse_is_cut:
            return lit / length
        return lit_before / length if lit <= lit_before + self.jitter else np.nan

    def _lit_between(self, start: int, end: int) -> int:
        return int(self.lit_time(np.array([start]), np.array([end]))[0])

    @cached_property
    def _cycles(self) -> Times:
        cycles = np.concatenate([self.periods, *(each.frames for each in self.greyscales)])
        return cycles[np.argsort(cycles[:, 0])]

    def _whole_cycles(self, starts: Times, ends: Times) -> tuple[Times, Times]:
        """Widen windows to whole cycles, or the modulation would show as a false pattern."""
        cycles = self._cycles
        if not len(cycles):
            return starts, ends
        first = cycles[np.searchsorted(cycles[1:, 0], starts, "right")]
        last = cycles[np.searchsorted(cycles[1:, 0], ends, "left")]
        return (
            np.where((first[:, 0] <= starts) & (starts < first[:, 1]), first[:, 0], starts),
            np.where((last[:, 0] < ends) & (ends <= last[:, 1]), last[:, 1], ends),
        )
