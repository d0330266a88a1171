"""The timeline's player by itself, in Amaranth's simulator, with engines that are always free."""

import pytest
from amaranth import Cat

from ledgen_gateware.spec import commands
from ledgen_gateware.spec.timeline import END_OF_MARKS, mark_entry
from ledgen_gateware.timeline.player import Player
from ledgen_gateware.word_memory import MemoryKind
from tests.gateware.engines.harness import simulate, submit

SIZE = 64
BLANK, DIM = commands.CAT4016_BLANK, commands.CAT4016_DIM
CONTROLS = [
    commands.TIMELINE_LOAD,
    commands.TIMELINE_PLAY,
    commands.TIMELINE_START,
    commands.TIMELINE_STOP,
]
CAT4016_LANE = 0b0010
CUE = BLANK.encode(blanked=1)
END = b"\0"
REQUEST_NS = 160
"""From the end of a WAIT to the request. BLANK's pin would move two cycles later."""


def wait(cycles):
    return commands.WAIT.encode(cycles=cycles - 1)


def jump(address):
    return commands.JUMP.encode(address=address)


def run(tmp_path, script, kind=MemoryKind.BLOCK_RAM):
    """`script(ctx, player)` is the testbench. Returns the trace."""
    player = Player([BLANK, DIM, *CONTROLS], memory_kind=kind, block_ram_bytes=SIZE)
    blank, dim = player.requests.cat4016_blank, player.requests.cat4016_dim

    async def testbench(ctx):
        ctx.set(Cat(blank.ready, dim.ready), 0b11)
        await script(ctx, player)

    pins = {
        "blank": blank.valid,
        "dim": dim.valid,
        "sync": player.sync,
        "running": player.running,
        "rose": player.rose,
    }
    return simulate(player, pins, testbench, tmp_path / "pins.vcd")


async def load(ctx, player, address, content):
    request, words = player.direct.timeline_load, player.direct_words
    ctx.set(request.payload.address, address + len(content) - 1)
    ctx.set(request.valid, 1)
    for position, byte in enumerate(content):
        index = len(content) - 1 - position
        await submit(ctx, words, byte=byte, index=index, last=index == 0)
    await ctx.tick().until(request.ready)
    ctx.set(request.valid, 0)


async def start(ctx, player, program, **options):
    await load(ctx, player, 3, jump(12))
    await load(ctx, player, 12, program)
    await submit(ctx, player.direct.timeline_start, chips=CAT4016_LANE, **options)


async def edge(ctx, line, then):
    ctx.set(line, 1)
    await ctx.tick()
    ctx.set(line, 0)
    await ctx.tick().repeat(then)


def test_waits_count_from_1027_cycles_before_sync(tmp_path):
    async def script(ctx, player):
        await start(ctx, player, wait(1027) + CUE + wait(200) + CUE + END)
        await ctx.tick().repeat(1400)

    trace = run(tmp_path, script)
    [(sync, width)] = trace.pulses("sync")
    assert (sync - trace.rises("running")[0], width) == (20 * 1027, 1000)
    assert [time - sync for time in trace.rises("blank")] == [REQUEST_NS, 4000 + REQUEST_NS]
    assert trace.level("running") == 0


def test_a_lane_that_runs_off_the_end_of_memory_ends_there(tmp_path):
    async def script(ctx, player):
        # A lane that wrapped round would play this, and then jump back for more.
        await load(ctx, player, 0, DIM.encode(lit=1))
        await load(ctx, player, SIZE - len(CUE), CUE)
        await start(ctx, player, jump(SIZE - len(CUE)))
        await ctx.tick().repeat(1200)

    trace = run(tmp_path, script)
    assert (len(trace.rises("blank")), trace.rises("dim")) == (1, [])
    assert trace.level("running") == 0


def test_it_rearms_for_each_chosen_edge_and_counts_those_that_it_misses(tmp_path):
    async def script(ctx, player):
        program = wait(1027) + CUE + wait(150 + 275) + jump(18)
        await start(ctx, player, program, on_rise=1, rearm=1, length=150)
        await ctx.tick().repeat(800)
        await edge(ctx, player.fell, then=20)
        for pause in (424, 21, 425, 500):
            await edge(ctx, player.rose, then=pause)
        status = ctx.get(player.status)
        assert (status.timeline_armed, status.timeline_laps, status.timeline_missed) == (1, 3, 1)
        await submit(ctx, player.direct.timeline_stop)
        await edge(ctx, player.rose, then=300)

    trace = run(tmp_path, script)
    first, _, third, fourth, _ = trace.rises("rose")
    assert trace.rises("sync") == [time + 20 * 277 for time in (first, third, fourth)]
    assert trace.rises("blank") == [time + REQUEST_NS for time in trace.rises("sync")]


@pytest.mark.parametrize(("cycles", "waits"), [(753, False), (754, True)])
def test_a_cue_waits_for_the_trigger_from_cycle_754(tmp_path, cycles, waits):
    async def script(ctx, player):
        await start(ctx, player, wait(cycles) + CUE + END, on_rise=1)
        await ctx.tick().repeat(800)
        await edge(ctx, player.rose, 20)

    trace = run(tmp_path, script)
    assert (trace.rises("blank")[0] > trace.rises("rose")[0]) == waits


def test_marks_come_from_the_top_of_a_memory_that_is_otherwise_garbage(tmp_path):
    entries = [mark_entry(100, pulse=True), mark_entry(200, pulse=False)]
    entries += [mark_entry(307, pulse=True), END_OF_MARKS]

    async def script(ctx, player):
        await load(ctx, player, 65_536 - 16, b"".join(reversed(entries)))
        await start(ctx, player, END, marks=1)
        await ctx.tick().repeat(1450)

    trace = run(tmp_path, script, MemoryKind.SPRAM_MODEL)
    zero = trace.rises("sync")[0]
    assert trace.pulses("sync") == [(zero + 20 * cycle, 1000) for cycle in (0, 100, 307)]
    assert trace.falls("running")[0] > trace.falls("sync")[-1]
