"""SCL and SDA as a chip sees them: without spikes, and with each START and STOP told from data."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ledgen._common.units import NS
from ledgen._waveform.signal import HIGH, LOW, Levels, Mask, Signal, Times, rows
from ledgen_gateware.spec import i2c as spec

from ..steady import typical

CLOCKS_PER_BYTE = 9
SPIKE = spec.SPIKE_NS * NS

_SHORTEST_PULSE = spec.FAST.high_ns * NS
_PAUSE_HIGHS = 3
_CLOCKS_TO_SURVEY = 10_000


def without_spikes(line: Signal, *, prompt_falls: bool = False) -> tuple[Signal, Times]:
    """The line after a Fast-mode input's filter, and the time of each burst that was dropped.

    An edge that bounces counts from its last bounce, or with `prompt_falls` a fall from its first.
    """
    is_brief = np.zeros(len(line.times), bool)
    is_brief[1:-1] = np.diff(line.changes) <= SPIKE
    if not is_brief.any():
        return line, line.times[:0]
    firsts, stops = np.flatnonzero(np.diff(is_brief)).reshape(-1, 2).T + 1
    # A burst as long as a real pulse is a signal that is far too fast, and must be judged.
    is_spike = line.times[stops] - line.times[firsts] < _SHORTEST_PULSE
    firsts, stops = firsts[is_spike], stops[is_spike]

    is_edge = line.levels[firsts - 1] != line.levels[stops]
    is_prompt = is_edge & (line.levels[stops] == LOW) & prompt_falls
    inside = np.zeros(len(line.times) + 1, np.int8)
    inside[firsts] += 1
    inside[stops + 1] -= 1
    kept = np.cumsum(inside[:-1], dtype=np.int8) == 0
    kept[np.where(is_prompt, firsts, stops)[is_edge]] = True
    return Signal(line.times[kept], line.levels[kept], line.end), line.times[firsts]


def with_ties(sda: Signal, scl: Signal, sample_period: int) -> Signal:
    """SDA, with each change moved onto an edge of SCL that is under half a sample away.

    A scope's edges are placed between its samples, and noise then decides which comes first.
    """
    if not len(scl.changes):
        return sda
    reach = sample_period // 2
    nearest = scl.changes[np.searchsorted(scl.changes[:-1], sda.changes - reach)]
    times = np.where(np.abs(nearest - sda.changes) < reach, nearest, sda.changes)
    return Signal.from_changes(np.append(sda.start, times), sda.levels, sda.start, sda.end)


@dataclass(frozen=True)
class Bus:
    """The two lines. A *condition* is a START or a STOP, and a *clock* is a rise of SCL."""

    scl: Signal
    sda: Signal
    is_condition: Mask
    """For each change of SDA."""

    @classmethod
    def of(cls, scl: Signal, sda: Signal, sample_period: int) -> Self:
        # If both lines change in one sample, SDA is taken to have changed while SCL was low.
        stays = np.searchsorted(scl.changes, sda.changes, "left")
        in_high = np.flatnonzero(scl.levels[stays] == HIGH)
        stays = stays[in_high]
        falls_later = stays < len(scl.changes)
        leads = scl.times[stays + falls_later] - sda.changes[in_high]
        is_condition = np.zeros(len(sda.changes), bool)
        one_sample = _longest_sample(sample_period)
        is_condition[in_high] = ~falls_later | (leads > one_sample)

        doubtful = in_high[falls_later & (leads > 0) & (leads <= one_sample)]
        if len(doubtful):
            firm = cls(scl, sda, is_condition.copy())
            is_condition[doubtful] = _are_conditions(firm, doubtful, sample_period)
        return cls(scl, sda, is_condition)

    @cached_property
    def conditions(self) -> Times:
        return self.sda.changes[self.is_condition]

    @cached_property
    def is_start(self) -> Mask:
        """For each condition."""
        is_start: Mask = self.sda.levels[1:][self.is_condition] == LOW
        return is_start

    @cached_property
    def bits(self) -> Levels:
        """SDA at each clock."""
        return self.sda.at(self.scl.rises)

    @cached_property
    def typical_high(self) -> int:
        rises, falls = (times[:_CLOCKS_TO_SURVEY] for times in self.scl.pulses(HIGH))
        return typical(falls - rises) if len(rises) else 0

    @property
    def pause(self) -> int:
        """SCL that stays high for longer than this is at rest, and no part of a clock."""
        return _PAUSE_HIGHS * self.typical_high

    def may_hide_conditions(self, sample_period: int) -> bool:
        """Whether a lawful START or STOP could fall between two samples of a bus this fast."""
        return sample_period > _SHORTEST_PULSE and self.typical_high <= 2 * sample_period

    def may_hide_start(self, clocks: Times, sample_period: int) -> Mask:
        """Mark the clocks before which SDA falls with SCL, in samples that a START could fit in."""
        if sample_period < _SHORTEST_PULSE or not len(self.scl.falls):
            return np.zeros(len(clocks), bool)
        falls = self.scl.falls.take(clocks - (self.scl.levels[0] == LOW), mode="clip")
        was_high = self.sda.before(falls - _longest_sample(sample_period)) == HIGH
        may_hide: Mask = (was_high | (self.sda.before(falls) == HIGH)) & (self.sda.at(falls) == LOW)
        return may_hide

    def may_hide_stop(self, clocks: Times, sample_period: int) -> Mask:
        """Mark the clocks with which SDA rises, in samples that a STOP could fit in."""
        rises = self.scl.rises[clocks]
        soon_after = self.sda.at(rises + _longest_sample(sample_period))
        is_high = (self.bits[clocks] == HIGH) | (soon_after == HIGH)
        may_hide: Mask = (self.sda.before(rises) == LOW) & is_high
        return may_hide & (sample_period >= _SHORTEST_PULSE)

    @cached_property
    def clocks_after_pauses(self) -> Times:
        """The index of each clock before which SCL last rested."""
        rises, falls = self.scl.spans(HIGH)
        return np.searchsorted(self.scl.rises, falls[falls - rises > self.pause], "right")


def _are_conditions(firm: Bus, changes: Times, sample_period: int) -> Mask:
    """Judge the changes of SDA that are seen one sample before SCL falls.

    Most are data, sent with no hold time. But a START looks the same if the samples are coarse or
    its hold is far too short, so a fall counts as one where the frame has a place for it.
    """
    times, clocks = firm.sda.changes[changes], firm.scl.rises
    # A STOP is not followed by a clock, unless a START hides in the same sample as the fall.
    next_change = np.append(firm.sda.changes, firm.sda.end)[changes + 1]
    falls = firm.sda.levels[changes + 1] == LOW
    changes_again = next_change - times <= _longest_sample(sample_period)
    found: Mask = ~falls & changes_again & (next_change < firm.sda.end)

    start_fits_a_sample = 2 * sample_period > spec.FAST.start_hold_ns * NS
    clocks_at_firm = np.searchsorted(clocks, firm.conditions, "right")
    candidates = np.flatnonzero(falls)
    clocks_so_far = np.searchsorted(clocks, times[candidates], "right")
    columns = (
        candidates,
        np.searchsorted(firm.conditions, times[candidates]),
        clocks_so_far,
        np.isin(clocks_so_far, firm.clocks_after_pauses),
    )
    section, frame_began = -1, None
    for index, following, clock, after_pause in rows(*columns):
        if following != section:
            section = following
            after_start = following > 0 and firm.is_start[following - 1]
            frame_began = int(clocks_at_firm[following - 1]) if after_start else None
        ends = int(clocks_at_firm[following]) if following < len(clocks_at_firm) else None

        if frame_began is None:
            after_stop = following > 0 and clocks_at_firm[following - 1] == clock
            fits = start_fits_a_sample if ends is None else is_whole(ends - clock)
            is_start = after_stop or after_pause or fits or (start_fits_a_sample and not clock)
        elif is_whole(clock - frame_began):
            is_start = start_fits_a_sample if ends is None else not is_whole(ends - frame_began)
        else:
            is_start = False
        if is_start:
            found[index], frame_began = True, clock
    return found


def _longest_sample(sample_period: int) -> int:
    """A file's times are rounded, so one sample may look a little longer than it is."""
    return sample_period * 3 // 2


def is_whole(clocks: int) -> bool:
    """Whether these are whole bytes, and the one clock that leads into a condition."""
    return clocks > 1 and clocks % CLOCKS_PER_BYTE == 1
