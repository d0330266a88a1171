"""The readers' options, the tracks that they hand back, and sample clocks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, Protocol, TextIO

import numpy as np

from ledgen._common.units import SECOND

from ..analog import Volts
from ..capture import Assurance
from ..matching import FileChannel
from ..signal import Levels, Times
from . import limits

FLOATING = 3
"""A level that depends on whether the pin has a pull-up."""
DAMAGED = "the file is damaged or cut short, so save or export it again"

_BLOCK_CHARACTERS = 1 << 19
_BLOCK_TICKS = 1 << 18


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a capture. Each replaces what the file says."""

    channels: Mapping[str, str] = field(default_factory=dict)
    sample_rate: int | None = None
    timescale: Fraction | None = None
    """Picoseconds in one unit of the file's times."""
    thresholds: Mapping[str, float] = field(default_factory=dict)
    """Volts, by pin."""


class Changes(NamedTuple):
    """A logic channel: `levels[i]` holds from `times[i]`."""

    times: Times
    levels: Levels


class Samples(NamedTuple):
    """An analogue channel. An infinity is a sample beyond the instrument's range."""

    times: Times
    volts: Volts
    has_unit: bool = False
    """The file says that these are volts."""


@dataclass
class FileTracks:
    """What one file holds for the channels that were asked for, in their order."""

    format: str
    tracks: Sequence[Changes | Samples]
    start: int
    end: int
    sample_rate: int | None
    notes: dict[str, str] = field(default_factory=dict)
    """What had to be assumed, by the name of the note."""
    origin: int = 0
    """What time zero was on the wall clock, in picoseconds, if the file has such stamps."""
    assurances: frozenset[Assurance] = frozenset()


class Reader(Protocol):
    """A file whose header has been read."""

    channels: list[FileChannel]

    def read(self, wanted: Sequence[FileChannel]) -> FileTracks: ...


def blocks_of_lines(text: TextIO) -> Iterator[str]:
    while block := text.read(_BLOCK_CHARACTERS):
        rest = text.readline(limits.MAX_LINE_CHARACTERS + 1)
        limits.check_line_length(len(rest))
        yield block + rest


def require_rate(sample_rate: int | None) -> int:
    if sample_rate is None:
        raise ValueError(
            "the file does not state its sample rate; give it, as in --sample-rate 24MHz"
        )
    return sample_rate


def rate_of(period: Fraction | float) -> int:
    """The whole number of hertz nearest to a period in picoseconds."""
    return min(max(round(SECOND / period), 1), SECOND)


def sample_times(samples: Times, sample_rate: int) -> Times:
    """When each of these samples was taken."""
    return tick_times(samples, Fraction(SECOND, sample_rate))


def tick_times(ticks: Times, period: Fraction) -> Times:
    """The picoseconds in each count of ticks."""
    furthest = max(int(ticks.max(initial=1)), -int(ticks.min(initial=0)))
    limits.check_time(furthest * period)
    whole, fraction = divmod(period, 1)
    if not whole and period.numerator == 1:
        # Femtoseconds can be too many for a float to hold.
        rounded: Times = ticks // period.denominator
        return rounded + (2 * (ticks % period.denominator) >= period.denominator)
    times: Times = ticks * whole
    if fraction:
        for first in range(0, len(ticks), _BLOCK_TICKS):
            block = slice(first, first + _BLOCK_TICKS)
            times[block] += np.rint(ticks[block] * float(fraction)).astype(np.int64)
    return times


def toggling(times: Times, first_level: bool) -> Changes:
    """A channel that starts at the first of these times, and changes at each of the others."""
    levels = np.full(len(times), first_level, np.uint8)
    levels[1::2] = not first_level
    return Changes(times, levels)


def joined(parts: Sequence[Changes]) -> Changes:
    return Changes(
        np.concatenate([part.times for part in parts]),
        np.concatenate([part.levels for part in parts]),
    )
