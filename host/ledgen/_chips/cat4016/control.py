"""How the CAT4016 is darkened, watched and handed to a pattern."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ledgen._common.chip_settings import settings_of
from ledgen._control.channel import BoardChannel
from ledgen._control.choices import RigView
from ledgen._control.steps import Step, step
from ledgen._instruments.chip_control import ChipControl, DarkeningStage
from ledgen_gateware.spec import cat4016, commands
from ledgen_gateware.spec.features import Feature

from .cues import Cat4016Planner
from .driver import Cat4016
from .settings import CAT4016Settings
from .state import DIMMING_PERIOD, Cat4016Mirror

if TYPE_CHECKING:
    from ledgen._judge.records import I2CFrame
    from ledgen._waveform.signal import Signal


class Cat4016Control(ChipControl):
    feature = Feature.CAT4016
    driver = Cat4016
    cue_planner = Cat4016Planner

    def darkening(self, channel: BoardChannel) -> Mapping[DarkeningStage, Callable[[], object]]:
        # Clearing the chain has to wait for a greyscale refresh to end.
        chain = Cat4016(channel)
        return {DarkeningStage.INSTANT: chain.blank, DarkeningStage.SLOW: chain.off}

    def recall_settings(self, channel: BoardChannel) -> None:
        """The chain is taken to be as long as it was when last written."""
        Cat4016(channel).chips = channel.observe(Cat4016Mirror).length

    def virtual_wiring(self, rig: RigView) -> dict[str, Any]:
        return {"cat4016_chips": settings_of(rig, CAT4016Settings).chips}

    def rest_for_pattern(self, channel: BoardChannel, pins: Collection[str]) -> list[Step]:
        chain = channel.observe(Cat4016Mirror)
        steps = []
        if chain.greyscale:
            steps.append(step(commands.CAT4016_WRITE, bytes(2 * chain.length)))
        if "cat4016_blank" in pins and (steps or not chain.blanked):
            steps.append(step(commands.CAT4016_BLANK, blanked=1))
        return steps

    def overloads(
        self,
        channel: BoardChannel,
        signals: Mapping[str, "Signal"],
        frames: Sequence["I2CFrame"],
        *,
        driven: Collection[str],
    ) -> list[str]:
        from ledgen._waveform.signal import LOW, Signal

        from .overloads import cat4016_overloads

        settings = settings_of(channel.rig, CAT4016Settings)
        if settings.budget_ma is None:
            return []
        chain = channel.observe(Cat4016Mirror)
        channels = cat4016.CHANNELS * max(chain.length, settings.chips, Cat4016(channel).chips)
        known = [0] * chain.length if chain.greyscale else chain.words
        dark = sum(cat4016.CHANNELS - word.bit_count() for word in known)

        milliamps = cat4016.led_milliamps(settings.rset)
        if "cat4016_blank" not in driven:
            is_lit = chain.greyscale or not chain.blanked
            milliamps *= chain.lit / DIMMING_PERIOD if is_lit else 0
            blank = signals["cat4016_blank"]
            signals = {**signals, "cat4016_blank": Signal.constant(LOW, blank.start, blank.end)}
        found = cat4016_overloads(
            signals,
            channels=channels,
            lit_before=channels - dark,
            channel_ma=milliamps,
            budget=settings.budget_ma,
        )
        return list(found)


CONTROL = Cat4016Control()
