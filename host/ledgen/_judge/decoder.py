"""The form in which a chip hands its rules to the judge."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ledgen._waveform.matching import PinClues
from ledgen._waveform.signal import Signal

from .electrical import Inputs
from .limits import Limit
from .observations import Observations

PinSignals = Mapping[str, Signal]
"""One chip's signals, by their names without the chip's prefix."""


@dataclass(frozen=True)
class Decoder:
    """A chip's limits, and the function that measures and decodes its pins, for one rig."""

    name: str
    role: str
    required: tuple[str, ...]
    framing: tuple[str, ...]
    """Pins that `decode` never sees unknown: each gap in one starts a fresh capture."""
    clues: PinClues
    limits: tuple[Limit, ...]
    inputs: Inputs
    decode: Callable[[PinSignals, Observations], None]
    led_count: int
    """How many values `Result.leds` gives when the capture shows none of them."""
    supply: float | None = None
    """In volts, if the rig gives it."""
    idle_events: tuple[str, ...] = ()
    """The kinds of event that alone leave nothing to judge."""
    steady_events: tuple[str, ...] = ()
    """Those that count even if no pin ever moves, which could otherwise be a dead probe."""
    part: str | None = None
    """The name of the part, if the chip stands for several."""
    pin_titles: Mapping[str, str] = field(default_factory=dict)
    """That part's own names for the pins."""
    second_hand: frozenset[str] = frozenset()
    """The rules whose limits were not read in the datasheet itself."""
    caveats: Mapping[str, str] = field(default_factory=dict)
    """Notes on what the limits assume, by name."""

    @property
    def title(self) -> str:
        return self.part or self.name.upper()

    def pin_title(self, pin: str) -> str:
        return self.pin_titles.get(pin) or pin_label(pin)


def pin_label(pin: str) -> str:
    return pin.removesuffix("_n").replace("_", "-").upper()


def clues_of(decoders: Sequence[Decoder]) -> PinClues:
    return PinClues(
        buses=tuple(bus for decoder in decoders for bus in decoder.clues.buses),
        common=tuple(pin for decoder in decoders for pin in decoder.clues.common),
        aliases=tuple(alias for decoder in decoders for alias in decoder.clues.aliases),
    )
