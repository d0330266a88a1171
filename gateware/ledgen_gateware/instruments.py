"""Wires the recorder, the pattern player and the floating of pads into the generator."""

from collections.abc import Collection, Mapping

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.utils import exact_log2

from .chips import Chips
from .link.bridge import Bridge
from .pads import EdgeFloater, Pad
from .pattern.player import PatternPlayer
from .recorder import Recorder
from .spec import pages
from .spec.capture import PADS
from .spec.features import Feature
from .spec.link import Failure
from .spec.pages import Page
from .spec.pattern import OUTPUTS
from .spec.pins import PROBES, Direction
from .streams import connect_request, layout_of
from .timeline.player import Player
from .word_memory import WORD_BYTES, WordMemory

_BYTE_IN_WORD_BITS = exact_log2(WORD_BYTES)


def add_recorder(
    m: Module, bridge: Bridge, memory: WordMemory, pads: Mapping[str, Pad]
) -> Recorder:
    m.submodules.recorder = recorder = Recorder(memory)
    connect_request(m, bridge.requests.capture_start, recorder.start)
    connect_request(m, bridge.requests.capture_stop, recorder.stop)
    m.d.comb += [recorder.pads[name].eq(pad.i) for name, pad in pads.items() if name in PADS]
    return recorder


def capture_page(m: Module, recorder: Recorder, probes: Collection[str]) -> Value:
    page = Signal(layout_of(pages.CAPTURE))
    m.d.comb += [
        page.probes.eq(Cat(probe.name in probes for probe in PROBES)),
        page.address_bits.eq(len(recorder.address)),
        page.armed.eq(recorder.armed),
        page.recording.eq(recorder.recording),
        page.changed.eq(recorder.changed),
        page.overflowed.eq(recorder.overflowed),
        page.last_word.eq(recorder.last_word),
    ]
    return page.as_value()


def capture_data_byte(m: Module, recorder: Recorder, bridge: Bridge) -> Value:
    """The byte of CAPTURE_DATA that a reply wants, two cycles later. It is zero for other pages."""
    reader = bridge.pages
    asked = Signal(reset_less=True)
    byte = Signal(8, reset_less=True)
    m.d.comb += recorder.address.eq(Cat(reader.index[_BYTE_IN_WORD_BITS:], reader.offset))
    high_byte_first = ~reader.index[:_BYTE_IN_WORD_BITS]
    m.d.sync += [
        asked.eq(reader.page == Page.CAPTURE_DATA),
        byte.eq(Mux(asked, recorder.word.word_select(high_byte_first, 8), 0)),
    ]
    return byte


def add_pattern_player(
    m: Module, levels: Mapping[str, Value], bridge: Bridge, chips: Chips, timeline: Player
) -> PatternPlayer:
    """It is given the engines' `levels`, and overrides what `timeline` alone has wired."""
    m.submodules.pattern = pattern = PatternPlayer(timeline.memory_bytes // WORD_BYTES)
    requests = bridge.requests
    connect_request(m, requests.pattern_play, pattern.play)
    connect_request(m, requests.pattern_stop, pattern.stop)

    m.d.comb += [pattern.engines[name].eq(level) for name, level in levels.items()]

    # The two share a memory, so they take turns. A timeline starts with every pin handed back.
    all_back = Signal(init=1)
    m.d.sync += all_back.eq(~pattern.held.as_value().any())
    m.d.comb += [
        timeline.reader.address.eq(pattern.address),
        timeline.reader_stalls.eq(~pattern.fetch),
        pattern.word.eq(timeline.reader.word),
        pattern.overwriting.eq(requests.timeline_load.valid),
        pattern.evict.eq(requests.timeline_play.valid | requests.timeline_start.valid),
        timeline.engines_ready.eq(chips.ready & all_back),
        pattern.millisecond.eq(chips.millisecond),
        pattern.cut.eq(chips.status.cat4026_cut),
        pattern.derate.eq(chips.status.cat4026_derated),
        chips.held.eq(pattern.held),
        bridge.refuse.eq(
            timeline.owned | pattern.owned | Mux(timeline.running, Feature.PATTERN, 0)
        ),
        bridge.hold.eq(pattern.left_held),
        pattern.awaited.eq(bridge.awaited),
    ]

    pattern_was_last = Signal()
    m.d.sync += pattern_was_last.eq((pattern_was_last | pattern.active) & ~timeline.running)
    with m.If(pattern_was_last):
        m.d.comb += bridge.refusal.eq(Failure.PATTERN_PLAYING)
    return pattern


def add_floater(
    m: Module, pads: Mapping[str, Pad], bridge: Bridge, pattern: PatternPlayer, timeline: Player
) -> None:
    """It floats `sync`, and the push-pull pins that a pattern holds. An engine's edges stay."""
    names = [pin.name for pin in OUTPUTS if pin.name in pads and pin.direction is Direction.OUTPUT]
    m.submodules.floater = floater = EdgeFloater(1 + len(names))
    connect_request(m, bridge.requests.pads_float, floater.setting)
    m.d.comb += [
        floater.playing.eq(pattern.active | timeline.running),
        floater.levels.eq(Cat(timeline.sync, *(pattern.pins[name] for name in names))),
        pads["sync"].oe.eq(~floater.floating[0]),
    ]
    for name, floating in zip(names, floater.floating[1:], strict=True):
        m.d.comb += pads[name].oe.eq(~(floating & pattern.held[name]))
