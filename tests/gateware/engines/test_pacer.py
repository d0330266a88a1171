"""A `Pacer` by itself: its clock, as its waits and its log show it."""

import pytest

from ledgen_gateware.engines.pacer import Pacer
from ledgen_gateware.spec.cat4016 import STAMP_BYTES, TICK_CYCLES
from tests.gateware.engines.harness import simulate
from tests.verify.proofs.internals import Internals


class Rig:
    def __init__(self, vcd):
        self.pacer = Pacer()
        self._inside = Internals(self.pacer)
        self._vcd = vcd

    def run(self, testbench):
        async def from_mid_tick(ctx):
            await ctx.tick().repeat(TICK_CYCLES // 2)
            await testbench(ctx, self.pacer)

        simulate(self._inside, {"ready": self.pacer.wait.ready}, from_mid_tick, self._vcd)

    def set_clock(self, ctx, ticks):
        """Between two ticks. It would take hours to count so far."""
        ctx.set(self._inside.ring, ticks)

    async def tick(self, ctx):
        """Let one tick pass, and return the requests that it completed."""
        requests = {"wait": self.pacer.wait, "stamp": self.pacer.stamp}
        completed = []
        for _ in range(TICK_CYCLES):
            ready = [name for name, request in requests.items() if ctx.get(request.ready)]
            await ctx.tick()
            for name in ready:
                ctx.set(requests[name].valid, 0)
            completed += ready
        return completed

    async def stamp(self, ctx, entry, restart=0):
        offer(ctx, self.pacer.stamp, entry=entry, restart=restart)
        assert await self.tick(ctx) == ["stamp"]

    async def log(self, ctx, entries):
        log = bytearray()
        for address in range(entries * STAMP_BYTES):
            ctx.set(self.pacer.log_address, address)
            await ctx.tick()
            log.append(ctx.get(self.pacer.log_byte))
        starts = range(0, len(log), STAMP_BYTES)
        return [int.from_bytes(log[at : at + STAMP_BYTES], "little") for at in starts]


def offer(ctx, request, **payload):
    ctx.set(request.payload, payload)
    ctx.set(request.valid, 1)


@pytest.fixture
def rig(bench):
    return Rig(bench.vcd)


@pytest.mark.parametrize("wrap", [2**8, 2**16, 2**24, 2**32])
def test_the_clock_carries_into_each_byte_and_wraps_to_zero(rig, wrap):
    async def testbench(ctx, pacer):
        rig.set_clock(ctx, wrap - 2)
        for entry in range(3):
            await rig.stamp(ctx, entry)
        assert await rig.log(ctx, 3) == [(wrap + step) % 2**32 for step in (-1, 0, 1)]

    rig.run(testbench)


def test_a_stamp_waits_for_its_frame_and_only_then_restarts_the_clock(rig):
    async def testbench(ctx, pacer):
        ctx.set(pacer.frame_pending, 1)
        offer(ctx, pacer.stamp, entry=0, restart=1)
        assert await rig.tick(ctx) == []
        ctx.set(pacer.frame_pending, 0)
        assert await rig.tick(ctx) == ["stamp"]
        assert await rig.tick(ctx) == []
        await rig.stamp(ctx, 1)
        await rig.stamp(ctx, 2)
        assert await rig.log(ctx, 4) == [2, 2, 3, 0]

    rig.run(testbench)


@pytest.mark.parametrize("awaited", [3, 2**8, 2**16, 2**24, 2**31, 2**32])
def test_a_wait_ends_at_its_very_tick(rig, awaited):
    async def testbench(ctx, pacer):
        rig.set_clock(ctx, awaited - 3)
        offer(ctx, pacer.wait, minus_tick=-awaited % 2**32)
        assert [await rig.tick(ctx) for _ in range(4)] == [[], [], ["wait"], []]

    rig.run(testbench)


@pytest.mark.parametrize(("passed_by", "completed"), [(2**31 - 1, ["wait"]), (2**31, [])])
def test_exactly_half_of_the_clock_is_the_past(rig, passed_by, completed):
    async def testbench(ctx, pacer):
        rig.set_clock(ctx, passed_by)
        offer(ctx, pacer.wait, minus_tick=2**32 - 1)
        assert await rig.tick(ctx) == completed

    rig.run(testbench)


def test_giving_up_ends_a_wait_but_completes_none_that_was_not_asked_for(rig):
    async def testbench(ctx, pacer):
        offer(ctx, pacer.wait, minus_tick=-100 % 2**32)
        assert await rig.tick(ctx) == []
        ctx.set(pacer.give_up, 1)
        assert [await rig.tick(ctx) for _ in range(2)] == [["wait"], []]

    rig.run(testbench)


@pytest.mark.parametrize("offset", range(-2, STAMP_BYTES + 3))
def test_a_request_that_comes_during_a_turn_is_served_whole(rig, offset):
    async def testbench(ctx, pacer):
        rig.set_clock(ctx, 0x04030200)
        await ctx.tick().repeat(TICK_CYCLES // 2 + offset)
        offer(ctx, pacer.stamp, entry=0)
        offer(ctx, pacer.wait, minus_tick=-0x04030300 % 2**32)
        assert await rig.tick(ctx) + await rig.tick(ctx) == ["stamp"]
        assert await rig.log(ctx, 1) == [0x04030201 if offset <= 0 else 0x04030202]

    rig.run(testbench)
