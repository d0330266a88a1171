"""Joins the sequencer to the pins, and decides when the engines get them back."""

from amaranth import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..spec import pages
from ..spec.commands import PATTERN_PLAY
from ..spec.features import CHIPS
from ..streams import layout_of, request
from ..word_memory import WORD_BITS
from .hand_over import LEVELS, HandOver
from .sequencer import Sequencer


class PatternPlayer(wiring.Component):
    """Plays a pattern, and keeps its last levels until something else wants the pins.

    Ports:
        play (in): Request to take `pins`, as well as any that are held, and play on them. Its
            `chips` are `owned` until the end. A pattern that is playing is first stopped.
        stop (in): Request to end the pattern, which completes once every pin is handed back.
        evict (in): Does what `stop` does, for as long as it is high.
        overwriting (in): The memory is about to be written, which stops a pattern that is playing.
        awaited (in): The chips for which a command is waiting. They are handed back.
        address, fetch (out), word (in): The memory, as on `Sequencer`.
        rose, fell (in): Pulse for each edge of the trigger.
        engines, millisecond, cut, derate (in), pins, held, returning (out): As on `HandOver`.
        active (out): It has the memory.
        owned (out): The chips that it is playing on, whose commands must fail.
        left_held (out): The other chips with a held pin, whose commands must wait.
        used (out): The chips that have had a pin held since reset.
        status (out): The PATTERN page.
    """

    def __init__(self, depth: int) -> None:
        self._sequencer = Sequencer(depth)
        super().__init__(
            {
                "play": In(stream.Signature(layout_of(PATTERN_PLAY.arguments))),
                "stop": In(request()),
                "evict": In(1),
                "overwriting": In(1),
                "awaited": In(len(CHIPS)),
                "address": Out(range(depth)),
                "fetch": Out(1),
                "word": In(WORD_BITS),
                "rose": In(1),
                "fell": In(1),
                "engines": In(LEVELS),
                "millisecond": In(1),
                "cut": In(1),
                "derate": In(1),
                "pins": Out(LEVELS),
                "held": Out(LEVELS),
                "returning": Out(len(CHIPS)),
                "active": Out(1),
                "owned": Out(len(CHIPS)),
                "left_held": Out(len(CHIPS)),
                "used": Out(len(CHIPS)),
                "status": Out(layout_of(pages.PATTERN)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.sequencer = sequencer = self._sequencer
        m.submodules.hand_over = hand_over = HandOver()

        wiring.connect(m, wiring.flipped(self.play), sequencer.play)
        m.d.comb += [
            sequencer.word.eq(self.word),
            sequencer.rose.eq(self.rose),
            sequencer.fell.eq(self.fell),
            self.address.eq(sequencer.address),
            self.fetch.eq(sequencer.fetch),
            self.active.eq(sequencer.active),
            hand_over.engines.eq(self.engines),
            hand_over.pattern.eq(sequencer.levels),
            hand_over.take.eq(Mux(self.play.ready, self.play.payload.pins, 0)),
            hand_over.millisecond.eq(self.millisecond),
            hand_over.cut.eq(self.cut),
            hand_over.derate.eq(self.derate),
            self.pins.eq(hand_over.pins),
            self.held.eq(hand_over.held),
            self.returning.eq(hand_over.returning),
            self.owned.eq(sequencer.chips),
            self.left_held.eq(hand_over.held_chips & ~sequencer.chips),
        ]

        # A pattern that is cut off is never left frozen: it could be in mid-pulse, at full power.
        displaced = sequencer.playing & (self.overwriting | self.play.valid)
        everything = Signal()
        m.d.sync += [
            everything.eq(self.stop.valid | self.evict | displaced),
            self.stop.ready.eq(everything & ~hand_over.held_chips.any() & ~self.stop.ready),
            self.used.eq(self.used | hand_over.held_chips),
        ]
        m.d.comb += [
            sequencer.halt.eq(everything),
            sequencer.may_start.eq(~everything & ~hand_over.busy),
            hand_over.wanted_back.eq(self.awaited | everything.replicate(len(CHIPS))),
        ]

        status = self.status
        m.d.comb += [
            status.address_bits.eq(len(self.address)),
            status.playing.eq(sequencer.active),
            status.armed.eq(sequencer.armed),
            status.looping.eq(sequencer.looping),
            status.chips.eq(sequencer.chips),
            status.used.eq(self.used),
            status.held.eq(hand_over.held),
            status.levels.eq(hand_over.pins),
        ]
        return m
