"""Greyscale on the CAT4016, by binary-coded modulation."""

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import data, memory, stream, wiring
from amaranth.lib.wiring import In, Out

from ..logic import at_least, count_down, reached
from ..ram import byte_ram
from ..spec import cat4016 as spec
from ..spec.clock import CLOCK_HZ, cycles_lasting
from ..spec.commands import GREYSCALE_LOAD, GREYSCALE_SHOW
from ..spec.link import Failure
from ..streams import WORDS, fork, layout_of, relay
from .cat4016 import BLANK_CONTROL, SHIFT

_SHOW = layout_of(GREYSCALE_SHOW.arguments)
_ON_TIME_BITS = _SHOW["slot"].width + spec.MAX_DEPTH - 1


class _Exposure(wiring.Component):
    """Times the light of one plane.

    Ports:
        start (in): Pulses to begin.
        cycles (in): How long to light the plane. It is read until `start`.
        lit (out): High for exactly that long.
        dark (out): Low from `start` until the LEDs have had time to go out.
    """

    start: In(1)
    cycles: In(_ON_TIME_BITS)
    lit: Out(1)
    dark: Out(1, init=1)

    def __init__(self, clock_hz: int) -> None:
        self._fade = cycles_lasting(spec.BLANK_DELAY_NS, clock_hz)
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()

        left = Signal(_ON_TIME_BITS + 1, reset_less=True)
        running = Signal()
        was_running = Signal()
        count_down(m, left, counting=running, start=self.cycles)
        m.d.sync += [
            running.eq(self.start | running & ~left[-1]),
            was_running.eq(running),
            self.lit.eq(running & was_running & ~left[-1]),
        ]

        since = Signal(range(self._fade + 1), reset_less=True)
        with m.If(running):
            m.d.sync += [since.eq(0), self.dark.eq(0)]
        with m.Elif(~self.dark):
            m.d.sync += [since.eq(since + 1), self.dark.eq(reached(since, self._fade))]

        return m


class Greyscale(wiring.Component):
    """Sits in front of a `Cat4016`, and refreshes it from a double buffer of bit planes.

    A refresh lights planes 0 to `depth` - 1, each for `slot` << plane cycles, and shifts the next
    plane meanwhile.

    Ports:
        load (in): Request to store `plain_words` as one `plane` of the hidden frame.
        show (in): Request to make the hidden frame the visible one from the next refresh on,
            with this `depth` and `slot`, on `last_word` + 1 chips.
        plain (in): A shift that is to pass through. It ends refreshing after a whole refresh.
            The chain then stays dark until such a shift has latched other words.
        plain_words (in): The words of a `load` or of a `plain` shift.
        failure (out): OUT_OF_RANGE as an illegal `load` or `show` completes.
        pending (out): A new frame is not yet lit. Every request waits while this is high.
        refreshing (out): `words` come from the planes, and not from `plain_words`.
        shift, words, control (out): To the `Cat4016`'s ports of the same names.
    """

    load: In(stream.Signature(layout_of(GREYSCALE_LOAD.arguments)))
    show: In(stream.Signature(_SHOW))
    plain: In(SHIFT)
    plain_words: In(WORDS)
    failure: Out(Failure)
    pending: Out(1)
    refreshing: Out(1)

    shift: Out(SHIFT)
    words: Out(WORDS)
    control: Out(BLANK_CONTROL)

    def __init__(self, clock_hz: int = CLOCK_HZ) -> None:
        self._clock_hz = clock_hz
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()

        index_bits = len(self.words.payload.index)
        write, read = byte_ram(m, 2 * spec.MAX_DEPTH << index_bits)
        visible = Signal()
        staged = Signal(_SHOW, reset_less=True)
        frame_words, passing_words = WORDS.create(), WORDS.create()
        fork(m, self.plain_words, frame_words, passing_words)
        self._store_planes(m, frame_words, write, ~visible)
        self._stage_frames(m, staged)

        m.submodules.exposure = exposure = _Exposure(self._clock_hz)
        m.d.comb += [self.control.lit.eq(exposure.lit), self.control.may_latch.eq(exposure.dark)]

        # `staged` may change during a refresh, which keeps what it needs of it here.
        top_plane = Signal.like(staged.depth, reset_less=True)
        last_word = Signal.like(staged.last_word, reset_less=True)
        weight = Signal(_ON_TIME_BITS, reset_less=True)

        plane = Signal(range(spec.MAX_DEPTH + 1), reset_less=True)
        last_plane = Signal(reset_less=True)
        m.d.sync += [last_plane.eq(plane == top_plane), exposure.start.eq(0)]
        m.d.comb += exposure.cycles.eq(weight)

        # The planes' words, read well within the 16 cycles that a byte takes to shift.
        words = WORDS.create()
        index = Signal(index_bits, reset_less=True)
        fetched = Signal(3)
        m.d.comb += [
            read.addr.eq(Cat(index, visible, plane)),
            words.payload.index.eq(index),
            words.valid.eq(fetched[-1]),
        ]
        m.d.sync += [words.payload.byte.eq(read.data), fetched.eq(Cat(1, fetched))]
        with m.If(words.ready | ~self.shift.valid):
            count_down(m, index, counting=self.shift.valid, start=Cat(1, last_word))
            m.d.sync += [words.payload.last.eq(self.shift.valid & (index == 1)), fetched.eq(0)]

        with m.If(self.refreshing):
            relay(m, words, self.words)
        with m.Else():
            relay(m, passing_words, self.words)

        new_frame = Signal()
        with m.If(self.shift.ready):
            m.d.sync += self.shift.valid.eq(0)

        with m.FSM():
            with m.State("Choose"):
                m.d.sync += [plane.eq(0), new_frame.eq(self.pending)]
                m.d.sync += [top_plane.eq(staged.depth - 1), last_word.eq(staged.last_word)]
                m.d.sync += weight.eq(staged.slot)
                with m.If(self.pending):
                    m.d.sync += visible.eq(~visible)
                    m.d.sync += [self.refreshing.eq(1), self.control.taken.eq(1)]
                    m.next = "Begin"
                with m.Elif(self.plain.valid):
                    m.d.sync += [self.shift.valid.eq(1), self.shift.payload.eq(self.plain.payload)]
                    m.d.sync += self.refreshing.eq(0)
                    m.next = "Pass"
                with m.Elif(self.refreshing):
                    m.next = "Begin"

            # This cycle does nothing, but it is part of the length of a refresh.
            with m.State("Begin"):
                m.next = "Request"

            with m.State("Request"):
                m.d.sync += [
                    self.shift.valid.eq(1),
                    self.shift.payload.latch.eq(1),
                    self.shift.payload.light.eq(new_frame),
                ]
                m.next = "Shift"

            with m.State("Shift"), m.If(self.shift.ready):
                m.d.sync += exposure.start.eq(1)
                m.next = "Expose"

            with m.State("Expose"):
                m.d.sync += [weight.eq(weight << 1), plane.eq(plane + 1), new_frame.eq(0)]
                with m.If(new_frame):
                    m.d.sync += self.pending.eq(0)
                with m.If(last_plane):
                    m.next = "Choose"
                with m.Else():
                    m.next = "Request"

            with m.State("Pass"):
                m.d.comb += self.plain.ready.eq(self.shift.ready)
                with m.If(self.shift.ready):
                    with m.If(self.shift.payload.latch):
                        m.d.sync += self.control.taken.eq(0)
                    m.next = "Choose"

        return m

    def _store_planes(
        self, m: Module, words: stream.Interface, write: memory.WritePort, hidden: Value
    ) -> None:
        load, word, stored = self.load, words.payload, words.ready

        good_plane = ~at_least(load.payload.plane, spec.MAX_DEPTH)
        store = load.valid & words.valid & ~stored & ~self.pending
        m.d.sync += [
            stored.eq(store),
            write.en.eq(store & good_plane),
            load.ready.eq(stored & word.last),
        ]
        m.d.comb += [
            write.addr.eq(Cat(word.index, hidden, load.payload.plane)),
            write.data.eq(word.byte),
        ]

        with m.If(load.ready & ~good_plane):
            m.d.comb += self.failure.eq(Failure.OUT_OF_RANGE)

    def _stage_frames(self, m: Module, staged: data.View) -> None:
        show = self.show

        good_show = Signal(reset_less=True)
        depth = show.payload.depth
        m.d.sync += [
            good_show.eq(
                depth.any() & ~at_least(depth, spec.MAX_DEPTH + 1) & show.payload.slot.any()
            ),
            show.ready.eq(show.valid & ~show.ready & ~self.pending),
        ]
        with m.If(show.ready & good_show):
            m.d.sync += [staged.eq(show.payload), self.pending.eq(1)]
        with m.Elif(show.ready):
            m.d.comb += self.failure.eq(Failure.OUT_OF_RANGE)
