"""The CAT4016's state: the mirror of the board, a connection's choices, and what is reported."""

import math
import struct
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ledgen._common.chip_settings import settings_of
from ledgen._common.values import is_default
from ledgen._control.choices import RigView
from ledgen._control.mirror import Mirror, Pages
from ledgen._control.steps import Step
from ledgen_gateware.spec import cat4016, commands
from ledgen_gateware.spec import cat4016 as spec
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pages import PAGE_BYTES, Page
from ledgen_gateware.spec.ranges import number

from .settings import CAT4016Settings

DIMMING_PERIOD = CLOCK_HZ // cat4016.DIMMING_HZ


@dataclass(slots=True)  # Freezing it would add a microsecond to every write.
class Cat4016Mirror(Mirror):
    chip = Feature.CAT4016
    changes_by_itself = False

    shifted: bytes
    """The last words written, in the order of shifting. Any further chip's word is unknown."""
    length: int
    """How many chips the last write or greyscale frame was for."""
    greyscale: bool
    blanked: bool
    lit: int
    """The brightness, in cycles of `DIMMING_PERIOD`."""
    slowdown: int | None
    frame_lit: int | None = None
    """The brightness at which the greyscale frame was sent. The board does not keep it."""
    planes: tuple[bytes, ...] = field(default=(), compare=False)
    """That frame itself, least significant plane first, for the front panel to draw."""

    @property
    def words(self) -> list[int]:
        """Nearest chip first."""
        return list(reversed(struct.unpack(f">{len(self.shifted) // 2}H", self.shifted)))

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
                return Cat4016Mirror(step.words, length, False, False, self.lit, self.slowdown)
            case commands.CAT4016_BLANK:
                return replace(self, blanked=bool(step.arguments["blanked"]))
            case commands.CAT4016_DIM:
                return replace(self, lit=step.arguments["lit"])
            case commands.CAT4016_CLOCK:
                return replace(self, slowdown=step.arguments["slowdown"])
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
            frame_lit=remembered.frame_lit,
            planes=remembered.planes,
        )


class ChosenChain(NamedTuple):
    chips: int
    slowdown: int | None
    """`None` leaves CLK as the board has it."""

    @classmethod
    def from_rig(cls, rig: RigView) -> "ChosenChain":
        chain = settings_of(rig, CAT4016Settings)
        return cls(chain.chips, None if is_default(chain.clock) else slowdown_for(chain.clock))


class LongestShift(NamedTuple):
    """In chips. A reset of the board would otherwise make this connection forget it."""

    length: int

    @classmethod
    def from_rig(cls, rig: RigView) -> "LongestShift":
        return cls(settings_of(rig, CAT4016Settings).chips)


def slowdown_for(hz: float) -> int:
    """The cycles to add to each half of CLK, for the fastest clock that is not above `hz`."""
    slowest = spec.MAX_CLOCK_HZ / (1 + spec.MAX_SLOWDOWN)
    hz = number("clock", hz, slowest, spec.MAX_CLOCK_HZ, "Hz")
    return math.ceil(spec.MAX_CLOCK_HZ / hz - 1e-6) - 1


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
        milliamps: The current in each lit channel, in mA.
    """

    words: tuple[int | None, ...]
    greyscale: bool
    blanked: bool | None
    brightness: float | None
    milliamps: float

    def __str__(self) -> str:
        words = " ".join("unknown" if word is None else f"{word:#06x}" for word in self.words)
        light = f"{self.milliamps:.3g} mA a channel"
        if self.blanked is None:
            light += ", with BLANK held by a pattern"
        if self.brightness is not None:
            light += f" at {100 * self.brightness:.4g} %"
        return f"{'greyscale' if self.greyscale else words}; {'blanked' if self.blanked else light}"
