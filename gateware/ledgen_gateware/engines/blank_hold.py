"""CAT4016: a shortest pulse on BLANK, for the parts that have one."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..logic import count_down
from ..spec.cat4016 import MAX_BLANK_HOLD


class BlankHold(wiring.Component):
    """Puts off an edge of BLANK that would come too soon after the one before.

    The host cannot see to that, since a command or the watchdog may darken the chain at any moment.

    Ports:
        hold (in): Each level lasts at least this many cycles after its first.
        wanted (in): The level that the engine or a pattern asks for.
        exact (in): No edge is put off, since a pattern may break the limit on purpose.
        level (out): The level for the pad. It follows `wanted` in the same cycle, if it may.
    """

    hold: In(range(MAX_BLANK_HOLD + 1))
    wanted: In(1, init=1)
    exact: In(1)
    level: Out(1, init=1)

    def elaborate(self, platform: object) -> Module:
        m = Module()

        left = Signal.like(self.hold, reset_less=True)
        too_soon = Signal()
        before = Signal(init=1)
        count_down(m, left, counting=too_soon, start=self.hold)
        with m.If(too_soon):
            m.d.sync += too_soon.eq(left[1:].any())
        with m.Elif(self.wanted != before):
            m.d.sync += too_soon.eq(self.hold.any())

        m.d.comb += self.level.eq(Mux(too_soon & ~self.exact, before, self.wanted))
        m.d.sync += before.eq(self.level)
        return m
