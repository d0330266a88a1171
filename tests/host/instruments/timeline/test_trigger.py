"""A timeline that waits for the trigger pin."""

import pytest

import ledgen
from tests.host.instruments.timeline.cues import KINDS

DELAY_NS = 5680
"""From the clock edge after which the virtual pin changes, to the rise of sync."""


def pulse(board, width=1e-6, then=1e-6):
    for level, seconds in ((True, width), (False, then)):
        board.transport.set_trigger(level)
        board.sleep(seconds)


def counts(timeline):
    state = timeline.state()
    return state.armed, state.playing, state.played, state.missed


def latched(bench):
    return [words for _, [words] in bench.trace().latches(1)]


@pytest.mark.parametrize(("edge", "level"), [("rising", 1), ("falling", 0)])
def test_it_plays_once_a_fixed_time_after_its_edge(bench, edge, level):
    board = bench.connect()
    with board.timeline(trigger=edge) as t:
        t.at(0).cat4016.write([1])
    board.sleep(0.001)
    assert counts(t) == (True, False, 0, 0)
    assert str(t.state()) == "armed on cat4016; played 0, missed 0"
    pulse(board, width=20e-6, then=20e-6)
    t.wait()
    pulse(board, then=20e-6)
    assert counts(t) == (False, False, 1, 0)

    trace = bench.trace()
    assert trace.rises("sync") == [trace.edges("trigger", level)[0] + DELAY_NS]
    assert trace.rises("cat4016_clk")[::16] == trace.rises("sync")


@pytest.mark.parametrize(
    "rates", ["", "clock = 97657\n[ncp5623]\nrate = 100000"], ids=["fastest", "slowest"]
)
def test_cues_at_time_zero_are_exact_in_every_play(bench, rates):
    board = bench.connect(f"[cat4016]\nchips = 2\n{rates}")
    board.ncp5612.set_pulses(1)
    kinds = ("pulses", "write", "colour")
    with board.timeline(trigger="rising", rearm=True) as t:
        for kind in kinds:
            KINDS[kind][0](t.at(0), 1)
    for play in range(4):
        pulse(board, then=0.001 + play * 20e-9)
    assert counts(t) == (True, False, 4, 0)

    trace = bench.trace()
    edges = trace.rises("trigger")
    assert trace.rises("sync") == [edge + DELAY_NS for edge in edges]
    for kind in kinds:
        assert [trace.edges(KINDS[kind][1], after=edge)[0] for edge in edges] == trace.rises("sync")
    bench.check()


def test_each_edge_of_a_fast_train_is_played_exactly_or_counted_as_missed(bench):
    board = bench.connect()
    with board.timeline(trigger="rising", rearm=True) as t:
        t.at(0).cat4016.write([1])
        t.at(4e-6).cat4016.write([2])
        t.at(4e-6).mark()
    for number in range(600):
        pulse(board, width=80e-9, then=80e-9 + number % 7 * 20e-9)
    board.sleep(30e-6)
    state = t.state()
    assert state.played > 8
    assert state.played + state.missed == 600

    trace = bench.trace()
    assert latched(bench) == [1, 2] * state.played
    assert trace.rises("cat4016_clk")[::16] == trace.rises("sync")
    assert {sync - DELAY_NS for sync in trace.rises("sync")[::2]} <= set(trace.rises("trigger"))


def test_a_spike_starts_nothing(bench):
    board = bench.connect()
    with board.timeline(trigger="rising") as t:
        t.at(0).cat4016.write([1])
    pulse(board, width=40e-9, then=20e-6)
    assert counts(t) == (True, False, 0, 0)


def test_a_level_is_not_an_edge(bench):
    board = bench.connect()
    board.transport.set_trigger(True)
    with board.timeline(trigger="rising") as t:
        t.at(0).cat4016.write([1])
    assert counts(t) == (True, False, 0, 0)


def test_a_loop_can_wait_for_its_start(bench):
    board = bench.connect()
    with board.timeline(trigger="rising", loop=20e-6) as t:
        t.at(0).cat4016.write([1])
    pulse(board, then=50e-6)
    pulse(board)
    assert t.state().missed == 1
    t.stop()
    trace = bench.trace()
    first = trace.rises("trigger")[0] + DELAY_NS
    assert trace.rises("cat4016_clk")[:64:16] == [first + 20_000 * lap for lap in range(4)]


def test_a_later_play_starts_from_the_state_that_the_one_before_left(bench):
    board = bench.connect()
    board.cat4016.write([0x80])
    with board.timeline(trigger="rising", rearm=True) as t:
        t.at(0).cat4016.set_channel(0)
        t.at(10e-6).cat4016.set_channel(0, False)
        t.at(20e-6).cat4016.set_channel(1)
    for _ in range(3):
        pulse(board, then=50e-6)
    assert latched(bench) == [0x80, 0x81, 0x80, 0x82, *[0x83, 0x82, 0x82] * 2]


def test_an_ncp5612_is_woken_only_after_the_edge_and_in_each_play(bench):
    board = bench.connect()
    with board.timeline(trigger="rising", rearm=True) as t:
        t.at(320e-6).ncp5612.set_pulses(3)
        t.at(700e-6).ncp5612.off()
    for _ in range(2):
        pulse(board, then=0.002)
    trace = bench.trace()
    assert len(trace.rises("ncp5612_cntl")) == 2 * (1 + 3)
    for sync in trace.rises("sync"):
        assert trace.level("ncp5612_cntl", sync) == 0
        assert trace.falls("ncp5612_cntl", after=sync)[0] == sync + 320_000
    bench.check()


def test_a_cue_with_no_time_for_its_wake_up_is_late_and_says_so(bench, caplog):
    board = bench.connect()
    with board.timeline(trigger="rising") as t:
        t.at(0).ncp5612.set_pulses(3)
    assert "set_pulses at 0 s is up to 305.06 µs late" in caplog.text
    assert board.ncp5612.state().pulses == 0
    pulse(board)
    t.wait()
    assert board.ncp5612.state().pulses == 3
    trace = bench.trace()
    assert trace.rises("ncp5612_cntl")[0] > trace.rises("trigger")[0]
    assert 300_000 < trace.falls("ncp5612_cntl")[0] - trace.rises("sync")[0] <= 305_060


@pytest.mark.parametrize("interrupt", [False, True])
def test_it_rearms_after_a_fade_unless_its_first_change_interrupts(bench, interrupt):
    board = bench.connect()
    with board.timeline(trigger="rising", rearm=True) as t:
        t.at(0).ncp5623.set_step(1, interrupt=interrupt)
        t.at(200e-6).ncp5623.fade_to(3, 8)
    pulse(board, then=0.005)
    pulse(board, then=0.025)
    assert counts(t) == ((True, False, 2, 0) if interrupt else (True, False, 1, 1))
    bench.check()


def test_a_play_that_a_chip_held_up_does_not_shift_the_next(bench):
    board = bench.connect()
    board.ncp5623.set_step(1)
    with board.timeline(trigger="rising", rearm=True) as t:
        for step in range(3):
            t.at(step * 60e-6).ncp5623.set_step(step)
    bench.rewire(stretch_seconds=100e-6)
    pulse(board, then=0.001)
    bench.rewire(stretch_seconds=0.0)
    pulse(board, then=0.001)
    sync = bench.trace().rises("sync")[1]
    starts = [round(frame.time * 1e9) - sync for frame in bench.check().i2c_frames[-3:]]
    assert starts == [0, 60_000, 120_000]


def trip_the_watchdog(board):
    board.set_watchdog(0.001)
    board.sleep(0.005)
    with pytest.raises(ledgen.WatchdogError):
        board.feed_watchdog()
    board.set_watchdog(None)


@pytest.mark.parametrize("rearm", [False, True])
@pytest.mark.parametrize(
    "disarm", [lambda board: board.timeline().stop(), ledgen.Board.off, trip_the_watchdog]
)
def test_it_can_be_disarmed(bench, disarm, rearm):
    board = bench.connect()
    with board.timeline(trigger="rising", rearm=rearm) as t:
        t.at(0).cat4016.write([7])
        t.at(0).ncp5612.set_pulses(3)
        t.at(10e-6).mark()
    with pytest.raises(ledgen.TimelineError, match=r"still armed.* after 0\.0005 s"):
        t.wait(timeout=0.0005)
    with pytest.raises(ledgen.TimelineError, match="a timeline is playing on this chip"):
        board.cat4016.write([1])
    disarm(board)
    pulse(board, then=20e-6)
    assert counts(t) == (False, False, 0, 0)
    assert (board.cat4016.state().words, board.ncp5612.state().pulses) == ((0,), 0)
    board.cat4016.set_channel(4)
    assert {"sync", "ncp5612_cntl"}.isdisjoint(bench.trace().moved())
    assert latched(bench)[-1] == 0x10


def test_waiting_for_ever_is_refused_if_it_rearms(bench):
    with bench.connect().timeline(trigger="rising", rearm=True) as t:
        t.at(0).mark()
    with pytest.raises(ledgen.TimelineError, match="a rearming timeline never ends"):
        t.wait()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trigger": "up"}, '"rising", "falling" or None, not \'up\''),
        ({"trigger": True}, "not True"),
        ({"rearm": True}, "rearm needs an edge"),
        ({"trigger": "rising", "rearm": "yes"}, "rearm must be True or False"),
        ({"trigger": "rising", "rearm": True, "loop": 1}, "cannot rearm"),
    ],
)
def test_bad_options_are_refused(bench, options, message):
    with pytest.raises(ValueError, match=message):
        bench.connect().timeline(**options)
