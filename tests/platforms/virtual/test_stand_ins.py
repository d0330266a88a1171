import random

import pytest
from amaranth.sim import Simulator

from ledgen_platforms.virtual.stand_ins import I2CTarget, ShiftChain


def simulate(stand_in, testbench):
    simulator = Simulator(stand_in)
    simulator.add_clock(20e-9)
    simulator.add_testbench(testbench)
    simulator.run()


def shift(bits, *, chips, half_period=1, min_period=2):
    """SOUT as it is one cycle after each rise of CLK."""
    chain, seen = ShiftChain(), []

    async def testbench(ctx):
        ctx.set(chain.bits, 16 * chips)
        ctx.set(chain.min_period, min_period)
        for bit in bits:
            ctx.set(chain.clk, 0)
            ctx.set(chain.sin, bit)
            await ctx.tick().repeat(half_period)
            ctx.set(chain.clk, 1)
            assert ctx.get(chain.sout) == (seen[-1] if seen else 0)
            await ctx.tick().repeat(half_period)
            seen.append(ctx.get(chain.sout))

    simulate(chain, testbench)
    return seen


@pytest.mark.parametrize("chips", [1, 3, 64])
def test_a_bit_reaches_sout_on_the_last_of_sixteen_clocks_a_chip(chips):
    bits = random.Random(chips).choices((0, 1), k=64)
    padding = [0] * (16 * chips - 1)
    assert shift(bits + padding, chips=chips) == padding + bits


@pytest.mark.parametrize(
    ("min_period", "expected"), [(4, [0, 1, 1, 0, 1, 0]), (5, [0, 0, 1, 0, 0, 0])]
)
def test_a_chain_loses_bits_only_above_its_clock_rate(min_period, expected):
    bits = [0, 1, 1, 0, 1, 0] + [0] * 15
    assert shift(bits, chips=1, half_period=2, min_period=min_period)[15:] == expected


class Controller:
    def __init__(self, ctx, target):
        self.ctx, self.target = ctx, target
        ctx.set(target.present, 1)
        ctx.set(target.address, 0x38)
        ctx.set(target.second_address, 0x38)

    async def drive(self, scl, sda):
        for _ in range(3):
            self.ctx.set(self.target.scl, scl and not self.ctx.get(self.target.scl_pull))
            self.ctx.set(self.target.sda, sda and not self.ctx.get(self.target.sda_pull))
            await self.ctx.tick()

    async def clock(self, sda):
        await self.drive(0, sda)
        await self.drive(1, sda)
        return self.ctx.get(self.target.sda)

    async def write(self, *octets):
        """A start and some bytes. Returns whether each was acknowledged."""
        await self.clock(1)
        await self.drive(1, 0)
        acknowledged = []
        for octet in octets:
            for bit in reversed(range(8)):
                assert await self.clock(octet >> bit & 1) == octet >> bit & 1
            acknowledged.append(not await self.clock(1))
        return acknowledged


def test_the_target_acknowledges_only_writes_to_its_address():
    target = I2CTarget()

    async def testbench(ctx):
        controller = Controller(ctx, target)
        assert await controller.write(0x70, 0xAF, 0xFF) == [True, True, True]
        assert await controller.write(0x72, 0x70) == [False, False]
        assert await controller.write(0x71) == [False]
        assert await controller.write(0x70) == [True]
        ctx.set(target.second_address, 0x39)
        assert await controller.write(0x72, 0x70) == [True, True]
        assert await controller.write(0x70) == [True]
        ctx.set(target.present, 0)
        assert await controller.write(0x70) == [False]

    simulate(target, testbench)


@pytest.mark.parametrize("cycles", [0, 2, 50])
def test_the_target_stretches_from_the_fall_that_ends_its_acknowledge(cycles):
    target = I2CTarget()

    async def testbench(ctx):
        ctx.set(target.stretch, cycles)
        await Controller(ctx, target).write(0x70)
        ctx.set(target.scl, 0)
        held = []
        for _ in range(60):
            await ctx.tick()
            held.append(ctx.get(target.scl_pull))
        assert held == [cycle < cycles for cycle in range(1, 61)]

    simulate(target, testbench)


def test_a_stuck_target_lets_go_after_its_clocks_and_then_works():
    target = I2CTarget()

    async def testbench(ctx):
        controller = Controller(ctx, target)
        ctx.set(target.stuck_clocks, 3)
        for _ in range(2):
            await controller.drive(1, 1)
            assert [await controller.clock(1) for _ in range(4)] == [0, 0, 1, 1]
            assert await controller.write(0x70) == [True]
            ctx.set(target.restick, 1)
            await ctx.tick()
            ctx.set(target.restick, 0)

    simulate(target, testbench)
