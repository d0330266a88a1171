"""The intervals, events, notes and light that a decoder finds in a chip's pins."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ledgen._common.units import SECOND
from ledgen._waveform.analog import AnalogTrace
from ledgen._waveform.capture import Assurance, Note
from ledgen._waveform.signal import Times

from .light import Light
from .limits import Fault, Limit
from .records import Event, I2CFrame

_Item = TypeVar("_Item")

_NUMBERS_PER_RECORD = 10
"""A list of this many numbers takes as much memory as an event."""


class Example(NamedTuple):
    """A typical transfer for the report to draw, and what the spans of time in it mean."""

    start: int
    end: int
    fields: list[tuple[int, int, str]]


class Fields(NamedTuple):
    """Decoded values that the viewer writes over a pin, in order of time."""

    pin: str
    starts: Times
    ends: Times
    values: Times
    text: Callable[[int], str]


@dataclass
class Observations:
    chip: str
    sample_period: int
    """Zero if times are exact."""
    traces: Mapping[str, AnalogTrace]
    """The volts behind the pins that an oscilloscope recorded."""
    room: int
    """How many more events and frames may be listed. Each takes up to 500 bytes."""
    assurances: frozenset[Assurance] = frozenset()
    is_full: bool = False
    events: list[Event] = field(default_factory=list)
    i2c_frames: list[I2CFrame] = field(default_factory=list)
    lights: list[Light] = field(default_factory=list)
    example: Example | None = None
    fields: list[Callable[[], Fields]] = field(default_factory=list)
    """They are worked out only for the viewer, so that a plain check does not pay for them."""
    faults: dict[str, Fault] = field(default_factory=dict)
    fault_times: list[int] = field(default_factory=list)
    """Each fault's start and end. A decoder may take them, to forget what the chip held."""
    _first_notes: dict[str, tuple[int, str]] = field(default_factory=dict)
    _note_counts: Counter[str] = field(default_factory=Counter)
    _summed_up: list[tuple[float, float, str]] = field(default_factory=list)
    _intervals: dict[str, list[tuple[Times, Times]]] = field(default_factory=dict)

    def measure(self, limit: Limit, starts: Times, ends: Times) -> None:
        self._intervals.setdefault(limit.name, []).append((starts, ends))

    def fault(self, fault: Fault, starts: Times, ends: Times, advice: str) -> None:
        """Record each span in which a fault shows. The first sure one gives the advice."""
        if len(starts):
            self.fault_times += [*starts.tolist(), *ends.tolist()]
            known = self.faults.get(fault.name)
            if not known or (known.sample_rate_needed and not fault.sample_rate_needed):
                self.faults[fault.name] = replace(fault, advice=advice)
            self._intervals.setdefault(fault.name, []).append((starts, ends))

    def intervals(self, rule: Limit | Fault) -> tuple[Times, Times]:
        parts = self._intervals.get(rule.name, [(np.empty(0, np.int64), np.empty(0, np.int64))])
        if len(parts) == 1:
            return parts[0]
        starts, ends = zip(*parts, strict=True)
        return np.concatenate(starts), np.concatenate(ends)

    def event(
        self, time: int, kind: str, text: str, values: Mapping[str, Any], *, numbers: int = 0
    ) -> None:
        """List an event, while there is room. `numbers` is the length of a list in `values`."""
        if self._has_room(time, numbers):
            self.events.append(Event(time / SECOND, self.chip, kind, text, values))

    def frame(self, time: int, frame: I2CFrame) -> None:
        if self._has_room(time, 0):
            self.i2c_frames.append(frame)

    def while_room(self, items: Iterable[_Item]) -> Iterator[_Item]:
        """The items, until no more events can be listed."""
        return takewhile(lambda _: not self.is_full, items)

    def _has_room(self, time: int, numbers: int) -> bool:
        if self.is_full:
            return False
        self.room -= 1 + numbers // _NUMBERS_PER_RECORD
        if self.room < 0:
            self.is_full = True
            text = "there are too many events to list them all; the rules still cover everything"
            self.note("too_many_events", [time], text)
        return not self.is_full

    def sum_up(self, kind: str, start: int, end: int) -> None:
        """Keep these events out of the headlines, since another event stands for them."""
        self._summed_up.append((start / SECOND, end / SECOND, kind))

    def headlines(self) -> list[Event]:
        """The events that a person would want to read."""
        if not self._summed_up:
            return self.events
        spans = sorted(self._summed_up)
        starts = [start for start, _, _ in spans]

        def is_summed_up(event: Event) -> bool:
            if not (index := bisect_right(starts, event.time)):
                return False
            _, end, kind = spans[index - 1]
            return event.time <= end and event.kind == kind

        return [event for event in self.events if not is_summed_up(event)]

    def note(self, name: str, times: Times | list[int], text: str) -> None:
        """Notes of one name are counted, not listed, so that a long capture reads briefly."""
        if len(times):
            self._first_notes.setdefault(name, (int(times[0]), text))
            self._note_counts[name] += len(times)

    @property
    def notes(self) -> dict[str, Note]:
        return {
            name: Note(time / SECOND, self.chip, name, text, self._note_counts[name])
            for name, (time, text) in self._first_notes.items()
        }
