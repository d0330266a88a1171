"""The CAT4016's part in the doctor and the self-test."""

from collections.abc import Iterator
from contextlib import contextmanager

from ledgen._bench.chip_bench import ChipBench, Exercise
from ledgen._bench.finding import Finding
from ledgen._common.chip_settings import settings_of
from ledgen._common.units import format_current, format_percent
from ledgen._control.channel import BoardChannel
from ledgen_gateware.spec.features import Feature

from .driver import Cat4016
from .echo import check_chain
from .settings import CAT4016Settings
from .state import DIMMING_PERIOD, Cat4016Mirror


class _Cat4016Exercise(Exercise):
    feature = Feature.CAT4016
    _MEAN_MILLIAMPS = 1

    def __init__(self, channel: BoardChannel) -> None:
        super().__init__(channel)
        peak = Cat4016(channel).milliamps
        mean = min(
            self._MEAN_MILLIAMPS, settings_of(channel.rig, CAT4016Settings).budget_ma or peak
        )
        self._brightness = int(DIMMING_PERIOD * mean / peak) / DIMMING_PERIOD
        self.leds = (peak * self._brightness,)
        self.text = (
            f"LED1 of the nearest chip at a mean of {format_current(self.leds[0])} "
            f"({format_current(peak)} for {format_percent(self._brightness)} of the time)"
        )

    @contextmanager
    def set_up(self) -> Iterator[None]:
        chosen = self.channel.observe(Cat4016Mirror).lit / DIMMING_PERIOD
        chain = Cat4016(self.channel)
        try:
            chain.set_brightness(self._brightness)
            yield
        finally:
            chain.set_brightness(chosen)

    def light(self) -> None:
        chain = Cat4016(self.channel)
        chain.write([1] + [0] * (chain.chips - 1))


class Cat4016Bench(ChipBench):
    feature = Feature.CAT4016
    exercise = _Cat4016Exercise

    def diagnose(self, channel: BoardChannel) -> Iterator[Finding]:
        return check_chain(channel)

    def restore_defaults(self, channel: BoardChannel) -> None:
        chain = Cat4016(channel)
        chain.clock = settings_of(channel.rig, CAT4016Settings).clock
        chain.set_brightness(1)


BENCH = Cat4016Bench()
