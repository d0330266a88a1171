"""How the lamp is darkened."""

from collections.abc import Callable, Mapping

from ledgen._control.channel import BoardChannel
from ledgen._instruments.chip_control import ChipControl, DarkeningStage
from ledgen_gateware.spec.features import Feature

from .driver import Lamp


class LampControl(ChipControl):
    feature = Feature.LAMP
    driver = Lamp

    def darkening(self, channel: BoardChannel) -> Mapping[DarkeningStage, Callable[[], object]]:
        return {DarkeningStage.ORDINARY: lambda: Lamp(channel).switch(False)}


CONTROL = LampControl()
