"""Starting, querying and stopping a timeline, and what it refuses."""

from contextlib import nullcontext

import pytest

import ledgen
from tests.trace import gaps


def latched(bench):
    return [words for _, [words] in bench.trace().latches(1)]


def blink(board, loop=200e-6):
    with board.timeline(loop=loop) as t:
        t.at(0).cat4016.write([1])
        t.at(loop / 2).cat4016.write([2])
    return t


def test_another_process_can_query_and_stop_it(bench):
    blink(bench.connect())
    second = bench.second_host()
    second.sleep(0.001)
    state = second.timeline().state()
    assert (state.playing, state.looping, state.chips) == (True, True, ("cat4016",))
    assert state.laps >= 5
    assert 0 <= state.position < 200e-6

    second.timeline().stop()
    stopped = second.transport.now()
    assert not second.timeline().state().playing
    second.cat4016.set_channel(8)
    *_, (last_cue_at, [last_cue]), (_, [after]) = bench.trace().latches(1)
    assert last_cue_at < stopped * 1e9
    assert after == last_cue | 0x100


def test_direct_calls_fail_on_its_chips_and_work_on_the_others(bench):
    board = bench.connect()
    blink(board)
    for call in (lambda: board.cat4016.write([7]), lambda: board.cat4016.set_channel(3)):
        with pytest.raises(ledgen.TimelineError, match="a timeline is playing on this chip"):
            call()
    board.ncp5612.set_pulses(4)
    assert len(bench.trace().rises("ncp5612_cntl")) == 1 + 4
    assert set(latched(bench)) == {1, 2}


def test_off_ends_it(bench):
    board = bench.connect()
    t = blink(board)
    board.off()
    assert not t.state().playing
    assert latched(bench)[-1] == 0


def test_a_new_timeline_replaces_it_but_a_refused_one_does_not(bench):
    board = bench.connect()
    t = blink(board)
    with pytest.raises(ValueError, match="too close"):
        blink(board, loop=2e-6)
    assert t.state().looping
    with board.timeline() as t:
        t.at(0).cat4016.write([9])
    t.wait()
    assert latched(bench)[-1] == 9


def test_cues_take_effect_in_order_of_time_and_keep_their_arguments(bench):
    board = bench.connect()
    words = [0x10]
    with board.timeline() as t:
        t.at(20e-6).cat4016.set_channel(0)
        assert t.at(10e-6).cat4016.write(words) == [0x10]
        words[0] = 0x20
    t.wait()
    board.cat4016.set_channel(1)
    assert latched(bench) == [0x10, 0x11, 0x13]


def test_cues_start_from_a_direct_call_that_was_made_after_them_in_the_block(bench):
    board = bench.connect()
    with board.timeline() as t:
        t.at(0).cat4016.set_channel(0)
        board.cat4016.write([0x80])
    t.wait()
    assert latched(bench) == [0x80, 0x81]


def test_a_loops_first_lap_starts_from_the_boards_state(bench):
    board = bench.connect()
    board.cat4016.write([0x80])
    with board.timeline(loop=30e-6) as t:
        t.at(0).cat4016.set_channel(0)
        t.at(10e-6).cat4016.set_channel(0, False)
        t.at(20e-6).cat4016.set_channel(1)
    board.sleep(100e-6)
    assert latched(bench)[:10] == [0x80, 0x81, 0x80, 0x82, *[0x83, 0x82, 0x82] * 2]


def test_it_takes_over_from_greyscale_on_time(bench):
    board = bench.connect()
    board.cat4016.show([0.5] * 16)
    with board.timeline() as t:
        t.at(0).cat4016.write([5])
    t.wait()
    trace = bench.trace()
    assert trace.rises("cat4016_clk")[-16] == trace.rises("sync")[0]


def test_waiting_times_out_and_refuses_to_wait_for_ever(bench):
    board = bench.connect()
    t = blink(board)
    with pytest.raises(ledgen.TimelineError, match="never ends"):
        t.wait()
    with board.timeline() as t:
        t.at(3600).cat4016.write([7])
    with pytest.raises(ledgen.TimelineError, match=r"still playing after 0\.002 s"):
        t.wait(timeout=0.002)
    t.stop()
    assert 7 not in latched(bench)


def test_a_failed_cue_is_reported_and_the_rest_play_on(bench):
    board = bench.connect()
    bench.rewire(ncp5623_address=None)
    with board.timeline() as t:
        t.at(0).ncp5623.set_step(3)
        t.at(100e-6).cat4016.write([4])
    with pytest.raises(ledgen.ChipError, match="did not acknowledge"):
        t.wait()
    assert latched(bench) == [4]


def too_close(t):
    t.at(0).ncp5612.set_pulses(20)
    t.at(300e-6).ncp5612.set_pulses(1)


def during_a_fade(t):
    t.at(0).ncp5623.fade_to(10, 8)
    t.at(0.05).ncp5623.set_step(1)


def within_a_period(t):
    t.at(0).cat4026.set_pwm(0.5)
    t.at(0.003).cat4026.set_pwm(0.6)


def too_many(t):
    for k in range(7500):
        t.at(k * 1e-3).cat4016.write([k])


@pytest.mark.parametrize(
    ("cues", "loop", "message"),
    [
        (too_close, None, r"set_pulses at 0\.0003 s is too close to .* at 0 s: .* 59\.08 µs later"),
        (lambda t: t.at(0).ncp5612.set_pulses(1), 300e-6, "as the loop repeats"),
        (during_a_fade, None, r"set_step at 0\.05 s comes while the fade of .*fade_to at 0 s"),
        (within_a_period, None, r"set_pwm at 0\.003 s is too close"),
        (too_many, None, r"too many cues.* the cue cat4016\.write at 7\.28 s"),
        (lambda t: t.at(1).cat4016.write([1]), 1, "before the loop's end"),
        (lambda t: t.at(3600.1), None, "0 to 3600 s"),
        (lambda t: t.at(1).ncp5612.set_pulses(21), None, "set_pulses at 1 s: .* 1 to 20"),
        (lambda t: t.at(0).cat4016.show([0] * 16), None, "cannot play this call"),
        (lambda t: t.at(0).cat4026.faults(), None, "cannot play this call"),
        (lambda t: None, None, "no cues"),
    ],
)
def test_what_cannot_be_played_is_refused_before_anything_plays(bench, cues, loop, message):
    board = bench.connect()
    with pytest.raises(ValueError, match=message), board.timeline(loop=loop) as t:
        cues(t)
    board.sleep(0.0001)
    assert bench.trace().moved() == ["uart_rx", "uart_tx"]


def test_a_cue_is_judged_by_those_before_it_in_time(bench):
    board = bench.connect()
    with board.timeline() as t:
        t.at(0.004).cat4026.set_pwm(0.5, 20e3)
        assert t.at(0).cat4026.set_pwm(0.01) == pytest.approx(0.01, abs=1e-5)
        t.at(0.001).ncp5623.fade_to_current(1.1, 3)
        t.at(0).ncp5623.set_step(25)
    t.wait()
    assert bench.trace().pulses("cat4026_pwm")[0][1] == 33_340
    assert [frame.data for frame in bench.check().i2c_frames] == [[0xE0], [0x39], [0xC3], [0xF1]]


def test_the_last_frequency_holds_into_and_out_of_a_timeline(bench):
    board = bench.connect("[cat4026]\nfrequency = 1000")
    board.cat4026.set_pwm(0.5, 5000)
    with board.timeline() as t:
        t.at(0).cat4026.set_pwm(0.3)
    t.wait()
    board.cat4026.set_pwm(0.4)
    assert set(gaps(bench.trace().rises("cat4026_pwm"))) == {200_000}


def test_it_waits_for_an_earlier_fade_unless_its_first_change_interrupts(bench):
    board = bench.connect()
    for interrupt in (True, False):
        board.ncp5623.set_step(1, interrupt=True)
        board.ncp5623.fade_to(3, 8)
        began = board.transport.now()
        with board.timeline() as t:
            t.at(0).ncp5623.set_step(9, interrupt=interrupt)
            t.at(100e-6).ncp5623.set_step(10)
        t.wait()
        assert (board.transport.now() - began > 0.016) == (not interrupt)


def test_dimming_to_the_budget_does_not_delay_a_cue(bench):
    board = bench.connect('[cat4016]\nbudget_ma = 80\nover_budget = "dim"')
    with pytest.warns(ledgen.BudgetWarning), board.timeline() as t:
        t.at(0).cat4016.write([0xFFFF])
    t.wait()
    assert board.cat4016.state().brightness == 0.25
    assert bench.trace().rises("cat4016_clk")[0] == bench.trace().rises("sync")[0]


@pytest.mark.parametrize(
    ("loop", "cues", "refused"),
    [
        (0.03, {0: 1, 0.004: 0}, True),
        (0.02, {0: 1, 0.004: 0}, False),
        (None, {0: 1, 1: 0, 2: 1, 3: 0, 4: 1}, True),
        (None, {0: 1, 1: 0, 2: 1, 3: 0, 9: 1}, False),
        (4.1, {0: (0, 1, 2), 2.05: (1, 0, 2)}, True),
        (4, {0: (0, 1, 2), 2: (1, 0, 2)}, False),
    ],
)
def test_a_backlight_may_not_blink_with_gaps_of_20_ms(bench, loop, cues, refused):
    board = bench.connect()
    refusal = pytest.raises(ValueError, match="repeats a gap of 20 ms or more")
    with refusal if refused else nullcontext(), board.timeline(loop=loop) as t:
        for time, duty in cues.items():
            chip = t.at(time).cat4026
            chip.ramp(*duty) if isinstance(duty, tuple) else chip.set_pwm(duty)
    assert t.state().playing == (not refused)
