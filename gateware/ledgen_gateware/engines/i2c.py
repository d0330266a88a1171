"""An I²C controller that writes one byte per frame, on a bus with no other controller."""

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..logic import delayed, reached
from ..spec import i2c as spec
from ..spec.clock import CLOCK_HZ, cycles_lasting
from ..spec.link import Failure
from ..spec.pins import PAD_ROUND_TRIP
from ..streams import request
from .spikes import SpikeFilter

_PIPELINE = 2
"""A phase's count starts here, to make up for the registered comparison."""
_ADDRESS_ACK, _DATA_ACK = 9, 18
"""Slots of a frame. Slot 0 is the start condition."""
assert spec.RECOVERY_CLOCKS == _ADDRESS_ACK, "a recovery counts its clocks as slots"

I2C_BUS = wiring.Signature(
    {
        "scl": In(1, init=1),
        "sda": In(1, init=1),
        "scl_pull": Out(1),
        "sda_pull": Out(1),
        "scl_level": Out(1, init=1),
        "sda_level": Out(1, init=1),
    }
)
"""Two open-drain wires, as a controller sees them. Its members are the controller's own ports."""


class I2cWriter(wiring.Component):
    """Sends one frame for each request, and ignores spikes of up to 50 ns on both wires.

    The high time counts from when SCL is seen high, which honours stretching and slow edges alike.

    If SDA is low before a frame, the bus is clocked free. Each of those clocks ends in an attempt
    at a stop condition, so a target that was left in mid-frame never reads them as data.

    Ports:
        write (in): Request to send `address`, and then `byte` unless `probe` is set. `slow` picks
            100 kHz over 400 kHz.
        failure (out): Why the request that is completing failed, or `NONE`.
        delivered (out): Pulses when the byte is acknowledged.
        scl, sda (in): The wires' levels. Each wire needs a pull-up.
        scl_pull, sda_pull (out): While high, that wire must be driven low. Never drive it high.
        scl_level, sda_level (out): The wires' levels, synchronised and without spikes.

    Args:
        registered_pads: Each pad has a register both ways, which the timing then allows for.
    """

    def __init__(self, clock_hz: int = CLOCK_HZ, *, registered_pads: bool = False) -> None:
        self._fast = spec.phases(spec.FAST, clock_hz)
        self._slow = spec.phases(spec.STANDARD, clock_hz)
        if min(self._fast) < _PIPELINE:
            raise ValueError(f"a clock of {clock_hz} Hz is too slow to time fast-mode I²C")
        self._clock_hz = clock_hz
        self._registered = registered_pads
        self._timeout = cycles_lasting(spec.STRETCH_TIMEOUT_NS, clock_hz)
        super().__init__(
            {
                "write": In(request(address=7, byte=8, probe=1, slow=1)),
                "failure": Out(Failure),
                "delivered": Out(1),
                **I2C_BUS.members,
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        write = self.write.payload

        scl, sda = self.scl_level, self.sda_level
        registered = self._registered
        m.submodules.scl = scl_filter = SpikeFilter(self._clock_hz, init=1, registered=registered)
        m.submodules.sda = sda_filter = SpikeFilter(self._clock_hz, init=1, registered=registered)
        was_pulling = delayed(m, self.scl_pull, PAD_ROUND_TRIP if registered else 0)
        m.d.comb += [
            # A spike just before the engine lets go must not pass for an early rise.
            scl_filter.pin.eq(self.scl & ~was_pulling),
            sda_filter.pin.eq(self.sda),
            scl.eq(scl_filter.level),
            sda.eq(sda_filter.level),
        ]

        # SDA must be seen high after a stop, which at a slow clock takes longer than a hold.
        holds = self._fast.hold, self._slow.hold
        after_stop = [max(hold, sda_filter.settling_cycles + registered) for hold in holds]
        # SCL has already been high for the filter's delay when it is seen so. That is not counted
        # after a stretch, whose end a spike could have brought forward. A pad's register keeps it
        # high for one cycle more, either way.
        longer_than_an_edge = _PIPELINE + scl_filter.settling_cycles + self._fast.hold + registered
        after_stretch = min(_PIPELINE + registered, self._fast.high)
        after_edge = min(after_stretch + scl_filter.samples, self._fast.high)

        count = Signal(range(self._timeout + 1), reset_less=True)
        over = Signal()
        restart = Signal()
        start = Signal(range(after_edge + 1), init=_PIPELINE)
        m.d.sync += [count.eq(Mux(restart, start, count + 1)), over.eq(0)]

        def lasts(fast: int, slow: int) -> None:
            m.d.comb += restart.eq(over)
            m.d.sync += over.eq(Mux(write.slow, reached(count, slow), reached(count, fast)) & ~over)

        slot = Signal(range(_DATA_ACK + 2), reset_less=True)
        levels = Cat(Const(0), write.address[::-1], Const(0), Const(1), write.byte[::-1], Const(1))
        level = Signal(reset_less=True)
        in_ack = Signal(reset_less=True)
        in_last = Signal(reset_less=True)
        m.d.sync += [
            level.eq(levels.bit_select(slot, 1)),
            in_ack.eq((slot == _ADDRESS_ACK) | (slot == _DATA_ACK)),
            in_last.eq(slot == Mux(write.probe, _ADDRESS_ACK, _DATA_ACK)),
            self.write.ready.eq(0),
            self.delivered.eq(0),
        ]

        started = Signal()
        stopping = Signal()
        blocked = Signal()
        stretched = Signal(reset_less=True)
        timed_out = Signal(reset_less=True)
        m.d.sync += [stretched.eq(0), timed_out.eq(0)]

        def finish() -> None:
            m.d.sync += self.write.ready.eq(1)
            m.next = "Idle"

        with m.FSM():
            with m.State("Idle"):
                m.d.comb += restart.eq(1)
                m.d.sync += [slot.eq(0), started.eq(0), stopping.eq(0), blocked.eq(0)]
                m.d.sync += self.failure.eq(Failure.NONE)
                with m.If(self.write.valid & ~self.write.ready):
                    m.next = "Rise"

            with m.State("Rise"):
                m.d.comb += restart.eq(scl)
                m.d.sync += timed_out.eq(reached(count, self._timeout))
                m.d.sync += stretched.eq(stretched | reached(count, longer_than_an_edge))
                with m.If(scl & (started | stopping)):
                    m.d.comb += start.eq(Mux(stretched, after_stretch, after_edge))
                    m.next = "High"
                with m.Elif(scl):
                    m.next = "Free"
                with m.Elif(timed_out):
                    m.d.sync += [self.failure.eq(Failure.SCL_STUCK), self.sda_pull.eq(0)]
                    finish()

            with m.State("Free"):
                lasts(self._fast.free, self._slow.free)
                m.d.sync += blocked.eq(blocked | ~sda)
                with m.If(over & ~blocked):
                    m.d.sync += [self.sda_pull.eq(1), started.eq(1), slot.eq(0)]
                    m.next = "High"
                with m.Elif(over & in_ack):
                    m.d.sync += self.failure.eq(Failure.SDA_STUCK)
                    finish()
                with m.Elif(over):
                    m.d.sync += [self.scl_pull.eq(1), stopping.eq(1), slot.eq(slot + 1)]
                    m.next = "Hold"

            with m.State("High"):
                lasts(self._fast.high, self._slow.high)
                with m.If(over & stopping):
                    m.d.sync += self.sda_pull.eq(0)
                    m.next = "Stopped"
                with m.Elif(over):
                    m.d.sync += [self.scl_pull.eq(1), slot.eq(slot + 1), stopping.eq(in_last)]
                    m.d.sync += self.delivered.eq(in_last & ~write.probe & ~sda)
                    with m.If(in_ack & sda):
                        m.d.sync += [self.failure.eq(Failure.NO_ACK), stopping.eq(1)]
                    with m.Elif(~in_ack & ~sda & ~self.sda_pull):
                        m.d.sync += [self.failure.eq(Failure.SDA_STUCK), stopping.eq(1)]
                    m.next = "Hold"

            with m.State("Hold"):
                lasts(*holds)
                with m.If(over):
                    m.d.sync += self.sda_pull.eq(stopping | ~level)
                    m.next = "Setup"

            with m.State("Setup"):
                lasts(*holds)
                with m.If(over):
                    m.d.sync += self.scl_pull.eq(0)
                    m.next = "Rise"

            with m.State("Stopped"):
                lasts(*after_stop)
                m.d.sync += [stopping.eq(0), blocked.eq(0)]
                with m.If(over & started):
                    finish()
                with m.Elif(over):
                    m.next = "Free"

        return m
