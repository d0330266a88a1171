"""An NCP5612 that is off is woken ahead of its cue, so that the burst stays on time."""

import pytest

from tests.trace import gaps

STORE_NS = 310_000


def bursts(bench):
    """For each frame: its first fall since the first sync edge, the high before, and its pulses."""
    trace = bench.trace()
    sync = trace.rises("sync")[0]
    highs = trace.pulses("ncp5612_cntl")
    lows = dict(trace.pulses("ncp5612_cntl", 0))
    found = []
    for start, width in highs:
        if width >= STORE_NS and lows.get(start + width, STORE_NS) < 10_000:
            found.append([start + width - sync, width, 1])
        elif width < STORE_NS:
            found[-1][2] += 1
    assert not [note for note in bench.check().notes if note.chip == "ncp5612"]
    return found


@pytest.mark.parametrize("seconds", [0, 100e-6, 1e-3])
def test_the_first_burst_is_on_time(bench, seconds):
    board = bench.connect()
    with board.timeline() as t:
        t.at(seconds).ncp5612.set_pulses(10)
    t.wait()
    [(time, woken_for, pulses)] = bursts(bench)
    assert (time, pulses) == (round(seconds * 1e9), 10)
    assert woken_for < 2 * STORE_NS


def test_each_lap_wakes_it_for_the_next(bench):
    board = bench.connect()
    with board.timeline(loop=2e-3) as t:
        t.at(0).ncp5612.set_pulses(1)
        t.at(0.5e-3).ncp5612.off()
    board.sleep(7e-3)
    times = [time for time, _, _ in bursts(bench)]
    assert (times[0], set(gaps(times))) == (0, {2_000_000})


def test_with_no_room_the_burst_is_late_and_the_lane_catches_up(bench, caplog):
    board = bench.connect()
    board.ncp5612.set_pulses(1)
    with board.timeline() as t:
        t.at(0).ncp5612.off()
        t.at(1.1e-3).ncp5612.set_pulses(2)
        t.at(1.45e-3).ncp5612.set_pulses(3)
        t.at(2.5e-3).ncp5612.set_pulses(4)
    t.wait()
    _, late, later, on_time = bursts(bench)
    assert [late[2], later[2], on_time[2]] == [2, 3, 4]
    assert late[0] == pytest.approx(1_000_000 + STORE_NS, abs=2000)
    assert on_time[0] == 2_500_000
    assert "set_pulses at 0.0011 s is up to 21" in caplog.text


def test_a_loop_that_would_fall_ever_further_behind_is_refused(bench):
    def blink():
        with bench.connect().timeline(loop=1.4e-3) as t:
            t.at(0).ncp5612.set_pulses(1)
            t.at(0.35e-3).ncp5612.off()

    with pytest.raises(ValueError, match=r"later in every lap.*at least 1\.62"):
        blink()
