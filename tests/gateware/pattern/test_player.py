"""The pattern player by itself, on words that the host's encoder makes."""

import random

import numpy as np
import pytest
from amaranth import Module, Signal
from amaranth.lib.memory import Memory
from amaranth.sim import Simulator

from ledgen._instruments.pattern import words as encoder
from ledgen._waveform.signal import Signal as Waveform
from ledgen_gateware.pattern.player import PatternPlayer
from tests.gateware.engines.harness import submit

PIN, PIN_BIT, CHIP_BIT = "cat4016_clk", 0b10, 0b10
CYCLE_PS = 20_000


def play(stays, cycles, *, loop=False, script=None, **trigger):
    """`stays` are the cycles for which PIN is high, low, high... Returns its edges' cycles."""
    times = np.cumsum([0, *stays]) * CYCLE_PS
    end = int(times[-1])
    times = times[:-1] if loop else times
    signal = Waveform(times, (1 - np.arange(len(times)) % 2).astype(np.uint8), end)
    words = encoder.encode({PIN: signal}, {PIN: 0}, end=end, loop=loop)

    m = Module()
    m.submodules.dut = dut = PatternPlayer(depth=128)
    m.submodules.memory = memory = Memory(shape=32, depth=128, init=map(int.from_bytes, words))
    port, address = memory.read_port(), Signal.like(dut.address)
    with m.If(dut.fetch):
        m.d.sync += address.eq(dut.address)
    m.d.comb += [port.addr.eq(address), port.en.eq(dut.fetch), dut.word.eq(port.data)]
    edges = []

    async def testbench(ctx):
        await submit(ctx, dut.play, pins=PIN_BIT, chips=CHIP_BIT, loop=loop, **trigger)
        for cycle in range(cycles):
            if script:
                script(ctx, dut, cycle)
            if ctx.get(dut.pins[PIN]) != len(edges) % 2:
                edges.append(cycle)
            await ctx.tick()
        assert ctx.get(dut.owned) == (CHIP_BIT if loop and not script else 0)

    simulator = Simulator(m)
    simulator.add_clock(20e-9)
    simulator.add_testbench(testbench)
    simulator.run()
    return edges


def test_it_plays_a_change_in_every_cycle_and_any_gap():
    stays = random.Random(2).choices([1, 1, 1, 2, 3, 20], k=99)
    assert np.diff(play(stays, sum(stays) + 30)).tolist() == stays


@pytest.mark.parametrize("stays", [[1, 1], [1, 2], [5, 1], [1, 1, 1, 1], [2, 1, 1, 9]])
def test_a_loop_has_no_seam(stays):
    played = np.diff(play(stays, 10 * sum(stays) + 10, loop=True)).tolist()
    assert played[: 9 * len(stays)] == stays * 9


def test_coarse_words_are_exact(monkeypatch):
    monkeypatch.setattr(encoder, "_MOST_COUNTS", 1024)  # so that they are needed soon
    stays = [1025, 1026, 1, 2049, 1, 3000]
    assert np.diff(play(stays, sum(stays) + 30)).tolist() == stays


def test_it_starts_a_fixed_time_after_the_chosen_edge():
    def script(ctx, dut, cycle):
        ctx.set(dut.fell, cycle == 10)
        ctx.set(dut.rose, cycle in (40, 46))

    assert play([3, 2, 1], 80, script=script, on_rise=1) == [44, 47, 49, 50]


def test_a_load_freezes_a_loop_and_the_engine_has_the_pin_after_three_ticks():
    def script(ctx, dut, cycle):
        ctx.set(dut.overwriting, cycle == 30)
        ctx.set(dut.millisecond, cycle % 50 == 0)

    assert play([20, 2], 200, loop=True, script=script)[-2:] == [26, 152]
