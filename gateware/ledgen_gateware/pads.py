"""The registers through which every pin goes, and the floating of pads that finds shorts."""

from amaranth import Module, Mux, Signal
from amaranth.lib import io, wiring
from amaranth.lib.wiring import In, Out

from .spec.pins import Direction, Pin
from .streams import request


class Pad(wiring.Component):
    """A pin with a register each way, and no reset. Each kind of FPGA makes it of its own cells.

    All pins then move together, and are sampled together, wherever the logic is placed.

    Ports:
        o (in): The level that the pin has from the next clock edge on.
        oe (in): Whether it is driven from then on.
        i (out): Its level just before the last clock edge.
    """

    def __init__(self, pin: Pin) -> None:
        self.pin = pin
        is_output = pin.direction is Direction.OUTPUT
        super().__init__(
            {"o": In(1, init=pin.idles_high), "oe": In(1, init=is_output), "i": Out(1, init=1)}
        )


class SimulatedPad(Pad):
    """A `Pad` of plain flip-flops, for simulators and proofs. Its wire is `port`."""

    def __init__(self, pin: Pin) -> None:
        super().__init__(pin)
        self.port = io.SimulationPort("io", 1, name=pin.name)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        o, oe, i = (Signal.like(each, reset_less=True) for each in (self.o, self.oe, self.i))
        m.d.sync += [o.eq(self.o), oe.eq(self.oe), i.eq(self.port.i)]
        m.d.comb += [self.port.o.eq(o), self.port.oe.eq(oe), self.i.eq(i)]
        return m


class EdgeFloater(wiring.Component):
    """Lets a pad go for the first cycle of each edge, which is how the self-test finds shorts.

    Behind a series resistor, a driven pad reads its own level whatever its wire touches. A sound
    wire that is let go keeps its charge, so its edge comes a cycle late. One that touches the
    level which it is going to gets there at once.

    Ports:
        setting (in): Request that makes it `armed`, or not. It completes at once.
        playing (in): A pattern or a timeline is playing. When that ends, it is no longer armed.
        levels (in): What each of `count` pads is to drive.
        floating (out): Those that must not be driven in this cycle.
    """

    def __init__(self, count: int) -> None:
        super().__init__(
            {
                "setting": In(request(armed=1)),
                "playing": In(1),
                "levels": In(count),
                "floating": Out(count),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()

        armed = Signal()
        was_playing = Signal()
        m.d.sync += was_playing.eq(self.playing)
        m.d.comb += self.setting.ready.eq(1)
        with m.If(self.setting.valid):
            m.d.sync += armed.eq(self.setting.payload.armed)
        with m.Elif(was_playing & ~self.playing):
            m.d.sync += armed.eq(0)

        before = Signal.like(self.levels, reset_less=True)
        m.d.sync += before.eq(self.levels)
        m.d.comb += self.floating.eq(Mux(armed, self.levels ^ before, 0))
        return m
