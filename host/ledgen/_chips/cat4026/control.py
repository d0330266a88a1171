"""How the CAT4026 is darkened, watched and handed to a pattern."""

from collections.abc import Callable, Collection, Mapping
from typing import ClassVar

from ledgen._control.channel import BoardChannel
from ledgen._control.steps import Step, step
from ledgen._instruments.chip_control import ChipControl, DarkeningStage, Dimmer
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.features import Feature

from .cues import Cat4026Planner
from .driver import Cat4026
from .state import ChosenLock, ChosenResponses, LockMirror, PwmMirror


class Cat4026Control(ChipControl):
    feature = Feature.CAT4026
    driver = Cat4026
    cue_planner = Cat4026Planner
    busy_pins = ("cat4026_anlg",)  # a sigma-delta stream
    dimmers: ClassVar = {
        "cat4026_pwm": Dimmer(1, "the backlight stays fully on"),
        "cat4026_anlg": Dimmer(1, "the backlight's current stays at full scale"),
    }

    def darkening(self, channel: BoardChannel) -> Mapping[DarkeningStage, Callable[[], object]]:
        return {DarkeningStage.BRIGHTEST: Cat4026(channel).off}

    def is_locked(self, channel: BoardChannel) -> bool:
        return channel.peek(LockMirror).is_on

    def safeguards(self, channel: BoardChannel) -> list[Step]:
        chosen = {
            commands.CAT4026_RESPOND: channel.choices.get(ChosenResponses).arguments,
            commands.CAT4026_LOCK: channel.choices.get(ChosenLock).arguments,
        }
        return [Step(command, arguments) for command, arguments in chosen.items() if arguments]

    def rest_for_pattern(self, channel: BoardChannel, pins: Collection[str]) -> list[Step]:
        pwm = channel.observe(PwmMirror)
        if "cat4026_pwm" not in pins or pwm.high == 0:
            return []
        return [step(commands.CAT4026_PWM, period=pwm.period, high=0)]


CONTROL = Cat4026Control()
