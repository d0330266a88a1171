"""`Greyscale` and `Pacer` in front of a `Cat4016`, wired as in the bitstream."""

import random
from itertools import groupby

import pytest

from ledgen.check import assert_ok
from ledgen_gateware.chips import Chips
from ledgen_gateware.spec.cat4016 import refresh_timing
from ledgen_gateware.spec.commands import LINK_COMMANDS
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.link import Failure
from tests.gateware.engines.harness import simulate, submit
from tests.greyscale import exposures, refreshes
from tests.trace import gaps

FEATURES = Feature.CAT4016 | Feature.GREYSCALE | Feature.PACING
TICK_NS = 5120


class Chain:
    def __init__(self):
        self.chips = Chips(FEATURES, [c for c in LINK_COMMANDS if c.feature in FEATURES])
        self.requests = self.chips.requests
        self.failure = self.chips.failures[1]

    def run(self, testbench, vcd):
        names = [f"cat4016_{pin}" for pin in ("clk", "sin", "latch", "blank")]
        pins = {name: getattr(self.chips, name) for name in names}
        return simulate(self.chips, pins, testbench, vcd)

    async def with_words(self, ctx, request, words, **payload):
        """`words` has the nearest chip's first."""
        ctx.set(request.payload, payload)
        ctx.set(request.valid, 1)
        for index in reversed(range(2 * len(words))):
            byte = words[index // 2] >> 8 * (index % 2) & 0xFF
            await submit(ctx, self.chips.words, byte=byte, index=index, last=index == 0)
        return await submit(ctx, request, self.failure, **payload)

    async def load(self, ctx, codes, depth):
        for plane in range(depth):
            bits = sum((code >> plane & 1) << channel for channel, code in enumerate(codes))
            words = [bits >> first & 0xFFFF for first in range(0, len(codes), 16)]
            await self.with_words(ctx, self.requests.greyscale_load, words, plane=plane)

    async def show(self, ctx, codes, depth, slot):
        await self.load(ctx, codes, depth)
        last_word = len(codes) // 16 - 1
        await submit(ctx, self.requests.greyscale_show, depth=depth, last_word=last_word, slot=slot)

    async def wait(self, ctx, tick):
        await submit(ctx, self.requests.pacing_wait, minus_tick=-tick % 2**32)

    async def stamp(self, ctx, entry, restart=0):
        await submit(ctx, self.requests.pacing_stamp, entry=entry, restart=restart)
        stamp = 0
        for byte in range(4):
            ctx.set(self.chips.log_address, 4 * entry + byte)
            await ctx.tick()
            stamp |= ctx.get(self.chips.log_byte) << 8 * byte
        return stamp


@pytest.fixture
def chain():
    return Chain()


def test_each_frame_is_shown_whole_with_exact_on_times(chain, bench):
    frames = [random.Random(seed).choices(range(16), k=32) for seed in range(3)]

    async def testbench(ctx):
        for codes in frames:
            await chain.show(ctx, codes, depth=4, slot=10)
        await ctx.delay(35e-6)

    seen = refreshes(chain.run(testbench, bench.vcd), chips=2, depth=4)
    assert [codes for codes, _ in groupby(codes for _, codes in seen)] == frames
    assert_ok(bench.vcd)


def test_a_write_ends_greyscale_after_a_whole_refresh_with_no_flash(chain, bench):
    async def testbench(ctx):
        await chain.show(ctx, [1, 2] + [0] * 14, depth=2, slot=5)
        await chain.with_words(ctx, chain.requests.cat4016_write, [0xF000])
        await ctx.delay(2e-6)
        await submit(ctx, chain.requests.cat4016_blank, blanked=1)

    *planes, (_, _, written) = exposures(chain.run(testbench, bench.vcd), chips=1)
    assert [(width, words) for _, width, words in planes] == [(100, [1]), (200, [2])]
    assert written == [0xF000]


def test_illegal_arguments_fail_and_move_no_pin(chain, bench):
    async def testbench(ctx):
        load, show = chain.requests.greyscale_load, chain.requests.greyscale_show
        assert await chain.with_words(ctx, load, [1], plane=12) == Failure.OUT_OF_RANGE
        for depth, slot in ((0, 1), (13, 1), (1, 0)):
            await ctx.tick()
            outcome = await submit(ctx, show, chain.failure, depth=depth, slot=slot)
            assert outcome == Failure.OUT_OF_RANGE
        await ctx.delay(3e-6)

    assert chain.run(testbench, bench.vcd).moved() == []


@pytest.mark.parametrize(
    ("chips", "slowdown", "depth", "slot"),
    [(1, 0, 1, 1), (1, 0, 1, 300), (1, 0, 6, 7), (3, 0, 4, 40), (1, 2, 3, 60), (2, 5, 2, 1)],
)
def test_the_host_knows_how_long_a_refresh_takes(chain, bench, chips, slowdown, depth, slot):
    timing = refresh_timing(chips, slowdown, depth, slot)

    async def testbench(ctx):
        await submit(ctx, chain.requests.cat4016_clock, slowdown=slowdown)
        await chain.show(ctx, [1] * 16 * chips, depth, slot)
        await ctx.tick().repeat(3 * timing.whole)

    starts = chain.run(testbench, bench.vcd).falls("cat4016_blank")
    assert starts[depth] - starts[0] == 20 * timing.whole
    assert gaps(starts)[depth - 1] == 20 * timing.last_plane


def test_a_frame_waits_for_its_tick_and_its_stamp_is_never_too_early(chain, bench):
    stamps = []

    async def testbench(ctx):
        await chain.show(ctx, [0] * 16, depth=1, slot=1)
        await chain.stamp(ctx, entry=0, restart=1)
        for entry, tick in ((1, 4), (63, 9), (2, 3)):
            await chain.load(ctx, [entry >> bit & 1 for bit in range(16)], depth=1)
            await chain.wait(ctx, tick)
            await submit(ctx, chain.requests.greyscale_show, depth=1, slot=1)
            stamps.append(await chain.stamp(ctx, entry))

    shown = exposures(chain.run(testbench, bench.vcd), chips=1)
    zero, *lit = (next(group)[0] for _, group in groupby(shown, key=lambda each: each[2]))
    ticks = [(time - zero) / TICK_NS for time in lit]
    assert 4 < ticks[0] < 6.5
    assert 9 < ticks[1] < 11.5
    assert ticks[2] - ticks[1] < 3.5, "a tick that has passed is not waited for"
    # The clock restarts up to a tick after the first frame is lit.
    assert all(stamp - 1 < tick < stamp + 1 for stamp, tick in zip(stamps, ticks, strict=True))


@pytest.mark.parametrize(
    ("tick", "waits"), [(2**16, True), (2**31 - 1, True), (-(2**16), False), (9 - 2**31, False)]
)
def test_half_of_the_clock_is_the_future_and_a_halt_ends_the_wait(chain, bench, tick, waits):
    async def testbench(ctx):
        wait = chain.requests.pacing_wait
        ctx.set(wait.payload.minus_tick, -tick % 2**32)
        ctx.set(wait.valid, 1)
        for halted in (0, 1):
            ctx.set(chain.chips.halted, halted)
            readies = [(await ctx.tick().sample(wait.ready))[-1] for _ in range(270)]
            assert any(readies) == (halted or not waits)

    chain.run(testbench, bench.vcd)
