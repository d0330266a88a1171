"""The `trigger` pin."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .engines.spikes import SpikeFilter
from .spec.clock import CLOCK_HZ


class TriggerInput(wiring.Component):
    """Synchronises the pin, ignores spikes of up to 50 ns, and reports the edges that remain.

    Ports:
        pin (in): The wire, from its pad's register.
        level (out): The wire without its spikes. It is low after reset.
        rose, fell (out): High for one cycle, the first in which `level` has changed.
    """

    pin: In(1)
    level: Out(1)
    rose: Out(1)
    fell: Out(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()

        m.submodules.filter = spike_filter = SpikeFilter(CLOCK_HZ, init=0, registered=True)
        m.d.comb += [spike_filter.pin.eq(self.pin), self.level.eq(spike_filter.level)]

        m.d.sync += [
            self.rose.eq(spike_filter.upcoming & ~self.level),
            self.fell.eq(~spike_filter.upcoming & self.level),
        ]

        return m
