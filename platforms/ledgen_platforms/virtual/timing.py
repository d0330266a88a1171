"""Times the pins of the stand-ins that answer, against any limits that are planted in them.

With no limit planted, no register here ever changes, so the simulator spends nothing on them.
"""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from .ports import BUS_LIMITS, CLOCK_LIMITS, LIMIT_BITS

_LONG_AGO = (1 << LIMIT_BITS) - 1


def _layout(names: tuple[str, ...]) -> data.StructLayout:
    return data.StructLayout(dict.fromkeys(names, LIMIT_BITS))


def _cycles_since(m: Module, event: Value) -> Signal:
    """In the cycle of an event, it still gives the time since the one before."""
    cycles = Signal(LIMIT_BITS, init=_LONG_AGO)
    with m.If(event):
        m.d.sync += cycles.eq(1)
    with m.Elif(cycles != _LONG_AGO):
        m.d.sync += cycles.eq(cycles + 1)
    return cycles


def _watch(m: Module, pin: Value, limits: data.View) -> tuple[Signal, Signal]:
    """The pin's level now and a cycle ago. Both stay high unless there is a limit to judge."""
    now, before = Signal(init=1), Signal(init=1)
    m.d.comb += now.eq(pin | ~limits.as_value().any())
    m.d.sync += before.eq(now)
    return now, before


class ClockTiming(wiring.Component):
    """The chain's CLK, and SIN's set-up to it.

    Ports:
        limits (in): The fewest cycles for each of `CLOCK_LIMITS`.
        clk, sin (in): The wires.
        too_fast (out): As `clk` rises, the period that ends there has broken a limit.
    """

    def __init__(self) -> None:
        super().__init__(
            {"limits": In(_layout(CLOCK_LIMITS)), "clk": In(1), "sin": In(1), "too_fast": Out(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        limits = self.limits

        clk, last_clk = _watch(m, self.clk, limits)
        fell = ~clk & last_clk
        since_rise, since_fall = _cycles_since(m, clk & ~last_clk), _cycles_since(m, fell)

        sin, last_sin = _watch(m, self.sin, limits)
        set_up_for = Mux(sin != last_sin, 0, _cycles_since(m, sin != last_sin))

        high_was_short = Signal()
        with m.If(fell | (limits.clk_high == 0)):
            m.d.sync += high_was_short.eq(since_rise < limits.clk_high)
        m.d.comb += self.too_fast.eq(
            high_was_short
            | (since_fall < limits.clk_low)
            | (since_rise < limits.clk_period)
            | (set_up_for < limits.sin_setup)
        )

        return m


class BusTiming(wiring.Component):
    """The NCP5623's I²C bus.

    Ports:
        limits (in): The fewest cycles for each of `BUS_LIMITS`.
        scl, sda (in): The wires.
        garbled (out): This edge of SCL, or this START, has come too soon.
        missed_stop (out): This STOP has come too soon.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "limits": In(_layout(BUS_LIMITS)),
                "scl": In(1),
                "sda": In(1),
                "garbled": Out(1),
                "missed_stop": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        limits = self.limits

        scl, last_scl = _watch(m, self.scl, limits)
        sda, last_sda = _watch(m, self.sda, limits)
        rose, fell = scl & ~last_scl, ~scl & last_scl
        changed = sda != last_sda
        condition = scl & last_scl & changed
        since_rise, since_fall = _cycles_since(m, rose), _cycles_since(m, fell)
        since_change = _cycles_since(m, changed)

        had_condition = Signal()
        with m.If(condition | fell):
            m.d.sync += had_condition.eq(condition)

        with m.If(rose):
            m.d.comb += self.garbled.eq(
                (since_rise < limits.scl_period)
                | (since_fall < limits.scl_low)
                | (since_change < limits.data_setup)
            )
        with m.Elif(fell & had_condition):
            m.d.comb += self.garbled.eq(since_change < limits.start_hold)
        with m.Elif(fell):
            m.d.comb += self.garbled.eq(since_rise < limits.scl_high)
        with m.Elif(condition & sda):
            m.d.comb += self.missed_stop.eq(since_rise < limits.stop_setup)
        with m.Elif(condition & had_condition):
            m.d.comb += self.garbled.eq(since_change < limits.bus_free)
        with m.Elif(condition):
            m.d.comb += self.garbled.eq(since_rise < limits.restart_setup)

        return m
