"""The whole design, from the UART's pins to the chips'."""

from collections.abc import Callable, Collection
from functools import reduce
from operator import or_

from amaranth import Cat, Const, Elaboratable, Module, Mux, Signal, Value
from amaranth.lib import memory, wiring

from .chips import Chips
from .engines.blank_hold import BlankHold
from .instruments import (
    add_floater,
    add_pattern_player,
    add_recorder,
    capture_data_byte,
    capture_page,
)
from .link.bridge import Bridge
from .link.snapshot import LivePage, shared_snapshot, snapshot
from .logic import Ticker
from .pads import Pad, SimulatedPad
from .pattern.player import PatternPlayer
from .recorder import Recorder
from .spec import pages
from .spec.clock import CLOCK_HZ
from .spec.consistency import check_spec
from .spec.features import ALL_FEATURES, CHIPS, Feature, check_features
from .spec.link import (
    DEEP_QUEUE_BYTES,
    DEFAULT_BAUD,
    MAX_BAUD,
    MIN_BAUD,
    PROTOCOL_REVISION,
    PROTOCOL_VERSION,
    QUEUE_BYTES,
    Failure,
)
from .spec.pages import PAGE_BYTES, Page
from .spec.pins import PROBES, Direction, Pin, pins_of
from .spec.record import Record
from .spec.timeline import MEMORY_BYTES
from .streams import connect_requests, layout_of
from .timeline.player import Player
from .trigger import TriggerInput
from .word_memory import SPRAM_WORDS, WORD_BYTES, MemoryKind, WordMemory


class Generator(Elaboratable):
    """The whole design. It runs in the `sync` domain, which must be 50 MHz.

    It reaches the world only through its `pads`, which `make_pad` makes: one for each pin that
    `spec.pins` gives `features`, and one for each probe that `probes` names. An output goes

        engine -> a pattern's hand-over -> `BlankHold`, for BLANK -> the pad's register -> pin

    and only that register takes a cycle, which is the same for every pin.

    `build_hash` is only reported to the host. `spram` puts the large memories in a UP5K's SPRAM,
    or in a model of it if the generator is `virtual`, and the block RAM that this frees goes to
    the queue. Without it, the timeline has `timeline_bytes` of block RAM, and a capture
    `capture_words`.
    """

    def __init__(
        self,
        features: Feature = ALL_FEATURES,
        *,
        baud: int = DEFAULT_BAUD,
        build_hash: int = 0,
        timeline_bytes: int = MEMORY_BYTES,
        capture_words: int = 256,
        probes: Collection[str] = (),
        spram: bool = False,
        virtual: bool = False,
        make_pad: Callable[[Pin], Pad] = SimulatedPad,
    ) -> None:
        check_spec()
        check_features(features)
        if not MIN_BAUD <= baud <= MAX_BAUD:
            raise ValueError(f"the baud rate must be {MIN_BAUD} to {MAX_BAUD}, not {baud}")
        self._features = features
        self._baud = baud
        self._virtual = virtual
        self._capture_words = capture_words
        self._memory_kind = MemoryKind.BLOCK_RAM
        self._queue_bytes = QUEUE_BYTES
        # A timeline in block RAM leaves none to spare, and the smallest parts have no logic to.
        self._tables_in_ram = spram or Feature.TIMELINE not in features
        if spram:
            self._memory_kind = MemoryKind.SPRAM_MODEL if virtual else MemoryKind.SPRAM
            self._queue_bytes = DEEP_QUEUE_BYTES
            timeline_bytes = SPRAM_WORDS * WORD_BYTES
        self._timeline_bytes = timeline_bytes if Feature.TIMELINE in features else 0
        self._identity = pages.IDENTITY.pack(
            version=PROTOCOL_VERSION,
            revision=1,
            features=features,
            queue_bytes=self._queue_bytes,
            timeline_bytes=min(self._timeline_bytes, pages.MOST_IDENTITY_TIMELINE_BYTES),
            virtual=virtual,
            build_hash=build_hash,
        )
        self._sizes = pages.SIZES.pack(
            timeline_bytes=self._timeline_bytes, revision=PROTOCOL_REVISION
        )
        pins = (*pins_of(features), *(probe for probe in PROBES if probe.name in probes))
        self.pads = {pin.name: make_pad(pin) for pin in pins}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        pads = self.pads
        for name, pad in pads.items():
            m.submodules[f"{name}_pad"] = pad

        m.submodules.millisecond = millisecond = Ticker(CLOCK_HZ // 1000)
        m.submodules.bridge = bridge = Bridge(
            self._features,
            baud=self._baud,
            queue_bytes=self._queue_bytes,
            tables_in_ram=self._tables_in_ram,
        )
        commands = [command for command in bridge.commands if command.feature & CHIPS]
        m.submodules.chips = chips = Chips(self._features, commands)
        m.d.comb += [
            bridge.rx.eq(pads["uart_rx"].i),
            pads["uart_tx"].o.eq(bridge.tx),
            bridge.millisecond.eq(millisecond.tick),
            chips.millisecond.eq(millisecond.tick),
            chips.halted.eq(bridge.halted),
        ]
        levels = self._connect_engines(m, chips)

        if Feature.TRIGGER in self._features:
            m.submodules.trigger = trigger = TriggerInput()
            m.d.comb += trigger.pin.eq(pads["trigger"].i)
            m.d.comb += [chips.trigger_rose.eq(trigger.rose), chips.trigger_fell.eq(trigger.fell)]

        time = Signal(layout_of(pages.TIME))
        if self._timeline_bytes or self._virtual:
            with m.If(millisecond.tick):
                m.d.sync += time.uptime_ms.eq(time.uptime_ms + 1)

        if self._timeline_bytes:
            player = self._add_timeline(m, bridge, chips, time)
            if Feature.TRIGGER in self._features:
                m.d.comb += [player.rose.eq(trigger.rose), player.fell.eq(trigger.fell)]
        else:
            connect_requests(m, bridge.requests, chips.requests)
            wiring.connect(m, bridge.words, chips.words)
            m.d.sync += bridge.failure.eq(reduce(or_, chips.failures))

        instruments: list[Recorder | PatternPlayer] = []
        recorder = pattern = None
        if Feature.CAPTURE in self._features:
            store = WordMemory(self._memory_kind, block_ram_depth=self._capture_words)
            instruments.append(recorder := add_recorder(m, bridge, store, pads))
        if Feature.PATTERN in self._features:
            instruments.append(pattern := add_pattern_player(m, levels, bridge, chips, player))
            add_floater(m, pads, bridge, pattern, player)
            levels = {name: pattern.pins[name] for name in levels}
        if Feature.TRIGGER in self._features:
            for each in instruments:
                m.d.comb += [each.rose.eq(trigger.rose), each.fell.eq(trigger.fell)]

        if Feature.CAT4016 in self._features:
            levels["cat4016_blank"] = _hold_blank(m, levels["cat4016_blank"], chips, pattern)
        self._drive_pads(m, levels)
        self._serve_pages(m, bridge, chips, time, recorder, pattern)
        return m

    def _connect_engines(self, m: Module, chips: Chips) -> dict[str, Value]:
        """Give the engines their inputs. Returns the level that they want on each output."""
        levels = {}
        for name in self.pads:
            if name not in chips.pins:
                continue
            port, pad = getattr(chips, name), self.pads[name]
            if pad.pin.direction is Direction.OUTPUT:
                levels[name] = port
            else:
                m.d.comb += port.eq(pad.i)
            if pad.pin.direction is Direction.OPEN_DRAIN:
                levels[name] = ~getattr(chips, f"{name}_pull")
        return levels

    def _drive_pads(self, m: Module, levels: dict[str, Value]) -> None:
        for name, level in levels.items():
            pad = self.pads[name]
            if pad.pin.direction is Direction.OPEN_DRAIN:
                m.d.comb += pad.oe.eq(~level)
            else:
                m.d.comb += pad.o.eq(level)

    def _add_timeline(self, m: Module, bridge: Bridge, chips: Chips, time: Signal) -> Player:
        commands = [c for c in bridge.commands if c.feature & (CHIPS | Feature.TIMELINE)]
        m.submodules.player = player = Player(
            commands, memory_kind=self._memory_kind, block_ram_bytes=self._timeline_bytes
        )
        connect_requests(m, bridge.requests, player.direct)
        wiring.connect(m, bridge.words, player.direct_words)
        wiring.connect(m, player.requests, chips.requests)
        wiring.connect(m, player.words, chips.words)
        m.d.comb += [
            bridge.refuse.eq(player.owned),
            player.engines_ready.eq(chips.ready),
            self.pads["sync"].o.eq(player.sync),
        ]
        m.d.comb += [time[name].eq(player.status[name]) for name, _ in player.status.shape()]

        # A failure belongs to whoever owns the chip. The timeline keeps its first, and plays on.
        def failure_of(owned: Value) -> Value:
            pairs = zip(owned, chips.failures, strict=True)
            return reduce(or_, (Mux(mine, failure, Failure.NONE) for mine, failure in pairs))

        cue_failure = Signal(Failure)
        m.d.sync += [
            bridge.failure.eq(failure_of(~player.owned)),
            cue_failure.eq(failure_of(player.owned)),
        ]
        with m.If(player.starting | (time.timeline_failure == Failure.NONE)):
            m.d.sync += time.timeline_failure.eq(cue_failure)
        return player

    def _serve_pages(
        self,
        m: Module,
        bridge: Bridge,
        chips: Chips,
        time: Signal,
        recorder: Recorder | None,
        pattern: PatternPlayer | None,
    ) -> None:
        reader = bridge.pages
        number, in_words = reader.page[:-1], reader.page[-1]

        # Each source gives zero unless its page is asked for, so joining them takes only an OR.
        def selected(page: Page, record: Record, value: Value) -> Value:
            padded = Cat(value, Const(0, 8 * record.size - len(value)))
            in_order = [padded.word_select(at, 8) for at in reversed(range(record.size))]
            byte = Signal(8, reset_less=True)
            m.d.sync += byte.eq(Cat(in_order).word_select(reader.index, 8))
            with m.If(number != page):
                m.d.sync += byte.eq(0)
            return byte

        def from_logic(page: Page, content: bytes) -> Value:
            bits = 8 * len(content)
            return selected(page, Record(content=bits), Const(int.from_bytes(content, "big"), bits))

        def from_block_ram(contents: dict[Page, bytes]) -> Value:
            address = Cat(reader.index, number)
            image = bytearray(1 << len(address))
            for page, content in contents.items():
                image[page * PAGE_BYTES : page * PAGE_BYTES + len(content)] = content
            m.submodules.constants = rom = memory.Memory(
                shape=8, depth=len(image), init=image, attrs={"rom_style": "block"}
            )
            read = rom.read_port()
            m.d.comb += read.addr.eq(address)
            return read.data

        contents = {Page.IDENTITY: self._identity, Page.SIZES: self._sizes}
        # These two leave no block RAM to spare. Without them, it is logic that may be short.
        if self._features & (Feature.GREYSCALE | Feature.TIMELINE):
            constants = [from_logic(page, content) for page, content in contents.items()]
        else:
            constants = [from_block_ram(contents)]

        status = Signal(layout_of(pages.CHIPS))
        m.d.comb += [status.eq(chips.status), status.watchdog_armed.eq(bridge.watchdog_armed)]
        chips_page = LivePage(Page.CHIPS, pages.CHIPS, status.as_value())
        time_page = LivePage(Page.TIME, pages.TIME, time.as_value())
        if self._timeline_bytes:
            live = [shared_snapshot(m, reader, chips_page, time_page)]
        elif Feature.RAMPS in self._features:
            live = [snapshot(m, reader, chips_page), snapshot(m, reader, time_page)]
        else:
            # Nothing of the chips' that is wider than a bit changes between commands.
            live = [selected(*chips_page), snapshot(m, reader, time_page)]
        responses, responses_value = pages.RESPONSES, chips.responses.as_value()
        if Feature.PWM_LOCK in self._features:
            lock_bits = 8 * pages.LOCK.size
            responses = Record(responses=responses.bits, lock=lock_bits)
            responses_value = Cat(
                chips.lock, Const(0, lock_bits - pages.LOCK.bits), responses_value
            )
        sources = [
            *constants,
            *live,
            selected(Page.RESPONSES, responses, responses_value),
        ]
        if Feature.PACING in self._features:
            wants_stamps = Signal(reset_less=True)
            m.d.sync += wants_stamps.eq(number == Page.STAMPS)
            m.d.comb += chips.log_address.eq(Cat(reader.index, bridge.reply_number))
            sources.append(Mux(wants_stamps, chips.log_byte, 0))
        if recorder is not None:
            page = capture_page(m, recorder, self.pads)
            sources.append(selected(Page.CAPTURE, pages.CAPTURE, page))
            sources.append(capture_data_byte(m, recorder, bridge))
        if pattern is not None:
            sources.append(selected(Page.PATTERN, pages.PATTERN, pattern.status.as_value()))

        m.d.comb += chips.record_address.eq(Cat(reader.index, number))
        m.d.sync += reader.byte.eq(Mux(in_words, chips.record_byte, reduce(or_, sources)))


def _hold_blank(m: Module, wanted: Value, chips: Chips, pattern: PatternPlayer | None) -> Value:
    """It comes after the hand-over, which darkens BLANK wherever a pattern is cut off."""
    m.submodules.blank_hold = blank = BlankHold()
    m.d.comb += [blank.hold.eq(chips.pulses.blank_hold), blank.wanted.eq(wanted)]
    if pattern is not None:
        is_returning = (pattern.returning & Feature.CAT4016).any()
        m.d.comb += blank.exact.eq(pattern.held.cat4016_blank & ~is_returning)
    return blank.level
