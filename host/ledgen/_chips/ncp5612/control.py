"""How the NCP5612 is darkened, watched and handed to a pattern."""

from collections.abc import Callable, Mapping

from ledgen._control.channel import BoardChannel
from ledgen._instruments.chip_control import ChipControl, DarkeningStage
from ledgen_gateware.spec import ncp5612
from ledgen_gateware.spec.clock import NS_PER_SECOND
from ledgen_gateware.spec.features import Feature

from .cues import Ncp5612Planner
from .driver import Ncp5612
from .state import Ncp5612Mirror


class Ncp5612Control(ChipControl):
    feature = Feature.NCP5612
    driver = Ncp5612
    cue_planner = Ncp5612Planner
    settling_seconds = ncp5612.OFF_NS / NS_PER_SECOND

    def darkening(self, channel: BoardChannel) -> Mapping[DarkeningStage, Callable[[], object]]:
        return {DarkeningStage.ORDINARY: Ncp5612(channel).off}

    def levels_at_rest(self, channel: BoardChannel) -> dict[str, int]:
        return {"ncp5612_cntl": int(channel.observe(Ncp5612Mirror).pulses != 0)}


CONTROL = Ncp5612Control()
