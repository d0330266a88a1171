"""A `Metronome` by itself. Cycle 0 is the first in which it is `running`."""

from itertools import groupby

import pytest

from ledgen_gateware.spec.timeline import (
    ARMED_CYCLE,
    FIRST_SYNC_CYCLE,
    LEAD_IN_CYCLES,
    SYNC_CYCLES,
    SYNC_PIPELINE,
    TRIGGERED_LEAD_CYCLES,
)
from ledgen_gateware.timeline.metronome import Metronome
from tests.gateware.engines.harness import simulate

PULSES = ("starting", "rose", "fell", "mark")
OUTPUTS = ("armed", "counting", "busy", "sync", "now", "laps", "missed")
SYNC = FIRST_SYNC_CYCLE
EDGE_TO_SYNC = 2 + TRIGGERED_LEAD_CYCLES
"""One cycle to register the edge, and one to leave the armed state."""

ROSE, FELL, MARK = {"rose": 1}, {"fell": 1}, {"mark": 1}
STOPPING, STOP = {"stopping": 1}, {"running": 0, "stopping": 0}


def start(cycle, **options):
    return {cycle - 1: {"starting": 1}, cycle: {"running": 1, "options": options}}


def play(bench, script, until):
    """`script` has the ports to set in each cycle. Returns each output's value in every cycle."""
    metronome = Metronome()
    seen = {name: [] for name in OUTPUTS}

    async def testbench(ctx):
        for cycle in range(-1, until):
            for name, value in (dict.fromkeys(PULSES, 0) | script.get(cycle, {})).items():
                ctx.set(getattr(metronome, name), value)
            if cycle >= 0:
                for name, values in seen.items():
                    values.append(ctx.get(getattr(metronome, name)))
            await ctx.tick()

    simulate(metronome, {"sync": metronome.sync}, testbench, bench.vcd)
    return seen


def spans(levels):
    """The first cycle of each high, and the first after it."""
    runs = [list(run) for high, run in groupby(range(len(levels)), levels.__getitem__) if high]
    return [(run[0], run[-1] + 1) for run in runs]


def pulses(*starts):
    return [(start, start + SYNC_CYCLES) for start in starts]


def test_a_single_lap_is_busy_until_its_pulse_is_over_and_counts_on_past_its_length(bench):
    seen = play(bench, start(0, length=100), SYNC + 300)
    assert spans(seen["sync"]) == pulses(SYNC)
    assert spans(seen["busy"]) == [(0, SYNC + SYNC_CYCLES)]
    assert spans(seen["counting"]) == [(SYNC, SYNC + 300)]
    assert seen["now"][SYNC:] == [SYNC_PIPELINE + cycle for cycle in range(300)]
    assert (seen["laps"][-1], spans(seen["armed"])) == (1, [])


@pytest.mark.parametrize("length", range(123, 129))
def test_each_lap_of_a_loop_counts_afresh_even_if_it_ends_on_a_carry(bench, length):
    seen = play(bench, start(0, loop=1, length=length), SYNC + 2 * length)
    assert spans(seen["sync"]) == pulses(SYNC, SYNC + length)
    assert seen["now"][SYNC:] == [SYNC_PIPELINE + cycle for cycle in range(length)] * 2
    assert seen["counting"][SYNC:] == ([1] * (length - 1) + [0]) * 2
    assert seen["laps"][-1] == 2


@pytest.mark.parametrize("carry", [2**22, 2**22 - 64, 2**23])
def test_the_parts_of_the_count_carry_as_one(bench, carry):
    seen = play(bench, start(0, length=2**30) | {SYNC: {"now": carry - 10}}, SYNC + 20)
    assert seen["now"][SYNC:] == list(range(carry - 10, carry + 10))


@pytest.mark.parametrize("length", range(2**22 - 4, 2**22))
def test_a_lap_may_end_on_the_longest_carry(bench, length):
    seen = play(bench, start(0, loop=1, length=length) | {SYNC: {"now": length - 10}}, SYNC + 20)
    assert seen["now"][SYNC + 13 :] == [SYNC_PIPELINE + cycle for cycle in range(7)]


@pytest.mark.parametrize("last", [62, 2**22 - 2])
def test_the_counts_stand_from_a_stop_until_the_next_start(bench, last):
    """It stops just before a carry, and with `now` at the length."""
    zero = 800 + EDGE_TO_SYNC
    stop, again = zero + 10, zero + 100
    script = start(0, on_rise=1, loop=1, rearm=1, length=last) | start(again, length=last, loop=1)
    script |= {800: ROSE, 900: ROSE, zero: {"now": last - 11}, stop: STOP, stop + 20: ROSE}
    seen = play(bench, script, again + 1)
    counts = list(zip(seen["now"], seen["laps"], seen["missed"], strict=True))
    assert set(counts[stop + 1 : again]) == {(last, 1, 1)}
    assert counts[again] == (0, 0, 0)


@pytest.mark.parametrize(
    ("option", "chosen", "other"), [("on_rise", ROSE, FELL), ("on_fall", FELL, ROSE)]
)
def test_only_a_chosen_edge_starts_it_and_only_while_it_is_armed(bench, option, chosen, other):
    edges = {400: chosen, 800: other, 900: chosen, 1000: chosen, 1100: other}
    seen = play(bench, start(0, length=100, **{option: 1}) | edges, 1400)
    assert spans(seen["armed"]) == [(ARMED_CYCLE, 902)]
    assert spans(seen["sync"]) == pulses(900 + EDGE_TO_SYNC)
    assert spans(seen["busy"]) == [(0, 900 + EDGE_TO_SYNC + SYNC_CYCLES)]
    assert seen["missed"][-1] == 2


def test_it_rearms_after_its_length_and_each_play_has_the_same_lead(bench):
    seen = play(bench, start(0, on_rise=1, rearm=1, length=100) | {800: ROSE, 1300: ROSE}, 1650)
    assert spans(seen["sync"]) == pulses(800 + EDGE_TO_SYNC, 1300 + EDGE_TO_SYNC)
    assert spans(seen["armed"]) == [(ARMED_CYCLE, 802), (800 + EDGE_TO_SYNC + 100, 1302)]


@pytest.mark.parametrize("cycle", [400, 800], ids=["preparing", "armed"])
def test_once_it_is_stopping_it_waits_for_no_edge(bench, cycle):
    seen = play(bench, start(0, on_rise=1) | {cycle: STOPPING, 850: ROSE}, 1200)
    assert spans(seen["busy"]) == [(0, cycle)]
    assert (spans(seen["sync"]), seen["missed"][-1]) == ([], 0)


@pytest.mark.parametrize("rest", [2, 1100])
@pytest.mark.parametrize(
    ("options", "stop"),
    [({}, 400), ({"on_rise": 1}, 800), ({}, 900), ({}, SYNC + 100)],
    ids=["preparing", "armed", "leading in", "playing"],
)
def test_after_a_stop_it_rests_and_the_next_start_has_a_whole_lead_in(bench, options, stop, rest):
    again = stop + rest
    seen = play(bench, start(0, **options) | {stop: STOP} | start(again), again + SYNC + 1)
    assert not any(seen["busy"][stop + 1 : again] + seen["armed"][stop + 1 :])
    assert seen["sync"].index(1, stop) == again + SYNC


@pytest.mark.parametrize(
    ("script", "stop"),
    [
        pytest.param(start(0, on_rise=1), ARMED_CYCLE - 1, id="arming"),
        pytest.param(start(0, on_rise=1) | {799: ROSE}, 800, id="an edge"),
        pytest.param(start(0), LEAD_IN_CYCLES, id="the first lap"),
        pytest.param(start(0, rearm=1, length=100), SYNC + 99, id="rearming"),
    ],
)
def test_a_stop_wins_over_what_is_due_in_the_same_cycle(bench, script, stop):
    seen = play(bench, script | {stop: STOP}, stop + 10)
    assert not any(seen["busy"][stop + 1 :] + seen["armed"][stop + 1 :])


def test_a_start_in_the_very_cycle_of_a_stop_has_a_whole_lead_in(bench):
    script = start(0) | start(901) | {900: STOP | {"starting": 1}}
    assert spans(play(bench, script, 901 + SYNC + 100)["sync"]) == pulses(901 + SYNC)


def test_a_mark_keeps_it_busy_for_a_whole_pulse_which_another_does_not_lengthen(bench):
    seen = play(bench, {10: MARK, 30: MARK, 100: MARK}, 200)
    assert spans(seen["sync"]) == pulses(11, 101)
    assert spans(seen["busy"]) == [(10, 11 + SYNC_CYCLES), (100, 101 + SYNC_CYCLES)]
