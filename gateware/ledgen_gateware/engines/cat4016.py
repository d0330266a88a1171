"""CAT4016: shifting, latching, and dimming on BLANK."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..logic import count_down, delayed, reached
from ..spec import cat4016 as spec
from ..spec.clock import CLOCK_HZ, NS_PER_SECOND, cycles_lasting
from ..spec.pins import PAD_ROUND_TRIP
from ..streams import WORDS, request
from .dimmer import Dimmer

SHIFT = request(latch=1, light=1)

BLANK_CONTROL = wiring.Signature({"taken": Out(1), "lit": Out(1), "may_latch": Out(1, init=1)})
"""While `taken`, BLANK follows `lit` and not the dimmer. LATCH always waits for `may_latch`."""


class Cat4016Shifter(wiring.Component):
    """Shifts words into a chain, and latches them.

    Ports:
        shift (in): Request to clock out `words`, and then to pulse LATCH if `latch` is set. It
            completes once the outputs have settled.
        words (in): The bytes to shift, each top bit first. CLK runs without a gap as long as
            each is offered within 14 cycles of the one before.
        clock (in): Request to add `slowdown` cycles to each half of CLK. It completes at once.
        may_latch (in): LATCH waits while this is low.
        wide_latch (in): LATCH lasts `spec.WIDE_LATCH_NS`.
        slowdown (out): The last `clock`, which is 0 after reset.
        echo (out): When a byte is taken, what SOUT gave during the byte before.
        clk, sin, latch (out): The pins.
        sout (in): The pin at the far end of the chain.
    """

    shift: In(request(latch=1))
    words: In(WORDS)
    clock: In(request(slowdown=range(spec.MAX_SLOWDOWN + 1)))
    may_latch: In(1, init=1)
    wide_latch: In(1)
    slowdown: Out(range(spec.MAX_SLOWDOWN + 1))
    echo: Out(8)

    clk: Out(1)
    sin: Out(1)
    latch: Out(1)
    sout: In(1)

    def __init__(self, clock_hz: int = CLOCK_HZ, *, registered_pads: bool = False) -> None:
        self._registered = registered_pads
        half_ns = max(
            NS_PER_SECOND // spec.MAX_CLOCK_HZ // 2, spec.MIN_CLOCK_HIGH_NS, spec.MIN_CLOCK_LOW_NS
        )
        self._half = cycles_lasting(half_ns, clock_hz)
        self._pause, self._latch = spec.latch_cycles(clock_hz)
        _, self._wide_latch = spec.latch_cycles(clock_hz, wide=True)
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()

        m.d.comb += self.clock.ready.eq(1)
        with m.If(self.clock.valid):
            m.d.sync += self.slowdown.eq(self.clock.payload.slowdown)

        shifter = Signal(8)
        sent = Signal(3)
        loaded = Signal()
        wants_byte = Signal()
        on_last_bit = Signal()
        m.d.comb += self.sin.eq(shifter[-1])

        # A byte either starts a shift, or follows the last bit of the one before.
        offered = wants_byte & self.words.valid
        starts = offered & ~loaded
        follows = offered & (~loaded | on_last_bit)
        load = Mux(self.clk, follows, starts)

        # The timer rests expired, so the first edge comes a fixed time after the request.
        left = Signal(range(self._half + spec.MAX_SLOWDOWN), reset_less=True)
        half_over = Signal(init=1)
        further_cycles = self.slowdown + (self._half - 1)
        count_down(m, left, counting=~half_over, start=further_cycles)
        with m.If(~half_over):
            m.d.sync += half_over.eq(left[1:] == 0)
        with m.Elif(loaded | load):
            m.d.sync += half_over.eq(further_cycles == 0)

        self._collect_echo(m, rising=half_over & loaded & ~self.clk)
        with m.If(~self.clk):
            m.d.sync += on_last_bit.eq(sent.all())

        m.d.sync += self.words.ready.eq(half_over & load)
        with m.If(half_over):
            m.d.sync += self.clk.eq(loaded & ~self.clk)
        with m.If(half_over & self.clk):
            m.d.sync += sent.eq(sent + 1)
        # Under one plain condition, the register's enable is two LUTs deep and not four.
        with m.If(half_over & (self.clk | starts)):
            takes_byte = ~self.clk | follows
            m.d.sync += [
                shifter.eq(Mux(takes_byte, self.words.payload.byte, shifter << 1)),
                loaded.eq(takes_byte | ~on_last_bit),
            ]

        count = Signal(range(self._pause + 1), reset_less=True)
        paused = Signal()
        wide_enough = Signal(reset_less=True)
        m.d.sync += [
            count.eq(count + 1),
            paused.eq(paused | reached(count, self._pause - 1)),
            wide_enough.eq(reached(count, self._wide_latch - 1)),
            self.shift.ready.eq(0),
        ]

        def restart_pause() -> None:
            m.d.sync += [count.eq(1), paused.eq(0), wide_enough.eq(0)]

        latched = Mux(self.wide_latch, wide_enough, reached(count, self._latch))
        with m.FSM():
            with m.State("Idle"), m.If(self.shift.valid & ~self.shift.ready):
                m.d.sync += wants_byte.eq(1)
                m.next = "Shift"

            with m.State("Shift"):
                restart_pause()
                with m.If(self.words.ready & self.words.payload.last):
                    m.d.sync += wants_byte.eq(0)
                with m.If(~wants_byte & ~loaded & half_over):
                    m.next = "Pause"

            with m.State("Pause"), m.If(paused & self.may_latch):
                restart_pause()
                m.d.sync += self.latch.eq(self.shift.payload.latch)
                m.next = "Latch"

            with m.State("Latch"), m.If(latched):
                restart_pause()
                m.d.sync += self.latch.eq(0)
                m.next = "Settle"

            with m.State("Settle"), m.If(paused):
                m.d.sync += self.shift.ready.eq(1)
                m.next = "Idle"

        return m

    def _collect_echo(self, m: Module, rising: Value) -> None:
        """SOUT is sampled as the CLK pin rises, just as the next chip in a chain would.

        The chip and the wires then have a whole period of CLK. Through registered pads that sample
        comes back in the very cycle in which `echo` is read, so it goes round its flip-flop.
        """
        arrives = delayed(m, rising, PAD_ROUND_TRIP if self._registered else 0)
        newest = Signal()
        older = Signal(len(self.echo) - 1)
        upcoming = Mux(arrives, self.sout, newest)
        m.d.sync += newest.eq(upcoming)
        m.d.comb += self.echo.eq(Cat(upcoming if self._registered else newest, older))
        with m.If(rising):
            m.d.sync += older.eq(self.echo)


class Cat4016(wiring.Component):
    """A chain of any length, which is dark from reset.

    Ports:
        shift (in): Request to clock out `words`. With `latch` it then pulses LATCH, and with
            `light` it ends blanking. It completes once the outputs have settled.
        words (in): A stream of each `byte` to shift, with the final one marked `last`. The
            farthest chip's high byte goes first. Offer them while `shift` is waiting.
        clock (in): Request to add `slowdown` cycles to each half of CLK. It completes at once.
        dim (in): Request with the cycles that are to be `lit` in every `dimming_period`.
        blanking (in): Request to set `blanked` either way. It waits for a shift with `light`.
        control (in): A `BLANK_CONTROL`, through which `Greyscale` times BLANK and LATCH.
        wide_latch (in): LATCH lasts 500 ns, for a slower part. It may be left unconnected.
        echo (out): When a byte is taken, what SOUT gave during the byte before.
        slowdown (out): The last `clock`, which is 0 after reset.
        lit (out): The last `dim`, which is the whole period after reset.
        blanked (out): The chain is being held dark.
        clk, sin, latch, blank (out): The pins.
        sout (in): The pin at the far end of the chain.

    Attributes:
        dimming_period: The period of the PWM on BLANK, in cycles.

    Args:
        registered_pads: Each pad has a register both ways, which SOUT's timing then allows for.
    """

    def __init__(self, clock_hz: int = CLOCK_HZ, *, registered_pads: bool = False) -> None:
        self.dimming_period = clock_hz // spec.DIMMING_HZ
        if spec.latch_cycles(clock_hz)[0] < 2:
            raise ValueError(f"a clock of {clock_hz} Hz is too slow to time the CAT4016's LATCH")
        self._shifter = Cat4016Shifter(clock_hz, registered_pads=registered_pads)
        self._dimmer = Dimmer(self.dimming_period)
        super().__init__(
            {
                "shift": In(SHIFT),
                "words": In(WORDS),
                "clock": self._shifter.signature.members["clock"],
                "dim": self._dimmer.signature.members["setting"],
                "blanking": In(request(blanked=1)),
                "control": In(BLANK_CONTROL),
                "wide_latch": In(1),
                "echo": Out(8),
                "slowdown": self._shifter.signature.members["slowdown"],
                "lit": self._dimmer.signature.members["lit"],
                "blanked": Out(1, init=1),
                "clk": Out(1),
                "sin": Out(1),
                "latch": Out(1),
                "blank": Out(1, init=1),
                "sout": In(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.shifter = shifter = self._shifter
        m.submodules.dimmer = dimmer = self._dimmer

        wiring.connect(m, wiring.flipped(self.words), shifter.words)
        wiring.connect(m, wiring.flipped(self.clock), shifter.clock)
        wiring.connect(m, wiring.flipped(self.dim), dimmer.setting)
        m.d.comb += [
            shifter.shift.valid.eq(self.shift.valid),
            shifter.shift.payload.latch.eq(self.shift.payload.latch),
            self.shift.ready.eq(shifter.shift.ready),
            shifter.may_latch.eq(self.control.may_latch),
            shifter.wide_latch.eq(self.wide_latch),
            shifter.sout.eq(self.sout),
            self.echo.eq(shifter.echo),
            self.slowdown.eq(shifter.slowdown),
            self.lit.eq(dimmer.lit),
            self.clk.eq(shifter.clk),
            self.sin.eq(shifter.sin),
            self.latch.eq(shifter.latch),
        ]

        # Blanking waits for a shift that would otherwise undo it.
        lighting = self.shift.valid & self.shift.payload.light
        m.d.comb += self.blanking.ready.eq(~lighting)
        with m.If(lighting):
            m.d.sync += self.blanked.eq(self.blanked & ~self.shift.ready)
        with m.Elif(self.blanking.valid):
            m.d.sync += self.blanked.eq(self.blanking.payload.blanked)

        on = Mux(self.control.taken, self.control.lit, dimmer.on)
        m.d.sync += self.blank.eq(self.blanked | ~on)

        return m
