"""What the second release added to its bitstream works with today's host."""

import pytest

import ledgen
from tests.trace import gaps, ns
from tests.verify.release.export import since_second_release

pytestmark = [pytest.mark.verify, since_second_release]

PULSES = [(0, 1), (10e-6, 0), (1e-3, 1), (1.02002e-3, 0)]


def test_the_self_test_passes_it(released_board, run, tmp_path):
    status, shown = run(f"selftest --port {released_board.serve()} --out {tmp_path}/report.html")
    assert status == 0, shown
    assert shown.count("its pads show what was commanded") == 4
    assert "not checked pins all 10 outputs move at their pads, but this bitstream cannot" in shown
    assert "ok pins" not in shown
    released_board.check()


def test_the_self_test_shifts_too_slowly_for_a_late_sample_to_mislead_it(released_board):
    board = released_board.connect()
    assert board.selftest(["cat4016"]).ok
    assert released_board.reconnect().cat4016.clock == 25e6
    trace = released_board.trace()
    lit_at = next(time for time, words in trace.latches(1) if words == [1])
    assert gaps([time for time in trace.rises("cat4016_clk") if time < lit_at][-16:]) == [200] * 15


def test_a_capture_has_every_edge_of_the_pins(released_board):
    board = released_board.connect()
    with board.capture() as capture:
        board.ncp5612.set_pulses(10)
        board.cat4016.write([0x0201])
        board.ncp5623.set_step(9)
        board.cat4026.set_pwm(1)
        board.sleep(0.001)
    assert capture.check().leds()["ncp5612"] == (6, 6)

    trace = released_board.trace()
    recorded = sorted((ns(t), pin) for pin in capture.pins for t, _ in capture.edges(pin)[1:])
    driven = sorted((t, pin) for pin in capture.pins for t in trace.edges(pin))
    start = driven[0][0] - recorded[0][0]
    assert [(start + t, pin) for t, pin in recorded] == driven


def test_a_pattern_is_exact_and_its_pin_is_handed_back(released_board):
    board = released_board.connect()
    board.play_pattern({"cat4026_pwm": PULSES}).wait()
    board = released_board.reconnect()
    assert board.cat4026.state().duty is None
    board.cat4026.set_pwm(1)
    released_board.check()
    *played, _ = released_board.trace().edges("cat4026_pwm")
    assert gaps(played) == gaps([ns(t) for t, _ in PULSES])
    assert released_board.trace().level("cat4026_pwm") == 1


@pytest.mark.parametrize(
    ("rule", "pin", "level"), [("scl_low", "ncp5623_scl", 0), ("clk_high", "cat4016_clk", 1)]
)
def test_a_sweep_reaches_the_pins_and_hears_the_chip(released_board, rule, pin, level):
    result = ledgen.margin.sweep(released_board.connect(), rule, values=[460e-9, 340e-9], repeats=1)
    assert [point.worked for point in result.points] == [1, 1]
    assert {460, 340} <= {width for _, width in released_board.trace().pulses(pin, level)}


def test_marks_are_on_time(released_board):
    with released_board.connect().timeline() as t:
        t.at(10e-6).mark()
        t.at(100e-6).cat4016.write([1])
        t.at(250.02e-6).mark()
    t.wait()
    trace = released_board.trace()
    zero, *marks = trace.rises("sync")
    assert [time - zero for time in marks] == [10_000, 250_020]
    assert trace.rises("cat4016_clk")[0] - zero == 100_000


def test_a_timeline_waits_for_the_trigger(released_board):
    board = released_board.connect()
    with board.timeline(trigger="rising") as t:
        t.at(0).cat4016.write([1])
    board.sleep(0.001)
    assert (t.state().armed, t.state().played) == (True, 0)
    t.stop()
    assert not released_board.trace().rises("sync")


def test_the_pwm_takes_a_lock_and_runs_on_without_edges(released_board):
    board = released_board.connect()
    board.cat4026.lock(20, rate=60)
    board.cat4026.set_pwm(0.25)
    lock = released_board.reconnect().cat4026.state().lock
    assert (lock.periods, lock.following) == (20, False)
    released_board.board.sleep(0.005)
    assert set(gaps(released_board.trace().rises("cat4026_pwm"))) == {833_340}


def test_frames_are_paced(released_board):
    frames = [[level] * 16 for level in (0.2, 0.6, 1)]
    playback = released_board.connect().cat4016.play(frames, fps=100, gamma=1, depth=4, slot=2e-6)
    assert (playback.shown, playback.late) == (3, {})
    released_board.board.sleep(0.005)
    shown = [event for event in released_board.check().events if event.kind == "greyscale"]
    assert [event.values["levels"] for event in shown] == [
        pytest.approx(f, abs=1e-3) for f in frames
    ]
    assert gaps([event.time for event in shown]) == pytest.approx([0.01, 0.01], abs=0.001)
