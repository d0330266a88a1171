"""The lamp's engine. The recipe puts this file in the gateware's `engines/`."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ledgen_gateware.logic import reached
from ledgen_gateware.spec import lamp as spec
from ledgen_gateware.spec.clock import CLOCK_HZ, cycles_lasting
from ledgen_gateware.streams import request


class Lamp(wiring.Component):
    """Holds each level for the lamp's shortest pulse.

    Ports:
        switch (in): A request for a level. It completes once that has lasted long enough.
        enable (out): The pin.
    """

    switch: In(request(lit=1))
    enable: Out(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()

        cycles = cycles_lasting(spec.MIN_PULSE_NS, CLOCK_HZ)
        age = Signal(range(cycles + 1))
        m.d.comb += self.switch.ready.eq(reached(age, cycles))
        with m.If(self.switch.valid & ~self.switch.ready):
            m.d.sync += [self.enable.eq(self.switch.payload.lit), age.eq(age + 1)]
        with m.Else():
            m.d.sync += age.eq(0)

        return m
