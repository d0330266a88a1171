"""`Marks` by itself, with a table that shows garbage between its turns."""

import random

from ledgen_gateware.spec.timeline import END_OF_MARKS, SYNC_PIPELINE, mark_entry
from ledgen_gateware.timeline.marks import Marks
from tests.gateware.engines.harness import simulate

WORDS = 16
TURN_CYCLES = 8
TO_THE_PIN = 1
"""The metronome's register, between `pulse` and `sync`."""


def play(bench, table, laps, *, pause=1):
    """For each of `laps`, a length: the times of its marks on the pin, and whether it finished.

    `counting` is low for `pause` cycles after each lap.
    """
    marks, garbage = Marks(memory_bytes=4 * WORDS), random.Random(1)
    # A reader that ran past the end would find further marks.
    entries = [*table, END_OF_MARKS, *(mark_entry(40 * k, pulse=True) for k in range(WORDS))]
    memory = [int.from_bytes(entry, "little") for entry in reversed(entries[:WORDS])]
    played = []

    async def testbench(ctx):
        addresses = [WORDS - 1] * 2
        for length in laps:
            times = []
            for cycle in range(length + pause):
                is_turn = len(addresses) % TURN_CYCLES == 0
                ctx.set(marks.counting, cycle < length)
                ctx.set(marks.now, min(cycle, length) + SYNC_PIPELINE)
                ctx.set(marks.fetch.fetched, is_turn)
                word = memory[addresses[-2]] if is_turn else garbage.getrandbits(32)
                ctx.set(marks.fetch.word, word)
                addresses.append(ctx.get(marks.fetch.address))
                if ctx.get(marks.pulse):
                    times.append(cycle + TO_THE_PIN)
                if cycle == length - 1:
                    finished = ctx.get(marks.finished)
                await ctx.tick()
            played.append((times, finished))

    simulate(marks, {"pulse": marks.pulse}, testbench, bench.vcd)
    return played


def pulses_at(*times):
    return [mark_entry(time, pulse=True) for time in times]


def test_every_lap_has_each_mark_on_time_and_none_from_beyond_the_table(bench):
    times = [100 + 101 * k for k in range(TURN_CYCLES)]
    assert play(bench, pulses_at(*times), [1000, 1000]) == [(times, True)] * 2


def test_a_new_lap_is_unfinished_from_its_first_cycle(bench):
    assert play(bench, pulses_at(100), [200, 1]) == [([100], True), ([], False)]


def test_an_entry_that_only_bridges_a_gap_gives_no_pulse(bench):
    table = [*pulses_at(100), mark_entry(200, pulse=False), *pulses_at(300)]
    assert play(bench, table, [400]) == [([100, 300], True)]


def test_the_end_of_the_table_is_no_entry(bench):
    """Its time reads as 0, which is when a lap with no marks first sees it."""
    assert play(bench, [], range(200, 200 + TURN_CYCLES), pause=2) == [([], True)] * TURN_CYCLES


def test_one_cycle_between_laps_rewinds_the_table_even_as_it_moves_on(bench):
    """The entry for cycle 100 is passed in cycle 80."""
    assert play(bench, pulses_at(100, 200), [80, 110]) == [([], False), ([100], False)]


def test_a_lap_that_is_stopped_just_before_a_mark_leaves_nothing_to_the_next(bench):
    lengths = range(70, 99)
    laps = [lap for length in lengths for lap in (length, 110)]
    played = play(bench, pulses_at(100, 200), laps, pause=10)
    assert played == [([], False), ([100], False)] * len(lengths)
