"""The NCP5612's state: the mirror of the board, a connection's choices, and what is reported."""

from dataclasses import dataclass
from typing import NamedTuple

from ledgen._common.chip_settings import settings_of
from ledgen._common.text import printable
from ledgen._control.choices import RigView
from ledgen._control.mirror import Mirror, Pages
from ledgen._control.steps import Step
from ledgen_gateware.spec import commands
from ledgen_gateware.spec import ncp5612 as spec
from ledgen_gateware.spec.clock import CLOCK_HZ, period_range
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pages import ONLY_WOKEN

from .settings import NCP5612Settings

_PERIODS = period_range(spec.MIN_RATE_HZ, spec.MAX_RATE_HZ)


@dataclass(frozen=True)
class Ncp5612Mirror(Mirror):
    chip = Feature.NCP5612

    pulses: int | None
    """Zero while CNTL is low. After a wake-up alone, the datasheet does not say what is lit."""

    @classmethod
    def read(cls, board: Pages) -> "Ncp5612Mirror":
        pulses = board.chips["ncp5612_pulses"]
        return cls(None if pulses == ONLY_WOKEN else pulses)

    def after(self, step: Step) -> "Ncp5612Mirror":
        if step.command is commands.NCP5612_FRAME:
            return Ncp5612Mirror(step.arguments["pulses"])
        return Ncp5612Mirror(self.pulses or None)


class ChosenRate(NamedTuple):
    period: int
    """In cycles."""

    @classmethod
    def from_rig(cls, rig: RigView) -> "ChosenRate":
        return cls.nearest(settings_of(rig, NCP5612Settings).rate)

    @classmethod
    def nearest(cls, hz: float) -> "ChosenRate":
        return cls(min(round(CLOCK_HZ / hz), _PERIODS[-1]))


@dataclass(frozen=True)
class Ncp5612State:
    """Each field is `None` between the chip's wake-up and its first frame, and under a pattern.

    Attributes:
        pulses: Those of the last frame, or zero when it is off.
        led1_ma, led2_ma: The current in each LED, in mA.
    """

    pulses: int | None
    led1_ma: float | None
    led2_ma: float | None

    def __str__(self) -> str:
        if self.led2_ma is None:
            return "unknown: woken with no frame yet, or held by a pattern"
        if not self.pulses:
            return "off"
        if not self.led1_ma:
            current = printable(f"{1000 * self.led2_ma:g} µA")
            return f"ICON mode, {current} on LED2 (pulse count {self.pulses})"
        return f"{self.led1_ma:.3g} mA on both LEDs ({self.pulses} pulses)"
