"""Further pulses on sync."""

import pytest

from ledgen._control.cue import Mark
from ledgen._instruments.timeline.marks import mark_table
from ledgen_gateware.spec.timeline import MARK, MARK_RANGE_CYCLES
from tests.host.instruments.timeline.cues import edges_since_sync
from tests.trace import gaps


def pulses_since_sync(bench):
    pulses = bench.trace().pulses("sync")
    assert {width for _, width in pulses} == {1000}
    return [start - pulses[0][0] for start, _ in pulses]


def play_marks(board, times, loop=None):
    with board.timeline(loop=loop) as t:
        for time in times:
            t.at(time).mark()
    return t


def test_marks_alone_are_exact_at_every_phase_and_at_the_closest_spacing(bench):
    times = [*range(2000, 20_000, 2000), *range(20_000, 200_000, 2020)]
    t = play_marks(bench.connect(), [time * 1e-9 for time in reversed([0, *times, times[3]])])
    assert (t.state().playing, t.state().chips) == (True, ())
    t.wait()
    assert t.state().laps == 1
    assert pulses_since_sync(bench) == [0, *times]


def test_marks_and_cues_on_all_four_chips_do_not_disturb_each_other(bench):
    board = bench.connect("[cat4016]\nchips = 64")
    board.cat4026.set_pwm(0, 20e3)
    marks = range(400_000, 800_000, 2000)
    with board.timeline() as t:
        moment = t.at(400e-6)
        moment.ncp5612.set_pulses(1)
        moment.cat4016.write(range(64))
        moment.ncp5623.set_pwm(1, 2, 3)
        moment.cat4026.set_pwm(0.5)
        t.at(712e-6).ncp5612.set_pulses(2)
        for time in marks:
            t.at(time * 1e-9).mark()
    t.wait()
    trace = bench.trace()
    assert pulses_since_sync(bench) == [0, *marks]
    assert edges_since_sync(trace, "ncp5612_cntl")[1:4:2] == [400_000, 712_000]
    assert edges_since_sync(trace, "cat4016_clk") == list(range(400_000, 440_960, 20))
    for pin in ("ncp5623_sda", "cat4026_pwm"):
        assert edges_since_sync(trace, pin)[0] == 400_000


def test_marks_repeat_in_a_loop_and_a_stop_cuts_none_short(bench):
    board = bench.connect()
    with board.timeline(loop=6.02e-6) as t:
        t.at(2e-6).mark()
        t.at(4.02e-6).mark()
    board.sleep(100e-6)
    t.stop()
    assert not t.state().playing
    assert gaps(pulses_since_sync(bench))[:45] == [2000, 2020, 2000] * 15


def test_the_next_timeline_does_not_inherit_them(bench):
    board = bench.connect()
    with board.timeline() as t:
        t.at(5e-6).mark()
    with board.timeline() as t:
        t.at(10e-6).cat4016.write([1])
    t.wait()
    assert len(pulses_since_sync(bench)) == 3


def test_a_mark_beyond_the_range_of_an_entry_is_reached_by_entries_with_no_pulse():
    """Simulating the 5.4 s would take minutes. The gateware's own test plays such an entry."""
    table = mark_table([Mark(MARK_RANGE_CYCLES + 1001)], loop=None)[::-1]
    entries = [MARK.unpack(table[start:]) for start in range(0, len(table), MARK.size)]
    assert [(entry["last"], entry["pulse"]) for entry in entries] == [
        (0, 0),
        (0, 0),
        (0, 1),
        (1, 0),
    ]
    halfway, wrapped, mark, _ = (8 * entry["coarse"] for entry in entries)
    assert [halfway, wrapped, mark] == pytest.approx([2**27, 2**28, 1001], abs=24)


@pytest.mark.parametrize(
    ("times", "loop", "message"),
    [
        ([1e-6], None, "too close to the sync pulse at time zero: move it at least 1 µs later"),
        ([5e-6, 6.98e-6], None, r"too close to the mark at 5e-06 s: .* 0\.02 µs later"),
        ([9e-6], 10e-6, "too close to the next lap's sync pulse: .* 1 µs earlier"),
        ([10e-6], 10e-6, "the mark at 1e-05 s must come before the loop's end"),
        ([k * 1e-5 for k in range(17_000)], None, r"too many cues.* the mark at 0\.16"),
    ],
)
def test_marks_that_cannot_be_played_are_refused(bench, times, loop, message):
    with pytest.raises(ValueError, match=message):
        play_marks(bench.connect(), times, loop)
    assert "sync" not in bench.trace().moved()
