"""An 8N1 UART whose bit time need not be a whole number of cycles."""

from fractions import Fraction
from itertools import count

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..streams import BYTES

_MIN_CYCLES_PER_BIT = 8
_MAX_RATE_ERROR = Fraction(15, 10_000)


def _phase_step(baud: int, clock_hz: int) -> tuple[int, int]:
    """The width and step of the narrowest phase accumulator that overflows at `baud`."""
    if not 0 < baud * _MIN_CYCLES_PER_BIT <= clock_hz:
        raise ValueError(f"{baud} baud needs a clock of at least {_MIN_CYCLES_PER_BIT} times that")
    steps = ((width, Fraction(baud << width, clock_hz)) for width in count(1))
    return next(
        (width, round(step))
        for width, step in steps
        if abs(round(step) - step) <= step * _MAX_RATE_ERROR
    )


class UartReceiver(wiring.Component):
    """Samples each bit once, at its middle.

    The stop bit is not checked, since frames have a checksum: a break reads as one zero byte.

    Ports:
        rx (in): The pin, from its pad's register, which is the synchroniser's first stage.
        strobe (out): High for one cycle for each byte.
        byte (out): It holds from `strobe` for at least a bit time.
    """

    rx: In(1, init=1)
    byte: Out(8)
    strobe: Out(1)

    def __init__(self, *, baud: int, clock_hz: int) -> None:
        self._width, self._step = _phase_step(baud, clock_hz)
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()

        line = Signal(init=1)
        was_high = Signal()
        m.d.sync += [line.eq(self.rx), was_high.eq(line)]

        # Half a bit, less the two cycles that finding the edge takes.
        first_phase = (1 << (self._width - 1)) + 2 * self._step
        phase = Signal(self._width, reset_less=True)
        sample = Signal()
        receiving = Signal()
        in_start_bit = Signal()
        shifter = Signal(8, reset_less=True)

        m.d.comb += self.byte.eq(shifter)
        m.d.sync += self.strobe.eq(0)
        with m.If(~receiving):
            m.d.sync += [phase.eq(first_phase), sample.eq(0), in_start_bit.eq(1)]
            m.d.sync += receiving.eq(was_high & ~line)
        with m.Else():
            m.d.sync += Cat(phase, sample).eq(phase + self._step)

        # The start bit travels down a field of ones, and its arrival marks the last data bit.
        with m.If(sample):
            m.d.sync += [in_start_bit.eq(0), shifter.eq(Cat(shifter[1:], line))]
            with m.If(in_start_bit):
                m.d.sync += [shifter[:7].eq(-1), receiving.eq(~line)]
            with m.Elif(~shifter[0]):
                m.d.sync += [self.strobe.eq(1), receiving.eq(0)]

        return m


class UartTransmitter(wiring.Component):
    """Sends bytes with no gap between them.

    Ports:
        bytes (in): What to send.
        tx (out): The pin.
    """

    bytes: In(BYTES)
    tx: Out(1, init=1)

    def __init__(self, *, baud: int, clock_hz: int) -> None:
        self._width, self._step = _phase_step(baud, clock_hz)
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()

        phase = Signal(self._width)
        next_bit = Signal()
        m.d.sync += Cat(phase, next_bit).eq(phase + self._step)

        # The stop bit is the last one in the shifter, so an empty shifter needs no counter.
        shifter = Signal(9)
        sending = Signal()
        m.d.sync += [sending.eq(shifter.any()), self.bytes.ready.eq(0)]
        with m.If(next_bit & sending):
            m.d.sync += Cat(self.tx, shifter).eq(shifter)
        with m.Elif(next_bit & self.bytes.valid):
            m.d.sync += Cat(self.tx, shifter).eq(Cat(0, self.bytes.payload, 1))
            m.d.sync += self.bytes.ready.eq(1)

        return m
