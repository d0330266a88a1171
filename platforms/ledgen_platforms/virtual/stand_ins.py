"""As much of each chip as the FPGA can see. Every register rests while its pins do."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ledgen_gateware.spec import cat4016

from .ports import CONTROLS


class ShiftChain(wiring.Component):
    """A shift register of so many `bits`. `sout` changes `sout_lag` + 1 cycles after `clk` rises.

    A 1 that follows a 0 is lost if `clk` rose fewer than `min_period` cycles before, or if
    `hurried` is high as it rises.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "bits": In(CONTROLS.widths["chain_bits"]),
                "min_period": In(CONTROLS.widths["min_clock_period"]),
                "sout_lag": In(CONTROLS.widths["sout_lag"]),
                "hurried": In(1),
                "clk": In(1),
                "sin": In(1),
                "sout": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()

        # A ring moves one bit a clock, where a shift register would move a thousand.
        m.submodules.ring = ring = Memory(
            shape=1, depth=cat4016.MAX_CHIPS * cat4016.CHANNELS, init=[]
        )
        head = ring.write_port()
        tail = ring.read_port(domain="comb")

        last_clk = Signal()
        last_bit = Signal()
        recovering = Signal.like(self.min_period)
        too_fast = recovering > 1
        last_sout = Signal()
        lagging = Signal.like(self.sout_lag)

        m.d.sync += last_clk.eq(self.clk)
        m.d.comb += [
            head.en.eq(self.clk & ~last_clk),
            head.data.eq(self.sin & (last_bit | ~(too_fast | self.hurried))),
            tail.addr.eq(head.addr - self.bits),
            self.sout.eq(Mux(lagging, last_sout, tail.data)),
        ]
        with m.If(head.en):
            m.d.sync += [last_sout.eq(tail.data), lagging.eq(self.sout_lag)]
        with m.Elif(lagging):
            m.d.sync += lagging.eq(lagging - 1)

        with m.If(head.en):
            m.d.sync += [
                head.addr.eq(head.addr + 1),
                last_bit.eq(self.sin),
                recovering.eq(self.min_period),
            ]
        with m.Elif(too_fast):
            m.d.sync += recovering.eq(recovering - 1)

        return m


class I2CTarget(wiring.Component):
    """An NCP5623, if `present`: it acknowledges every byte of a write to `address`.

    It does so at `second_address` too, since the bus cannot tell that from a second chip.
    After each acknowledge it holds SCL for `stretch` cycles. From power-on, and again after
    `restick`, it holds SDA until SCL has fallen `stuck_clocks` times.

    After `garbled` it ignores the rest of the frame. It does not see a STOP with `missed_stop`.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "present": In(1),
                "address": In(CONTROLS.widths["address"]),
                "second_address": In(CONTROLS.widths["second_address"]),
                "stretch": In(CONTROLS.widths["stretch"]),
                "stuck_clocks": In(CONTROLS.widths["stuck_clocks"]),
                "restick": In(1),
                "garbled": In(1),
                "missed_stop": In(1),
                "scl": In(1),
                "sda": In(1),
                "scl_pull": Out(1),
                "sda_pull": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()

        last_scl = Signal(init=1)
        last_sda = Signal(init=1)
        m.d.sync += [last_scl.eq(self.scl), last_sda.eq(self.sda)]
        scl_rose = self.scl & ~last_scl
        scl_fell = ~self.scl & last_scl
        start_or_stop = self.scl & last_scl & (self.sda != last_sda) & ~self.missed_stop

        falls = Signal.like(self.stuck_clocks)
        stuck = falls < self.stuck_clocks
        with m.If(self.restick):
            m.d.sync += falls.eq(0)
        with m.Elif(scl_fell & stuck):
            m.d.sync += falls.eq(falls + 1)

        stretched = Signal.like(self.stretch)
        stretching = Signal()
        with m.If(stretching):
            m.d.sync += [stretched.eq(stretched + 1), stretching.eq(stretched < self.stretch)]

        listening = Signal()
        addressed = Signal()
        acknowledging = Signal()
        byte = Signal(9, init=1)  # The 1 reaches the top once eight bits have followed it in.
        is_lost = stuck | self.garbled
        with m.If(start_or_stop | is_lost):
            m.d.sync += [
                listening.eq(~self.sda & ~is_lost),
                addressed.eq(0),
                acknowledging.eq(0),
                byte.eq(byte.init),
            ]
        with m.Elif(acknowledging):
            with m.If(scl_fell):
                m.d.sync += [acknowledging.eq(0), stretching.eq(self.stretch != 0), stretched.eq(2)]
        with m.Elif(listening & scl_rose):
            m.d.sync += byte.eq(Cat(self.sda, byte))
        with m.Elif(listening & scl_fell & byte[8]):
            called = (byte[:8] == self.address << 1) | (byte[:8] == self.second_address << 1)
            with m.If(addressed | called):
                m.d.sync += [addressed.eq(1), acknowledging.eq(1), byte.eq(byte.init)]
            with m.Else():
                m.d.sync += listening.eq(0)

        m.d.comb += [
            self.scl_pull.eq(self.present & stretching),
            self.sda_pull.eq(self.present & (acknowledging | stuck)),
        ]

        return m


class LatchedFault(wiring.Component):
    """The CAT4026's FLT-OCA: `flag` outlasts `cause` until `pwm` has shut the chip down.

    That takes a low of `shutdown` cycles.
    """

    def __init__(self) -> None:
        shutdown = In(CONTROLS.widths["pwm_shutdown"])
        super().__init__({"shutdown": shutdown, "cause": In(1), "pwm": In(1), "flag": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()

        remaining = Signal.like(self.shutdown)
        latched = Signal()

        m.d.comb += self.flag.eq(self.cause | latched)
        with m.If(self.cause | (latched & self.pwm)):
            m.d.sync += [latched.eq(1), remaining.eq(self.shutdown)]
        with m.Elif(latched):
            m.d.sync += [latched.eq(remaining != 1), remaining.eq(remaining - 1)]

        return m
