"""The CAT4016's state: the mirror of the board, a connection's choices, and what is reported."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ledgen._common.chip_settings import settings_of
from ledgen._common.values import is_default
from ledgen._control.choices import RigView
from ledgen._control.mirror import Mirror, Pages
from ledgen._control.steps import Step
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pages import PAGE_BYTES, Page

from .engine_timing import DIMMING_PERIOD, EngineTiming, Pulses
from .settings import CAT4016Settings


@dataclass(slots=True)  # Freezing it would add a microsecond to every write.
class Cat4016Mirror(Mirror):
    chip = Feature.CAT4016
    changes_by_itself = False

    shifted: bytes
    """The last words written, in the order of shifting. Any further chip's word is unknown."""
    length: int
    """How many of the board's 16-bit words the last write or greyscale frame had."""
    greyscale: bool
    blanked: bool
    lit: int
    """The brightness, in cycles of `DIMMING_PERIOD`."""
    slowdown: int | None
    pulses: Pulses | None = None
    """The board does not give them back."""
    frame_lit: int | None = None
    """The brightness at which the greyscale frame was sent. The board does not keep it."""
    planes: tuple[bytes, ...] = field(default=(), compare=False)
    """That frame itself, least significant plane first, for the front panel to draw."""

    @classmethod
    def read(cls, board: Pages) -> "Cat4016Mirror":
        status = board.chips
        length = 1 + status["cat4016_last_word"]
        # Revision 0 cannot tell a chain that was never written from one that was cleared.
        revised = board.identity.revision > 0
        written = status["cat4016_written"] if revised else True
        page_count = math.ceil(2 * length / PAGE_BYTES) if written else 0
        stored = b"".join(board.read(Page.WORDS + page) for page in range(page_count))
        return cls(
            shifted=stored[: 2 * length][::-1],
            length=length,
            greyscale=bool(status["cat4016_greyscale"]),
            blanked=bool(status["cat4016_blanked"]),
            lit=min(status["cat4016_dim"], DIMMING_PERIOD),
            slowdown=status["cat4016_slowdown"] if revised else None,
        )

    def after(self, step: Step) -> "Cat4016Mirror":
        match step.command:
            case commands.CAT4016_WRITE:
                length = len(step.words) // 2
                return Cat4016Mirror(
                    step.words, length, False, False, self.lit, self.slowdown, self.pulses
                )
            case commands.CAT4016_BLANK:
                return replace(self, blanked=bool(step.arguments["blanked"]))
            case commands.CAT4016_DIM:
                return replace(self, lit=step.arguments["lit"])
            case commands.CAT4016_CLOCK:
                return replace(self, slowdown=step.arguments["slowdown"])
            case commands.CAT4016_PULSES:
                return replace(self, pulses=Pulses(**step.arguments))
            case commands.GREYSCALE_LOAD:
                return replace(self, planes=(*self.planes[: step.arguments["plane"]], step.words))
            case commands.GREYSCALE_SHOW:
                length = 1 + step.arguments["last_word"]
                return replace(
                    self, length=length, greyscale=True, blanked=False, frame_lit=self.lit
                )
        return self

    def completed_by(self, remembered: "Cat4016Mirror") -> "Cat4016Mirror":
        return replace(
            self,
            length=remembered.length,  # the board's follows only once a new frame is lit
            slowdown=remembered.slowdown,
            pulses=remembered.pulses,
            frame_lit=remembered.frame_lit,
            planes=remembered.planes,
        )


class ChosenChain(NamedTuple):
    chips: int
    slowdown: int | None
    """`None` leaves CLK as the board has it, if that suits the part."""

    @classmethod
    def from_rig(cls, rig: RigView) -> "ChosenChain":
        chain = settings_of(rig, CAT4016Settings)
        if is_default(chain.clock):
            return cls(chain.chips, None)
        return cls(chain.chips, EngineTiming.of(chain).slowdown_for(chain.clock))


class LongestShift(NamedTuple):
    """In chips. A reset of the board would otherwise make this connection forget it."""

    length: int

    @classmethod
    def from_rig(cls, rig: RigView) -> "LongestShift":
        return cls(settings_of(rig, CAT4016Settings).chips)


@dataclass(frozen=True)
class Cat4016State:
    """What the board has last sent to the chain.

    Attributes:
        words: The last ones written, nearest chip first. A chip that has had none since the board's
            reset reads 0 while it is blanked, and `None` once it may be showing what it held
            before. A word is also `None` once a pattern has shifted, until the next write.
        greyscale: A frame from `show` or `play` has taken their place.
        blanked: The chain is dark. It is `None` while a pattern holds BLANK.
        brightness: 0 to 1. It is `None` while a pattern holds BLANK, and for a greyscale frame that
            this connection did not send.
        milliamps: The current in each lit channel, in mA, or `None` if the rig does not give it.
        part, bits: The name of the chain's part, and the width of its words.
    """

    words: tuple[int | None, ...]
    greyscale: bool
    blanked: bool | None
    brightness: float | None
    milliamps: float | None
    part: str = "CAT4016"
    bits: int = 16

    def __str__(self) -> str:
        digits = math.ceil(self.bits / 4)
        words = " ".join(
            "unknown" if word is None else f"0x{word:0{digits}x}" for word in self.words
        )
        light = "lit" if self.milliamps is None else f"{self.milliamps:.3g} mA a channel"
        if self.blanked is None:
            light += ", with BLANK held by a pattern"
        if self.brightness is not None:
            light += f" at {100 * self.brightness:.4g} %"
        return f"{'greyscale' if self.greyscale else words}; {'blanked' if self.blanked else light}"
