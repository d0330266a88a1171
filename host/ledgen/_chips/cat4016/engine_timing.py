"""How the engine must be timed for the rig's part."""

import math
from typing import NamedTuple

from ledgen._common.chip_settings import settings_of
from ledgen._control.choices import RigView
from ledgen_gateware.spec import cat4016 as spec
from ledgen_gateware.spec.clock import CLOCK_HZ, NS_PER_SECOND
from ledgen_gateware.spec.ranges import number

from .settings import CAT4016Settings

DIMMING_PERIOD = CLOCK_HZ // spec.DIMMING_HZ

_CYCLE_NS = NS_PER_SECOND / CLOCK_HZ


def cycles_of(nanoseconds: float | None) -> int:
    """The fewest that last so long. A time that the part does not give needs none."""
    return math.ceil(round((nanoseconds or 0) / _CYCLE_NS, 6))


class EngineTiming(NamedTuple):
    """Times are in cycles."""

    highest_clock: float
    least_slowdown: int
    shortest_blank: int
    """Of either level, since a datasheet may mean both."""

    @classmethod
    def from_rig(cls, rig: RigView) -> "EngineTiming":
        return cls.of(settings_of(rig, CAT4016Settings))

    @classmethod
    def of(cls, settings: CAT4016Settings) -> "EngineTiming":
        # A current that the rig does not give may be the highest.
        timing = settings.datasheet.timing_at(settings.supply, settings.milliamps or math.inf)
        # SIN moves as CLK falls, and each chip's SOUT must reach the next chip within a period.
        chip_to_chip = (timing.sout_max or 0) + (timing.data_setup or 0)
        halves = (timing.clock_high, timing.clock_low, timing.data_setup, timing.data_hold)
        periods = (NS_PER_SECOND / timing.clock, chip_to_chip)
        half = max(*map(cycles_of, halves), *(cycles_of(period / 2) for period in periods))
        return cls(settings.highest_clock, half - 1, cycles_of(timing.blank_pulse))

    def slowdown_for(self, hz: float) -> int:
        """The cycles to add to each half of CLK, for the fastest legal clock not above `hz`."""
        slowest = spec.MAX_CLOCK_HZ / (1 + spec.MAX_SLOWDOWN)
        hz = number("clock", hz, slowest, self.highest_clock, "Hz")
        return max(math.ceil(spec.MAX_CLOCK_HZ / hz - 1e-6) - 1, self.least_slowdown)

    def legal_brightness(self, lit: int) -> int:
        """The most of the dimmer's period, up to `lit`, that leaves BLANK no short pulse."""
        if lit == DIMMING_PERIOD:
            return lit
        return min(lit, DIMMING_PERIOD - self.shortest_blank) if lit >= self.shortest_blank else 0
