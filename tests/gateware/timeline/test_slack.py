"""A lane's count of the time left, against plain arithmetic."""

import random

import pytest
from amaranth.sim import Simulator

from ledgen_gateware.timeline.slack import Slack

SETTLING_CYCLES = 6


def follow(waits, *, seed, cycles_after):
    """Feed `waits` at uneven times, with pauses, and judge `used_up` in every settled cycle."""
    slack, rng = Slack(), random.Random(seed)
    seen = set()

    async def testbench(ctx):
        left = 2

        async def tick(judged):
            nonlocal left
            if judged:
                assert ctx.get(slack.used_up) == (left < 0)
                seen.add(left < 0)
            left -= not ctx.get(slack.paused)
            await ctx.tick()

        for _ in range(SETTLING_CYCLES):
            await tick(judged=False)
        for wait in waits:
            ctx.set(slack.paused, rng.random() < 0.3)
            for byte in (wait % 2**40).to_bytes(5, "big"):
                for _ in range(rng.choice([3, 7])):
                    await tick(judged=False)
                ctx.set(slack.byte, byte)
                ctx.set(slack.strobe, 1)
                await tick(judged=False)
                ctx.set(slack.strobe, 0)
            left += wait + 1
            ctx.set(slack.paused, 0)
            for cycle in range(SETTLING_CYCLES + rng.randrange(cycles_after)):
                await tick(judged=cycle >= SETTLING_CYCLES)

    simulator = Simulator(slack)
    simulator.add_clock(20e-9)
    simulator.add_testbench(testbench)
    simulator.run()
    return seen


@pytest.mark.parametrize("seed", range(2))
def test_it_is_used_up_in_the_exact_cycle_however_late_the_cues_before(seed):
    rng = random.Random(seed)
    waits = [rng.randrange(380) for _ in range(20)]
    assert follow(waits, seed=seed, cycles_after=300) == {False, True}


def test_carries_reach_every_byte():
    # A wait of hours cannot be sat out, so the next one takes it back, by wrapping around.
    rng = random.Random(0)
    waits = []
    for long in (2**16 - 1, 2**24, 2**32 - 1, 2**38 - 1, *(rng.getrandbits(38) for _ in range(12))):
        waits += [long, 320 - long]
    assert follow(waits, seed=0, cycles_after=300) == {False, True}
