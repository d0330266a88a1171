"""How the CAT4016 is darkened, watched and handed to a pattern."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from ledgen._common.chip_settings import settings_of
from ledgen._control.channel import BoardChannel
from ledgen._control.choices import RigView
from ledgen._control.steps import Step, step
from ledgen._instruments.chip_control import ChipControl, DarkeningStage, Dimmer
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.clock import CLOCK_HZ, NS_PER_SECOND
from ledgen_gateware.spec.features import Feature

from .cues import Cat4016Planner
from .driver import Cat4016
from .engine_timing import DIMMING_PERIOD, EngineTiming, cycles_of
from .settings import CAT4016Settings
from .state import Cat4016Mirror, LongestShift
from .words import chips_reached, unpack

if TYPE_CHECKING:
    from ledgen._judge.records import I2CFrame
    from ledgen._waveform.signal import Signal


class Cat4016Control(ChipControl):
    feature = Feature.CAT4016
    driver = Cat4016
    cue_planner = Cat4016Planner
    dimmers: ClassVar = {"cat4016_blank": Dimmer(0, "the chain's last word stays fully lit")}

    def darkening(self, channel: BoardChannel) -> Mapping[DarkeningStage, Callable[[], object]]:
        # Clearing the chain has to wait for a greyscale refresh to end.
        chain = Cat4016(channel)
        return {DarkeningStage.INSTANT: chain.blank, DarkeningStage.SLOW: chain.off}

    def recall_settings(self, channel: BoardChannel) -> None:
        """The chain is taken to be as long as it was when last written."""
        chain = Cat4016(channel)
        chain.chips = chips_reached(1, chain.bits, channel.observe(Cat4016Mirror).length)

    def chosen_settings(self, channel: BoardChannel) -> dict[str, Any]:
        return {"chips": max(Cat4016(channel).chips, channel.choices.get(LongestShift).length)}

    def virtual_wiring(self, rig: RigView) -> dict[str, Any]:
        settings = settings_of(rig, CAT4016Settings)
        timing = settings.datasheet.timing_at(settings.supply)
        # SOUT is as late as the part allows, and as the grid can make it.
        latest = int((timing.sout_max or 0) * CLOCK_HZ / NS_PER_SECOND)
        return {
            "cat4016_chips": settings.chips,
            "cat4016_bits": settings.datasheet.bits,
            "cat4016_edge_latch": settings.datasheet.edge_latch,
            "sout_seconds": max(latest, cycles_of(timing.sout_min), 1) / CLOCK_HZ,
        }

    def rest_for_pattern(self, channel: BoardChannel, pins: Collection[str]) -> list[Step]:
        chain, timing = channel.observe(Cat4016Mirror), channel.choices.get(EngineTiming)
        steps = []
        if chain.greyscale:
            steps.append(step(commands.CAT4016_WRITE, bytes(2 * chain.length)))
        if "cat4016_blank" in pins and (steps or not chain.blanked):
            # The hold may put this edge off, and the pattern's first must not follow it too soon.
            # Each repeat of the command takes two cycles or more.
            steps += [step(commands.CAT4016_BLANK, blanked=1)] * max(timing.shortest_blank, 1)
        if "cat4016_blank" in pins and timing.shortest_blank:
            steps[:0] = timing.pulse_steps(channel.identity.revision, chain.pulses)  # for its end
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
        milliamps, bits = settings.milliamps, settings.datasheet.bits
        if settings.budget_ma is None or milliamps is None:
            return []
        chain = channel.observe(Cat4016Mirror)
        chips = chips_reached(max(settings.chips, Cat4016(channel).chips), bits, chain.length)
        known = unpack(bytes(2 * chain.length) if chain.greyscale else chain.shifted, bits)
        channels, dark = bits * chips, sum(bits - word.bit_count() for word in known[:chips])

        if "cat4016_blank" not in driven:
            is_lit = chain.greyscale or not chain.blanked
            milliamps *= chain.lit / DIMMING_PERIOD if is_lit else 0
            blank = signals["cat4016_blank"]
            signals = {**signals, "cat4016_blank": Signal.constant(LOW, blank.start, blank.end)}
        found = cat4016_overloads(
            settings.datasheet,
            signals,
            channels=channels,
            lit_before=channels - dark,
            channel_ma=milliamps,
            budget=settings.budget_ma,
        )
        return list(found)


CONTROL = Cat4016Control()
