"""A pin's level over time, and the few array operations that every decoder needs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.int64]
Levels = NDArray[np.uint8]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]

LOW, HIGH, UNKNOWN = 0, 1, 2


@dataclass(frozen=True)
class Signal:
    """`levels[i]` holds from `times[i]`. The first entry is the capture's start, not an edge."""

    times: Times
    levels: Levels
    end: int

    @classmethod
    def from_changes(cls, times: Times, levels: Levels, start: int, end: int) -> Self:
        """Tidy a recording: the last value at any instant wins, and repeats are dropped."""
        times = np.insert(times, 0, start)
        levels = np.insert(levels, 0, UNKNOWN)
        final = np.append(times[1:] != times[:-1], True)
        times, levels = times[final], levels[final]
        changed = np.append(True, levels[1:] != levels[:-1])
        return cls(times[changed], levels[changed], end)

    @classmethod
    def constant(cls, level: int, start: int, end: int) -> Self:
        return cls(np.array([start], np.int64), np.array([level], np.uint8), end)

    @property
    def start(self) -> int:
        return int(self.times[0])

    @property
    def changes(self) -> Times:
        return self.times[1:]

    @cached_property
    def rises(self) -> Times:
        return self._changes_from(LOW, HIGH)

    @cached_property
    def falls(self) -> Times:
        return self._changes_from(HIGH, LOW)

    def _changes_from(self, old: int, new: int) -> Times:
        if self._alternates:
            return self.changes[int(self.levels[0] != old) :: 2].copy()
        return self.changes[np.flatnonzero((self.levels[:-1] == old) & (self.levels[1:] == new))]

    @cached_property
    def _alternates(self) -> bool:
        """Without an unknown level, every second entry is alike, and a view needs no memory."""
        return bool(self.levels.max() < UNKNOWN)

    @property
    def edges(self) -> Times:
        known = self.levels != UNKNOWN
        return self.changes[np.flatnonzero(known[:-1] & known[1:])]

    def at(self, times: Times) -> Levels:
        """The level at each time, after any change at that very time."""
        return self.levels[np.searchsorted(self.changes, times, "right")]

    def before(self, times: Times) -> Levels:
        return self.levels[np.searchsorted(self.changes, times, "left")]

    def spans(self, level: int) -> tuple[Times, Times]:
        """The start and end of each stay at `level`, also those that the capture cuts."""
        held = self.levels == level
        ends = self.changes[held[:-1]]
        return self.times[held], np.append(ends, self.end) if held[-1] else ends

    def pulses(self, level: int) -> tuple[Times, Times]:
        """The start and end of each stay at `level` that was seen whole."""
        if self._alternates and level != UNKNOWN:
            first = 1 + int(self.levels[0] == level)
            return self.times[first:-1:2], self.times[first + 1 :: 2]
        index = np.flatnonzero(self.levels[1:-1] == level) + 1
        return self.times[index], self.times[index + 1]

    def time_at(self, level: int, until: Times) -> Times:
        """How long the signal has spent at `level`, by each of the given times."""
        held = self.levels == level
        totals = np.append(0, np.cumsum(np.diff(self.times) * held[:-1]))
        index = np.searchsorted(self.changes, until, "right")
        spent: Times = totals[index] + (until - self.times[index]) * held[index]
        return spent

    def between(self, start: int, end: int) -> "Signal":
        if (start, end) == (self.start, self.end):
            return self
        first = np.searchsorted(self.changes, start, "right")
        last = np.searchsorted(self.changes, end, "right" if end == self.end else "left")
        times = np.append(start, self.changes[first:last])
        return Signal(times, self.levels[first : first + len(times)], end)


def known_stretches(signals: list[Signal], start: int, end: int) -> list[tuple[int, int]]:
    """The spans of time in which none of the signals is unknown."""
    stretches = []
    gaps = (gap for signal in signals for gap in rows(*signal.spans(UNKNOWN)))
    for gap_start, gap_end in [*sorted(gaps), (end, end)]:
        if gap_start > start:
            stretches.append((start, gap_start))
        start = max(start, gap_end)
    return stretches


def to_next(starts: Times, ends: Times, *, simultaneous: bool = True) -> tuple[Times, Times]:
    """Pair each start with the next end, unless a later start is nearer to that end."""
    index = np.searchsorted(ends, starts, "left" if simultaneous else "right")
    nearest = np.diff(index, append=len(ends)) > 0
    return starts[nearest], ends[index[nearest]]


def runs(mask: Mask, at_least: int = 1) -> Iterator[tuple[int, int]]:
    """The slice bounds of each long enough run of true values."""
    bounds = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    firsts, stops = bounds[::2], bounds[1::2]
    long_enough = stops - firsts >= at_least
    return rows(firsts[long_enough], stops[long_enough])


def rows(*columns: NDArray[Any]) -> Iterator[Any]:
    """Zip arrays into tuples of Python values, a block at a time to spare memory."""
    block = 1 << 14
    for first in range(0, len(columns[0]), block):
        yield from zip(*(column[first : first + block].tolist() for column in columns), strict=True)
