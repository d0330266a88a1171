"""The recorder by itself, with the host's decoder reading its memory."""

import random

import pytest
from amaranth.sim import Simulator

from ledgen._instruments.capture.words import decode
from ledgen_gateware.recorder import Recorder
from ledgen_gateware.spec import capture as spec
from ledgen_gateware.word_memory import MemoryKind, WordMemory
from tests.gateware.engines.harness import submit

PINS = ("cat4016_clk", "cat4016_sin", "probe0")
CYCLE_PS = 20_000


def record(script, *, depth=64, **trigger):
    """Returns the words, and whether they overflowed. `script` runs between start and stop."""
    dut = Recorder(WordMemory(MemoryKind.BLOCK_RAM, block_ram_depth=depth), gap_bits=1)
    outcome = []

    async def testbench(ctx):
        await submit(ctx, dut.start, pins=sum(1 << spec.PADS.index(p) for p in PINS), **trigger)
        await ctx.tick().repeat(5)
        await script(ctx, dut)
        await ctx.tick().repeat(5)
        await submit(ctx, dut.stop)
        await ctx.tick().repeat(5)
        overflowed, words = bool(ctx.get(dut.overflowed)), []
        for address in range(depth if overflowed else ctx.get(dut.last_word) + 1):
            ctx.set(dut.address, address)
            await ctx.tick()
            words.append(ctx.get(dut.word))
        outcome.extend([words, overflowed])

    simulator = Simulator(dut)
    simulator.add_clock(20e-9)
    simulator.add_testbench(testbench)
    simulator.run()
    return outcome


def toggling(pin, gaps):
    async def script(ctx, dut):
        for gap in [*gaps, 1]:
            ctx.set(dut.pads[pin], not ctx.get(dut.pads[pin]))
            await ctx.tick().repeat(gap)

    return script


def gaps_of(pin, words, overflowed):
    memory = b"".join(word.to_bytes(4) for word in words)
    times = decode(memory, {pin: pin}, overflowed=overflowed)[pin].changes
    return ((times[1:] - times[:-1]) // CYCLE_PS).tolist()


def test_every_change_is_timed_exactly_even_back_to_back():
    gaps = random.Random(1).choices([1, 1, 1, 2, 3, 17], k=50)
    words, overflowed = record(toggling("cat4016_clk", gaps))
    assert (len(words), overflowed) == (1 + 51 + 1, False)
    assert gaps_of("cat4016_clk", words, overflowed) == gaps


def test_a_pad_that_was_not_chosen_takes_no_word():
    words, _ = record(toggling("cat4026_flt_oca_n", [1, 2, 3]))  # it shares probe0's channel
    assert [word >> 20 for word in words] == [0, 0]


@pytest.mark.parametrize(("changes", "overflows"), [(14, False), (15, True), (40, True)])
def test_it_overflows_only_when_a_word_is_lost_and_keeps_the_first(changes, overflows):
    gaps = list(range(1, changes))
    words, overflowed = record(toggling("probe0", gaps), depth=16)
    assert overflowed == overflows
    assert gaps_of("probe0", words, overflowed) == gaps[:14]


def test_it_waits_for_the_chosen_edge_of_the_trigger():
    async def script(ctx, dut):
        for edge, gaps in ((dut.rose, [7, 7]), (dut.fell, [3, 4])):
            assert ctx.get(dut.armed)
            ctx.set(edge, 1)
            await ctx.tick()
            ctx.set(edge, 0)
            await toggling("cat4016_sin", gaps)(ctx, dut)
        assert ctx.get(dut.recording)
        assert ctx.get(dut.changed)

    assert gaps_of("cat4016_sin", *record(script, on_fall=1))[-2:] == [3, 4]
    assert len(record(toggling("cat4016_sin", [5]), on_rise=1)[0]) == 1


def test_gaps_around_each_wrap_of_the_counters_are_exact(monkeypatch):
    """With a time of 5 bits and at most 3 wraps to a gap's word, so that both run over soon."""
    monkeypatch.setattr(spec, "GAP_CYCLES", 31)
    monkeypatch.setattr(spec, "WORD", type(spec.WORD)(levels=12, time=5))
    gaps = [wraps * 31 + extra for wraps in range(1, 6) for extra in (-2, -1, 0, 1, 2)]
    words, overflowed = record(toggling("cat4016_clk", gaps))
    assert gaps_of("cat4016_clk", words, overflowed) == gaps

    gap_words = sum(-(-((gap - 1) // 31) // 3) for gap in gaps)
    assert len(words) == 1 + 26 + 1 + gap_words
