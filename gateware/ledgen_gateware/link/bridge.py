"""The UART bridge: carries out each command once and in order, and reports how far it is."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..spec.clock import CLOCK_HZ
from ..spec.commands import LINK_COMMANDS, WATCHDOG
from ..spec.features import ALL_FEATURES, Feature
from ..spec.link import REPLY, Failure
from ..streams import WORDS, connect_request, layout_of, requests_for
from .executor import Executor
from .queue import CommandQueue
from .receiver import RequestReceiver
from .responder import PAGE_READER, Responder
from .uart import UartReceiver, UartTransmitter
from .watchdog import Watchdog


class Bridge(wiring.Component):
    """From UART pins to a request for each command that `features` allows.

    A `failure` during a request halts the queue, as do reset, the STOP action and the watchdog.
    Only the START action resumes it, so the replies alone say what was carried out and what was
    not.

    Ports:
        rx (in), tx (out): The UART's pads.
        requests (out): One for each of `commands`.
        words (out): Those of the request under way.
        failure (in): Why that request has failed, if it has.
        refuse (in): `Feature` bits. A command that needs one of them fails.
        refusal (in): The `Failure` with which it does.
        hold (in): `Feature` bits. A command that needs one of them waits.
        awaited (out): The `Feature` bits of a command that is waiting so, a cycle later.
        pages (out): Reads the page that a reply is to carry.
        reply_number (out): The number of the request that the reply answers.
        millisecond (in): Pulses once in each.
        halted (out): The queue starts no command.
        watchdog_armed (out): The watchdog will trip unless it is fed.

    `tables_in_ram` spends block RAM on the two tables of opcodes, to save logic cells.
    """

    def __init__(
        self, features: Feature, *, baud: int, queue_bytes: int, tables_in_ram: bool
    ) -> None:
        self._queue_bytes = queue_bytes
        self._tables_in_ram = tables_in_ram
        self._features = features
        self._baud = baud
        self._commands = [command for command in LINK_COMMANDS if command.feature in features]
        self.commands = [command for command in self._commands if command is not WATCHDOG]
        super().__init__(
            {
                "rx": In(1, init=1),
                "tx": Out(1, init=1),
                "requests": Out(requests_for(self.commands)),
                "words": Out(WORDS),
                "failure": In(Failure),
                "refuse": In(ALL_FEATURES.bit_length()),
                "refusal": In(Failure, init=Failure.TIMELINE_PLAYING),
                "hold": In(ALL_FEATURES.bit_length()),
                "awaited": Out(ALL_FEATURES.bit_length()),
                "pages": Out(PAGE_READER),
                "reply_number": Out(REPLY.widths["number"]),
                "millisecond": In(1),
                "halted": Out(1, init=1),
                "watchdog_armed": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()

        table_in_ram = self._tables_in_ram
        m.submodules.rx = rx = UartReceiver(baud=self._baud, clock_hz=CLOCK_HZ)
        m.submodules.receiver = receiver = RequestReceiver(
            self._commands, table_in_ram=table_in_ram
        )
        m.submodules.queue = queue = CommandQueue(self._queue_bytes)
        m.submodules.executor = executor = Executor(self._commands, table_in_ram=table_in_ram)
        # The recorder's memory takes a cycle longer than any other page.
        latency = 3 if Feature.CAPTURE in self._features else 2
        m.submodules.responder = responder = Responder(latency)
        m.submodules.tx = tx = UartTransmitter(baud=self._baud, clock_hz=CLOCK_HZ)

        m.d.comb += [
            rx.rx.eq(self.rx),
            receiver.encoded.eq(rx.byte),
            receiver.encoded_strobe.eq(rx.strobe),
            executor.refuse.eq(self.refuse),
            executor.hold.eq(self.hold),
            responder.offset.eq(receiver.offset),
            self.tx.eq(tx.tx),
        ]
        m.d.sync += self.awaited.eq(Mux(executor.waiting, executor.needs, 0))
        wiring.connect(m, receiver.queue, queue.writer)
        wiring.connect(m, executor.words, wiring.flipped(self.words))
        wiring.connect(m, responder.pages, wiring.flipped(self.pages))
        wiring.connect(m, responder.encoded, tx.bytes)
        for command in self.commands:
            outer = wiring.flipped(getattr(self.requests, command.name))
            wiring.connect(m, getattr(executor.requests, command.name), outer)

        state = Signal(layout_of(REPLY), init={"was_reset": 1})
        discarding = Signal()
        darkening = Signal()
        self._feed_executor(m, queue, receiver, executor, discarding, darkening)

        with m.If(executor.idle & (state.failure == Failure.NONE)):
            m.d.sync += state.unfinished.eq(0)
        with m.If(queue.bytes.ready):
            m.d.sync += state.unfinished.eq(1)
        with m.If(state.unfinished & (state.failure == Failure.NONE)):
            m.d.sync += state.failure.eq(Mux(executor.refused, self.refusal, self.failure))
        with m.If(receiver.stop):
            m.d.sync += state.stopped.eq(1)

        with m.If(receiver.start):
            m.d.sync += discarding.eq(1)
        with m.If(discarding & queue.empty):
            m.d.sync += [state.eq(0), discarding.eq(0)]
        with m.If(darkening):
            m.d.sync += state.watchdog_tripped.eq(1)

        at_rest = Signal(init=1)
        was_at_rest = Signal(init=1)
        m.d.sync += [
            self.halted.eq(
                state.was_reset | state.stopped | state.watchdog_tripped | state.failure.any()
            ),
            at_rest.eq(executor.idle & ~darkening & ~discarding & (queue.empty | self.halted)),
            was_at_rest.eq(at_rest),
        ]
        m.d.comb += [
            receiver.may_run.eq(~self.halted),
            receiver.may_start.eq(self.halted & at_rest),
        ]

        # A reply is due for each request, and when work ends. Only the first kind has a page.
        asked = Signal()
        with m.If(responder.sampled):
            m.d.sync += [responder.wanted.eq(0), asked.eq(0)]
            m.d.sync += self.reply_number.eq(receiver.number)
        with m.If(receiver.heard):
            m.d.sync += asked.eq(1)
        with m.If(receiver.heard | (at_rest & ~was_at_rest)):
            m.d.sync += responder.wanted.eq(1)

        header = responder.header
        m.d.comb += [
            header.eq(state),
            header.is_reply.eq(1),
            # A halt takes two cycles to act, in which one more command may start.
            header.unfinished.eq(
                state.unfinished | queue.bytes.ready | (queue.bytes.valid & ~self.halted)
            ),
            header.verdict.eq(receiver.verdict),
            header.page.eq(Mux(asked, receiver.page, 0)),
            header.number.eq(receiver.number),
            header.queued.eq(queue.writer.queued),
            header.taken.eq(queue.taken),
        ]

        return m

    def _feed_executor(
        self,
        m: Module,
        queue: CommandQueue,
        receiver: RequestReceiver,
        executor: Executor,
        discarding: Signal,
        darkening: Signal,
    ) -> None:
        """The executor reads the queue, or the watchdog's program. A halt acts between commands."""
        m.d.comb += [
            executor.may_start.eq(~self.halted),
            queue.bytes.ready.eq(executor.bytes.ready | discarding),
        ]
        if Feature.WATCHDOG not in self._features:
            m.d.comb += [
                executor.bytes.payload.eq(queue.bytes.payload),
                executor.bytes.valid.eq(queue.bytes.valid),
            ]
            return

        m.submodules.watchdog = watchdog = Watchdog(self._features)
        connect_request(m, executor.requests.watchdog, watchdog.setting)
        m.d.comb += [
            watchdog.millisecond.eq(self.millisecond),
            watchdog.feed.eq(receiver.fed),
            darkening.eq(watchdog.darkening),
            self.watchdog_armed.eq(watchdog.armed),
        ]
        in_program = Signal()
        between_commands = self.halted & executor.idle
        m.d.sync += in_program.eq(darkening & (in_program | between_commands))
        program = watchdog.program
        from_program = Signal()
        offered = Mux(in_program, program.valid, queue.bytes.valid)
        m.d.sync += [
            executor.bytes.payload.eq(Mux(in_program, program.payload, queue.bytes.payload)),
            executor.bytes.valid.eq(offered & ~executor.bytes.ready),
            from_program.eq(in_program),
        ]
        with m.If(from_program):
            m.d.comb += [
                executor.may_start.eq(1),
                program.ready.eq(executor.bytes.ready),
                queue.bytes.ready.eq(discarding),
            ]
