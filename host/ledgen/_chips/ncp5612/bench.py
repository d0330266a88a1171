"""The NCP5612's part in the doctor and the self-test."""

from ledgen._bench.chip_bench import ChipBench, Exercise
from ledgen._common.chip_settings import settings_of
from ledgen._common.units import format_current
from ledgen._control.channel import BoardChannel
from ledgen_gateware.spec import ncp5612
from ledgen_gateware.spec.features import Feature

from .circuit import Ncp5612Circuit
from .driver import Ncp5612
from .settings import NCP5612Settings


class _Ncp5612Exercise(Exercise):
    feature = Feature.NCP5612
    off_pin = "ncp5612_cntl"
    _PULSES = len(ncp5612.ICON_MICROAMPS) + 1

    def __init__(self, channel: BoardChannel) -> None:
        super().__init__(channel)
        self.leds = ncp5612.led_milliamps(
            self._PULSES, settings_of(channel.rig, NCP5612Settings).rbias
        )
        self.text = f"both LEDs at {format_current(self.leds[0])}"

    def light(self) -> None:
        Ncp5612(self.channel).set_pulses(self._PULSES)


class Ncp5612Bench(ChipBench):
    feature = Feature.NCP5612
    exercise = _Ncp5612Exercise
    circuit = Ncp5612Circuit


BENCH = Ncp5612Bench()
