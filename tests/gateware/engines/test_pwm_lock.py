"""Which edges of the trigger a `PwmLock` follows, judged by the periods on the PWM pin."""

from itertools import pairwise

import pytest
from amaranth import Module
from amaranth.lib import wiring

from ledgen_gateware.engines.cat4026 import Cat4026
from ledgen_gateware.engines.pwm_lock import PwmLock
from ledgen_gateware.spec.cat4026 import CLEARING_LOW_NS, LOCK_DELAY_BITS
from ledgen_gateware.spec.clock import cycles_lasting
from tests.gateware.engines.harness import simulate, submit
from tests.trace import gaps

SLOW_HZ = 1_000_000
"""It makes a period of 200 cycles legal, and half of one too, so that a test takes few cycles."""


@pytest.fixture
def periods_after(bench):
    """Plays `events` to a lock, and gives the cycles between the PWM's rises.

    An event is "rose", "fell", "shutdown" or a new setting, under its cycle. Cycle 0 has a rising
    edge, which starts the first of the periods.
    """

    def run(events, *, until, period=200, clock_hz=SLOW_HZ, **setting):
        m = Module()
        m.submodules.engine = engine = Cat4026(clock_hz, lockable=True)
        m.submodules.lock = lock = PwmLock()
        wiring.connect(m, lock.phase, engine.phase)

        async def send(ctx, event):
            """It takes one cycle."""
            if isinstance(event, dict):
                assert ctx.get(lock.setting.ready)
                await submit(ctx, lock.setting, **event)
                ctx.set(lock.setting.payload, {})
            elif event == "shutdown":
                ctx.set(engine.shutdown.valid, 1)
                await ctx.tick()
            else:
                ctx.set(getattr(lock, event), 1)
                await ctx.tick()
                ctx.set(getattr(lock, event), 0)

        async def end_shutdown(ctx):
            await ctx.posedge(engine.shutdown.ready)
            await ctx.tick()
            ctx.set(engine.shutdown.valid, 0)

        async def testbench(ctx):
            await submit(ctx, engine.setting, period=period, high=period // 10)
            await send(ctx, setting)
            await ctx.tick().repeat(period // 2)
            script = {0: "rose"} | events
            for cycle, next_cycle in pairwise([*script, until]):
                await send(ctx, script[cycle])
                await ctx.tick().repeat(next_cycle - cycle - 1)

        pins = {"pwm": engine.pwm}
        trace = simulate(m, pins, testbench, bench.vcd, clock_hz=clock_hz, processes=[end_shutdown])
        return [gap * clock_hz // 10**9 for gap in gaps(trace.rises("pwm")[1:])]

    return run


@pytest.mark.parametrize(("edge", "first_period"), [(3127, 6250 + 3126), (3128, 3128)])
def test_an_edge_counts_only_in_the_second_half_of_the_last_period(
    periods_after, edge, first_period
):
    """At the real clock and 8 kHz, where a period could legally end before its second half.

    That begins at cycle 3125, and the news takes a few registers to reach the lock.
    """
    found = periods_after({edge: "rose"}, until=9400, period=6250, clock_hz=50_000_000, periods=1)
    assert found == [first_period]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        pytest.param({550: "rose"}, [200, 200, 150, 200, 200], id="early"),
        pytest.param({550: "rose", 700: "rose"}, [200, 200, 150, 200, 200], id="a second edge"),
        pytest.param({650: "rose"}, [200, 200, 250, 200], id="late"),
        pytest.param({}, [200, 200, 301, 200], id="none"),
        pytest.param({850: "rose"}, [200, 200, 301, 149], id="any edge after none"),
        pytest.param({150: "rose", 350: "rose"}, [200, 200, 301, 200], id="before the last period"),
        pytest.param({550: "fell"}, [200, 200, 301, 200], id="the other edge"),
    ],
)
def test_only_the_last_period_meets_the_edge(periods_after, events, expected):
    assert periods_after(events, until=1000, periods=3) == expected


def test_a_pwm_that_runs_on_is_never_stretched_again(periods_after):
    assert periods_after({}, until=1000, periods=1)[1:] == [200] * 3


def test_an_edge_during_the_delay_of_another_is_ignored(periods_after):
    assert periods_after({150: "rose", 160: "rose"}, until=300, periods=1, delay=30) == [150]


def test_the_longest_delay_is_not_taken_for_a_negative_one(periods_after):
    events = {10: {"periods": 1, "delay": 2**LOCK_DELAY_BITS - 1}, 120: "rose"}
    assert periods_after(events, until=450, periods=1) == [200, 200]


def test_a_new_setting_takes_the_next_edge_whenever_it_comes(periods_after):
    events = {50: {"periods": 3, "falling": 1}, 80: "rose", 120: "fell"}
    assert periods_after(events, until=400, periods=3) == [120, 200]


def test_a_new_setting_drops_an_edge_that_is_being_delayed(periods_after):
    setting = {"periods": 1, "delay": 30}
    assert periods_after({130: "rose", 140: setting}, until=450, **setting) == [200, 200]


def test_a_new_setting_drops_an_edge_that_waits_for_a_legal_period(periods_after):
    events = {10: {"periods": 3}, 20: "rose", 30: {"periods": 3}}
    assert periods_after(events, until=450, periods=3) == [200, 200]


def test_without_a_lock_no_edge_counts(periods_after):
    assert periods_after({50: {"periods": 0}, 120: "rose"}, until=450, periods=3) == [200, 200]


def test_a_shutdown_forgets_the_phase_and_the_first_edge_after_it_restores_it(periods_after):
    """Neither edge comes in the last of the 20 periods."""
    awake = 200 + cycles_lasting(CLEARING_LOW_NS, SLOW_HZ)
    events = {50: "shutdown", 400: "rose", awake + 120: "rose"}
    assert periods_after(events, until=awake + 400, periods=20) == [awake, 120, 200]
