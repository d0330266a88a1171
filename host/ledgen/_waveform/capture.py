"""A capture: the signals of one recording or file, and notes on how it was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from .analog import AnalogTrace
from .signal import Signal

BOARD_FORMAT = "ledgen capture"
"""The format of a capture that comes straight from the board."""

OVERFLOW = "overflowed"
"""The name of the note on a capture that filled the board's memory. Its VCD has it too."""


OVERFLOW_TEXT = (
    "the board's memory filled up, so the capture ends early and what came later is not judged; "
    "record fewer pins or for less time"
)


class Assurance(StrEnum):
    """What the board knows of its own capture, and the edges cannot show. Its VCD has them too."""

    OWN_PADS = "own_pads"
    """No pin came through a probe, so one that never moves is really at rest."""
    UNLOCKED = "unlocked"
    """No output waits for a trigger, so one that misses its next edge has stopped."""


@dataclass(frozen=True, slots=True)
class Note:
    """Something worth knowing that breaks no rule.

    Attributes:
        time: That of the first occasion, in seconds.
        chip, name: Which note it is.
        text: The same in words.
        count: How many occasions there are.
    """

    time: float
    chip: str
    name: str
    text: str
    count: int


@dataclass(frozen=True)
class Capture:
    """What a file holds for the pins that were found in it."""

    format: str
    signals: Mapping[str, Signal]
    channels: Mapping[str, str]
    start: int
    end: int
    sample_rate: int | None
    notes: tuple[Note, ...] = ()
    """What reading had to assume. They are about no one chip, so their `chip` is "capture"."""
    traces: Mapping[str, AnalogTrace] = field(default_factory=dict)
    """The volts behind each of the `signals` that an oscilloscope recorded."""
    assurances: frozenset[Assurance] = frozenset()

    @property
    def overflowed(self) -> bool:
        return any(note.name == OVERFLOW for note in self.notes)
