"""An input that ignores short spikes."""

from amaranth import Module, Signal
from amaranth.lib import cdc, wiring
from amaranth.lib.wiring import In, Out

from ..spec.clock import cycles_within
from ..spec.i2c import SPIKE_NS

_SYNCHRONISER_CYCLES = 2


class SpikeFilter(wiring.Component):
    """Synchronises a pin, and takes a new level once more samples agree than a spike can cover.

    With `registered`, the pad's own register is the synchroniser's first stage.

    Ports:
        pin (in): The wire, which may change at any time.
        level (out): The wire without its spikes. It is `init` after reset.
        upcoming (out): What `level` will be in the next cycle.

    Attributes:
        samples: How many must agree, which is also the cycles that the filter adds to the
            synchroniser's delay.
        settling_cycles: The longest that `level` takes to follow an edge with a spike behind it.
    """

    def __init__(self, clock_hz: int, *, init: int, registered: bool = False) -> None:
        spoiled = cycles_within(SPIKE_NS, clock_hz) + 1
        self.samples = spoiled + 1
        # At worst the spike comes one sample short of agreement, and the count starts again.
        self.settling_cycles = _SYNCHRONISER_CYCLES + (self.samples - 1) + spoiled + self.samples
        self._init = init
        self._registered = registered
        level = Out(1, init=init)
        super().__init__({"pin": In(1, init=init), "level": level, "upcoming": level})

    def elaborate(self, platform: object) -> Module:
        m = Module()

        sample = Signal(init=self._init)
        if self._registered:
            m.d.sync += sample.eq(self.pin)
        else:
            m.submodules.synchroniser = cdc.FFSynchronizer(
                self.pin, sample, init=self._init, stages=_SYNCHRONISER_CYCLES
            )

        differed = Signal(range(self.samples))
        m.d.comb += self.upcoming.eq(self.level)
        m.d.sync += [differed.eq(0), self.level.eq(self.upcoming)]
        with m.If(differed == self.samples - 1):
            m.d.comb += self.upcoming.eq(sample)
        with m.Elif(sample != self.level):
            m.d.sync += differed.eq(differed + 1)

        return m
