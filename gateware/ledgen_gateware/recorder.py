"""Records the changes at the pads."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from .logic import count_down, reached
from .spec import capture as spec
from .spec.commands import CAPTURE_START
from .streams import layout_of, request
from .word_memory import WORD_BITS, WORD_BYTES, WordMemory

PADS = data.StructLayout(dict.fromkeys(spec.PADS, 1))


class Recorder(wiring.Component):
    """Stores a `spec.capture.WORD` for each cycle in which a chosen pad changes.

    Every pad is sampled by its own register, at the same clock edge. An output that moves at edge
    0 is thus first seen at edge 1, along with any input that has moved in between:

        edge     1       2             3          4            5
        wire --> pads -> newer ------> levels --> word ------> memory
                           '- same? -> quiet ---> writing -----^

    `quiet` says that `levels` are as they were a cycle before. It is worked out one stage ahead,
    so that it comes from a flip-flop.

    Ports:
        start (in): Request to drop any earlier capture and record the `pins`, at once, or from
            the trigger's next edge if `on_rise` or `on_fall` is set.
        stop (in): Request to end the capture, with a last word that gives the time.
        pads (in): The level of each pad at the last clock edge.
        rose, fell (in): Pulse for each edge of the trigger.
        armed (out): It is waiting for the trigger.
        recording (out): The capture has begun, and has not been stopped.
        changed (out): A chosen pad has changed since the capture began.
        overflowed (out): A word has found the memory full, and so have all since.
        last_word (out): The address of the latest word, unless `overflowed`.
        address (in), word (out): The word follows the address by a cycle, once it is stopped.
    """

    def __init__(self, memory: WordMemory, *, gap_bits: int = spec.GAP_BITS) -> None:
        self._memory = memory
        self._gap_bits = gap_bits
        super().__init__(
            {
                "start": In(stream.Signature(layout_of(CAPTURE_START.arguments))),
                "stop": In(request()),
                "pads": In(PADS),
                "rose": In(1),
                "fell": In(1),
                "armed": Out(1),
                "recording": Out(1),
                "changed": Out(1),
                "overflowed": Out(1),
                "last_word": Out(range(memory.depth)),
                "address": In(range(memory.depth)),
                "word": Out(WORD_BITS),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()

        chosen = Signal.like(self.start.payload, reset_less=True)
        m.d.comb += [self.start.ready.eq(1), self.stop.ready.eq(1)]
        with m.If(self.start.valid):
            m.d.sync += chosen.eq(self.start.payload)

        # `newer` is also the second stage of the pads' synchroniser.
        wanted = PADS(chosen.pins)
        newer = Signal(len(spec.CHANNELS), reset_less=True)
        levels = Signal.like(newer, reset_less=True)
        for level, pins in zip(newer, spec.CHANNELS, strict=True):
            m.d.sync += level.eq(Cat(self.pads[pin] & wanted[pin] for pin in pins).any())
        m.d.sync += levels.eq(newer)

        at_once = ~chosen.on_rise & ~chosen.on_fall
        triggered = Signal(reset_less=True)
        m.d.sync += triggered.eq((chosen.on_rise & self.rose) | (chosen.on_fall & self.fell))
        with m.FSM() as fsm:
            with m.State("Idle"), m.If(self.start.valid):
                m.next = "Choose"

            with m.State("Choose"):
                m.next = "Armed"

            with m.State("Armed"):
                with m.If(self.start.valid):
                    m.next = "Choose"
                with m.Elif(self.stop.valid):
                    m.next = "Idle"
                with m.Elif(at_once | triggered):
                    m.next = "Record"

            with m.State("Record"):
                with m.If(self.start.valid):
                    m.next = "Choose"
                with m.Elif(self.stop.valid):
                    m.next = "End"

            with m.State("End"):
                m.next = "Idle"

        m.d.comb += [self.armed.eq(fsm.ongoing("Armed")), self.recording.eq(fsm.ongoing("Record"))]

        # Until the capture begins, its first word is written over and over.
        rewinding = Signal()
        appending = Signal()
        quiet = Signal(reset_less=True)
        m.d.sync += [
            rewinding.eq(fsm.ongoing("Armed")),
            appending.eq(fsm.ongoing("Record") | fsm.ongoing("End")),
            quiet.eq((newer == levels) & fsm.ongoing("Record")),
        ]
        with m.If(rewinding):
            m.d.sync += self.changed.eq(0)
        with m.Elif(~quiet & self.recording):
            m.d.sync += self.changed.eq(appending)

        self._store(m, levels, quiet=quiet, rewinding=rewinding, appending=appending)
        return m

    def _store(
        self, m: Module, levels: Value, *, quiet: Value, rewinding: Value, appending: Value
    ) -> None:
        """Write `levels` unless they are `quiet`, and a gap whenever the time runs over."""
        m.submodules.memory = memory = self._memory

        # The word is its own counter: `time` counts cycles, and in a gap `levels` counts down.
        word = Signal(layout_of(spec.WORD), reset_less=True)
        runs_over = Signal(reset_less=True)
        writing = Signal()
        due = ~quiet
        gap_due = quiet & runs_over
        m.d.sync += [
            word.time.eq(word.time + 1),
            runs_over.eq(reached(word.time, spec.GAP_CYCLES - 2) & quiet & ~writing),
            writing.eq(rewinding | (appending & (due | runs_over))),
        ]
        with m.If(writing | gap_due):
            m.d.sync += word.time.eq(Mux(writing, 1, 0))

        in_gap = Signal(reset_less=True)
        has_room = word.levels[self._gap_bits]
        m.d.sync += in_gap.eq(gap_due | (quiet & in_gap & has_room))
        with m.If(gap_due & ~in_gap):
            m.d.sync += word.levels.eq(-1)
        with m.Elif(due | runs_over):
            count_down(m, word.levels, counting=quiet, start=levels)

        # A gap that grows keeps its word.
        place = Signal(len(self.last_word) + 1)
        m.d.comb += Cat(self.last_word, self.overflowed).eq(place)
        with m.If(rewinding):
            m.d.sync += place.eq(0)
        with m.Elif(appending & ~self.overflowed & (due | (runs_over & ~in_gap))):
            m.d.sync += place.eq(place + 1)

        m.d.comb += [
            memory.address.eq(Mux(writing, self.last_word, self.address)),
            memory.write_data.eq(word),
            memory.write_bytes.eq((writing & ~self.overflowed).replicate(WORD_BYTES)),
            self.word.eq(memory.read_data),
        ]
