"""The CAT4016's part in the doctor and the self-test."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from ledgen._bench.chip_bench import ChipBench, Exercise
from ledgen._bench.finding import Finding, failed
from ledgen._common.chip_settings import settings_of
from ledgen._common.units import format_current, format_percent
from ledgen._control.channel import BoardChannel
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.link import PADS_REVISION

from .circuit import Cat4016Circuit
from .driver import Cat4016
from .echo import check_chain
from .engine_timing import DIMMING_PERIOD, EngineTiming
from .settings import CAT4016Settings
from .state import Cat4016Mirror


def _obstacle(channel: BoardChannel) -> str | None:
    return channel.choices.get(EngineTiming).obstacle(channel.identity.revision)


class _Cat4016Exercise(Exercise):
    feature = Feature.CAT4016
    off_pin = "cat4016_blank"
    _MEAN_MILLIAMPS = 1
    _SKEW_PROOF_HZ = 5_000_000
    _ANY_LEDS_MILLIAMPS = 100

    def __init__(self, channel: BoardChannel) -> None:
        super().__init__(channel)
        settings = settings_of(channel.rig, CAT4016Settings)
        timing, peak = channel.choices.get(EngineTiming), settings.milliamps
        # A current that the rig does not give may be the part's highest.
        most = peak or settings.datasheet.outputs.max_current or self._ANY_LEDS_MILLIAMPS
        mean = min(self._MEAN_MILLIAMPS, settings.budget_ma or most, most)
        lit = max(int(DIMMING_PERIOD * mean / most), timing.shortest_blank)
        self._brightness = timing.legal_brightness(lit) / DIMMING_PERIOD
        self.leds = ((peak or 1) * self._brightness,)
        share = f"for {format_percent(self._brightness)} of the time"
        self.text = f"LED1 of the nearest chip {share}"
        if peak:
            self.text = (
                f"LED1 of the nearest chip at a mean of {format_current(self.leds[0])} "
                f"({format_current(peak)} {share})"
            )

    def obstacle(self) -> str | None:
        budget = settings_of(self.channel.rig, CAT4016Settings).budget_ma
        if budget and self.leds[0] > budget and not math.isclose(self.leds[0], budget):
            mean = format_current(self.leds[0])
            return f"its faintest light draws a mean of {mean}: raise budget_ma"
        return _obstacle(self.channel)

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
        clock = chain.clock
        if self.channel.identity.revision < PADS_REVISION:
            # Without the pads' registers, the recorder may see one pin a sample after another.
            chain.clock = min(clock, self._SKEW_PROOF_HZ)
        try:
            chain.write([1] + [0] * (chain.chips - 1))
        finally:
            chain.clock = clock


class Cat4016Bench(ChipBench):
    feature = Feature.CAT4016
    exercise = _Cat4016Exercise
    circuit = Cat4016Circuit

    def diagnose(self, channel: BoardChannel) -> Iterator[Finding]:
        if obstacle := _obstacle(channel):
            yield failed(obstacle)
        yield from check_chain(channel)

    def restore_defaults(self, channel: BoardChannel) -> None:
        chain = Cat4016(channel)
        settings = settings_of(channel.rig, CAT4016Settings)
        chain.clock = min(settings.clock, settings.highest_clock)
        if not _obstacle(channel):
            chain.set_brightness(1)


BENCH = Cat4016Bench()
