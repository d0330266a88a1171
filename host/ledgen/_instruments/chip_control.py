"""The form in which a chip hands the instruments all that they must know of it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from ledgen._control.channel import BoardChannel
from ledgen._control.choices import Choice, RigView
from ledgen._control.driver import Driver
from ledgen._control.steps import Step, chip_name
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pattern import OUTPUTS
from ledgen_gateware.spec.pins import Direction

from .cue_planner import CuePlanner

if TYPE_CHECKING:  # NumPy is slow to import.
    from ledgen._judge.records import I2CFrame
    from ledgen._waveform.signal import Signal


class DarkeningStage(IntEnum):
    """The order in which a board is darkened. Each call waits for the one before."""

    INSTANT = 0
    BRIGHTEST = 1
    ORDINARY = 2
    SLOW = 3


class Dimmer(NamedTuple):
    """A pin whose pulses dim a chip's LEDs."""

    lit_level: int
    undimmed: str
    """What happens if the pin stays at that level."""


class ChipControl:
    """How a chip is driven, darkened, scheduled and handed to a pattern. It has no state."""

    feature: ClassVar[Feature]
    driver: ClassVar[type[Driver]]
    cue_planner: ClassVar[type[CuePlanner]] = CuePlanner
    busy_pins: ClassVar[tuple[str, ...]] = ()
    """They change so often that a capture leaves them out, unless it is asked for them."""
    dimmers: ClassVar[Mapping[str, Dimmer]] = {}
    settling_seconds: ClassVar[float] = 0
    """After this, none of its rules looks back at the last edge of an earlier pattern."""

    @property
    def name(self) -> str:
        return chip_name(self.feature)

    def darkening(self, channel: BoardChannel) -> Mapping[DarkeningStage, Callable[[], object]]:
        """The calls that leave it dark. They raise `ChipError` if it may still be lit."""
        raise NotImplementedError

    def recall_settings(self, channel: BoardChannel) -> None:
        """For a command with no rig file: take from the board what that file would have said."""

    def chosen_settings(self, channel: BoardChannel) -> dict[str, Any]:
        """The keys of its table in the rig file that calls can change, as they now stand."""
        return {}

    def is_locked(self, channel: BoardChannel) -> bool:
        """Whether an output of it may wait for the trigger."""
        return False

    def virtual_wiring(self, rig: RigView) -> dict[str, Any]:
        """The arguments of `Wiring` that attach it to a virtual board as the rig says."""
        return {}

    def aim_watchdog(self, channel: BoardChannel) -> list[Step]:
        """The steps, if any, without which the board's watchdog could miss it."""
        return []

    def confirm_dark(self, channel: BoardChannel) -> None:
        """After a watchdog trip, raise `ChipError` if it is still lit and cannot be darkened."""

    def safeguards(self, channel: BoardChannel) -> list[Step]:
        """The safeguards to put back after a reset or a trip. It must not read the board."""
        return []

    def rest_for_pattern(self, channel: BoardChannel, pins: Collection[str]) -> list[Step]:
        """The steps, if any, that make its engine hold still before a pattern takes these pins."""
        return []

    def choices_after_pattern(self) -> list[Choice]:
        """What a connection must remember of a pattern on it, since a reset wipes the board."""
        return []

    def levels_at_rest(self, channel: BoardChannel) -> dict[str, int]:
        """What its engine then has on each of its outputs."""
        return {
            pin.name: int(pin.idles_high or pin.direction is Direction.OPEN_DRAIN)
            for pin in OUTPUTS
            if pin.feature is self.feature
        }

    def overloads(
        self,
        channel: BoardChannel,
        signals: Mapping[str, "Signal"],
        frames: Sequence["I2CFrame"],
        *,
        driven: Collection[str],
    ) -> list[str]:
        """A sentence for each current limit that a pattern could exceed.

        `signals` has all its outputs. Those that are not `driven` stay with the engine.
        """
        return []
