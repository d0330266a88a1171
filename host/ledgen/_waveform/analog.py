"""A pin's voltage over time, as an oscilloscope recorded it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Volts = NDArray[np.float32]

SMALLEST_SWING = 0.25
"""In volts. Less is not read as a logic signal."""

_BLOCK = 1 << 16
_SAMPLES_TO_SURVEY = 100_000
_NOISE_WINDOW = 32
_MOST_NOISE = 0.2
"""In volts. More than this is taken for the signal itself."""


class Swings(NamedTuple):
    """Each passage from one side of a band of voltages to the other. Times are in picoseconds."""

    starts: NDArray[np.int64]
    """When the voltage last left the side that it came from."""
    ends: NDArray[np.int64]
    """When it first reached the other side."""
    rising: NDArray[np.bool_]


@dataclass(frozen=True)
class AnalogTrace:
    """`volts[i]` was sampled at `times[i]`, in picoseconds. There are two samples or more."""

    times: NDArray[np.int64]
    volts: Volts
    low: float
    """The voltage at which the signal rests when low."""
    high: float
    """The voltage at which it rests when high. A signal that never moves has `low == high`."""
    thresholds: tuple[float, float]
    """The signal reads as low once under the first, and as high once over the second."""
    inverted: bool = False
    """The probe was behind an inverter, so these are not the pin's own volts or edges."""
    clipped: tuple[int, ...] = ()
    """The logic levels at whose side some samples were beyond the instrument's range."""

    @cached_property
    def step(self) -> int:
        """The usual time between two samples."""
        return max(int(np.median(np.diff(self.times[:_SAMPLES_TO_SURVEY]))), 1)

    @cached_property
    def noise(self) -> float:
        """Its standard deviation, from the quieter windows, so that ringing is not taken for it."""
        count = len(self.volts) // _NOISE_WINDOW
        if not count:
            return 0.0
        windows = self.volts[: count * _NOISE_WINDOW].reshape(count, _NOISE_WINDOW)
        windows = windows[:: len(self.volts) // _SAMPLES_TO_SURVEY + 1]
        rests = np.where(windows > (self.low + self.high) / 2, self.high, self.low)
        spread = np.quantile((windows - rests).std(axis=1), 0.25)
        # Where every window has an edge, the steps between samples tell more.
        steps = np.median(np.abs(np.diff(windows)))
        # For pure noise, both come out about a tenth too low.
        return min(1.1 * float(min(spread, 2 * steps)), _MOST_NOISE)

    @cached_property
    def edge_time(self) -> int:
        """The usual time from one threshold to the other, or zero if there is no edge."""
        opening = replace(self, volts=self.volts[:_SAMPLES_TO_SURVEY])
        starts, ends, _ = opening.swings(*self.thresholds)
        if not len(starts):
            starts, ends, _ = self.swings(*self.thresholds)
        return int(np.median(ends - starts)) if len(starts) else 0

    @property
    def wander(self) -> float:
        """The standard deviation that noise gives to the time of an edge."""
        return self.edge_time * self.noise / (self.thresholds[1] - self.thresholds[0])

    def swings(self, lower: float, upper: float) -> Swings:
        """The passages through the whole band from `lower` to `upper`, interpolated."""
        left, arrived = self._passages(lower, upper)
        rising = self.volts[arrived] > self.volts[left]
        starts = self._crossings(left, np.where(rising, lower, upper))
        ends = self._crossings(arrived - 1, np.where(rising, upper, lower))
        return Swings(starts, ends, rising)

    def _passages(self, lower: float, upper: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The last sample on one side of the band, and the first on the other."""
        lasts, firsts = [], []
        outside = np.empty(0, np.intp)
        # In blocks, since an index for every sample would take more memory than the trace.
        for first in range(0, len(self.volts), _BLOCK):
            block = self.volts[first : first + _BLOCK]
            is_outside = (block > upper) | (block < lower)
            outside = np.append(outside[-1:], first + np.flatnonzero(is_outside))
            crossed = np.flatnonzero(np.diff(self.volts[outside] > upper))
            lasts.append(outside[crossed])
            firsts.append(outside[crossed + 1])
        return np.concatenate(lasts), np.concatenate(firsts)

    def _crossings(self, before: NDArray[np.intp], level: NDArray[np.float64]) -> NDArray[np.int64]:
        """When the line from each sample in `before` to the next is at `level`."""
        first = self.volts[before].astype(np.float64)
        share = np.clip((level - first) / (self.volts[before + 1] - first), 0, 1)
        step = self.times[before + 1] - self.times[before]
        crossings: NDArray[np.int64] = self.times[before] + np.rint(share * step).astype(np.int64)
        return crossings
