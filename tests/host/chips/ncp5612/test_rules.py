import pytest

from tests.host.judge.waves import (
    CNTL,
    MS,
    US,
    Wave,
    asleep,
    failures,
    kinds,
    notes,
    one_wire,
    values,
)


@pytest.mark.parametrize(
    ("pulses", "milliamps"),
    [(1, [0, 0.1]), (3, [0, 0.25]), (4, [0, 0.45]), (5, [1, 1]), (10, [6, 6]), (20, [31, 31])],
)
def test_pulses_set_the_current_from_off_and_from_lit(tmp_path, pulses, milliamps):
    result = one_wire().frame(pulses).frame(pulses).check(tmp_path)
    assert values(result, "frame", "pulses") == [pulses, pulses]
    assert values(result, "frame", "milliamps") == [milliamps, milliamps]
    assert values(result, "frame", "partial") == [False, False]


def test_a_lone_rise_from_off_is_a_wake_up_and_no_frame(tmp_path):
    result = asleep().wake(MS).hold(CNTL, 0, 2 * MS).check(tmp_path)
    assert (kinds(result), notes(result)) == (["wake", "off"], [])
    wake = result.events[0]
    assert (wake.time, wake.text, wake.values) == (600e-6, "wake-up", {"partial": False})


@pytest.mark.parametrize("high", [2 * US, 75 * US, 150 * US, 299 * US])
def test_a_burst_straight_from_off_is_noted_and_its_first_rise_not_counted(tmp_path, high):
    wave = asleep().wake(high).frame(9).hold(CNTL, 0, MS).wake(high).frame(1)
    result = wave.check(tmp_path)
    assert (result.ok, kinds(result)) == (True, ["frame", "off", "frame"])
    assert values(result, "frame", "milliamps") == [[5, 5], [0, 0.1]]
    assert [(note.name, note.count) for note in result.notes] == [("burst_from_off", 2)]


def test_only_the_wake_up_may_be_long(tmp_path):
    result = asleep().wake(150 * US).frame(2, high=76 * US).check(tmp_path)
    assert failures(result) == ["cntl_high_max"]


def test_a_rise_just_after_the_capture_begins_may_be_a_wake_up_or_the_end_of_a_frame(tmp_path):
    result = Wave({CNTL: 0}).wait(US).wake().frame(10).check(tmp_path)
    assert (values(result, "wake", "partial"), notes(result)) == ([True], [])
    assert values(result, "frame", "pulses") == [10]


def test_pulses_past_the_twentieth_are_noted(tmp_path):
    result = one_wire().frame(23).check(tmp_path)
    assert values(result, "frame", "milliamps") == [[31, 31]]
    assert (result.ok, notes(result)) == (True, ["extra_pulses"])


def test_a_long_low_is_off_and_no_slow_pulse(tmp_path):
    result = one_wire().frame(5).hold(CNTL, 0, MS).wake().frame(6).check(tmp_path)
    assert kinds(result) == ["wake", "frame", "off", "wake", "frame"]
    assert (result.ok, notes(result)) == (True, [])
    assert values(result, "frame", "pulses") == [5, 6]


def test_a_brief_off_and_an_unstored_frame_are_noted(tmp_path):
    wave = one_wire().frame(5, rest=100 * US).hold(CNTL, 0, 600 * US)
    result = wave.wake().frame(6).check(tmp_path)
    assert (result.ok, sorted(notes(result))) == (True, ["brief_off", "frame_not_stored"])
    assert values(result, "frame", "pulses") == [6]


def test_a_frame_sent_before_the_store_fails_once(tmp_path):
    result = one_wire().frame(5, rest=150 * US).frame(6).check(tmp_path)
    assert failures(result) == ["cntl_high_max"]


def test_frames_that_the_capture_cuts_are_marked_and_do_not_fail(tmp_path):
    wave = Wave({CNTL: 1}).wait(100).frame(4).frame(10).frame(3, rest=100)
    result = wave.check(tmp_path)
    assert result.ok
    assert values(result, "frame", "partial") == [True, False, True]


def test_a_capture_that_ends_just_after_switching_off(tmp_path):
    result = one_wire().frame(5).hold(CNTL, 0, 10 * US).check(tmp_path)
    assert values(result, "off", "partial") == [True]
