"""A board that was flashed from a release works, whole, with today's host."""

import re

import pytest

import ledgen
from ledgen_gateware.spec.features import Feature
from tests.trace import ns
from tests.verify.release.export import first_release_only

pytestmark = pytest.mark.verify

ICEBREAKER = 'board = "icebreaker"\n'
ICESTICK = 'board = "icestick"\n'
TWO_CHIPS = "[cat4016]\nchips = 2\n"
CNTL = "ncp5612_cntl"
STORE_AND_IDLE = 310e-6

on_both_boards = pytest.mark.parametrize(
    "rig", [ICEBREAKER, ICESTICK], ids=["icebreaker", "icestick"]
)


def values(result, chip, kind, key):
    return [e.values[key] for e in result.events if (e.chip, e.kind) == (chip, kind)]


def assert_dark(released_board):
    trace = released_board.trace()
    for pin, dark in {CNTL: 0, "cat4016_blank": 1, "cat4026_pwm": 0}.items():
        assert pin not in trace.changes or trace.level(pin) == dark, pin
    assert released_board.check().i2c_frames[-1].data == [0x00]


def light_everything(board):
    board.ncp5612.set_pulses(10)
    board.cat4016.write([0xFFFF])
    board.ncp5623.set_step(9)
    if Feature.CAT4026 in board.identity.features:
        board.cat4026.set_pwm(1)


@on_both_boards
def test_the_doctor_passes_it(released_board, run, rig):
    port = released_board.serve(rig + TWO_CHIPS)
    status, shown = run(f"doctor --port {port} --rig {released_board.rig_file}")
    assert (status, "FAILED" in shown) == (0, False), shown
    for subject in ("link", "bitstream", "cat4016", "ncp5623"):
        assert f"ok {subject}" in shown.lower()
    assert not released_board.trace().rises("cat4016_latch")


@on_both_boards
def test_one_shot_commands_compose(released_board, run, rig):
    port = released_board.serve(rig)
    for line, expected in [
        ("cat4016 --words 0x0201", "0x0201"),
        ("cat4016 --set 3 --brightness 0.5", "0x0209"),
        ("ncp5612 --current 6", "6 mA"),
        ("ncp5623 --step 20 --color ff8000", "(step 20)"),
        ("status", "6 mA on both LEDs"),
        ("off", "All chips are off."),
    ]:
        status, shown = run(f"{line} --port {port} --rig {released_board.rig_file}")
        assert (status, expected in shown) == (0, True), (line, shown)
    assert_dark(released_board)


@on_both_boards
def test_ncp5612(released_board, rig):
    chip = released_board.connect(rig).ncp5612
    chip.set_pulses(20)  # The frame from off has a test of its own.
    assert chip.set_current(6.5) == 6
    chip.rate = 100_000
    assert chip.set_icon(250) == 250
    assert chip.set_pulses(7) == 7
    assert released_board.reconnect().ncp5612.state().led1_ma == 3
    released_board.board.ncp5612.off()
    assert values(released_board.check(), "ncp5612", "frame", "pulses")[1:] == [10, 3, 7]
    trace = released_board.trace()
    assert trace.rises(CNTL)[-1] - trace.rises(CNTL)[-2] == ns(10e-6)
    assert trace.level(CNTL) == 0


@on_both_boards
def test_cat4016(released_board, rig):
    board = released_board.connect(rig + TWO_CHIPS)
    chip = board.cat4016
    assert (chip.chips, chip.channels, chip.milliamps) == (2, 32, 20)
    chip.clock = 5e6
    with board.batch():
        chip.write([0x0201, 0x8000])
        chip.set_channel(16)
    assert chip.set_brightness(0.25) == 0.25
    board.sleep(0.002)
    chip.blank()
    state = released_board.reconnect().cat4016.state()
    assert (state.words, state.brightness, state.blanked) == ((0x0201, 0x8001), 0.25, True)
    released_board.board.cat4016.off()

    result = released_board.check()
    latched = values(result, "cat4016", "latch", "words")
    assert latched == [[0x0201, 0x8000], [0x0201, 0x8001], [0, 0]]
    assert values(result, "cat4016", "dim", "duty") == [pytest.approx(0.25)]
    rises = released_board.trace().rises("cat4016_clk")
    assert rises[1] - rises[0] == ns(200e-9)


def test_greyscale(released_board):
    board = released_board.connect()
    levels = [channel / 15 for channel in range(16)]
    board.cat4016.show(levels, gamma=1, depth=4, slot=2e-6)
    board.sleep(0.002)
    assert board.cat4016.state().greyscale
    shown = values(released_board.check(), "cat4016", "greyscale", "levels")
    assert shown == [pytest.approx(levels, abs=0.001)]


@on_both_boards
def test_ncp5623(released_board, rig):
    chip = released_board.connect(rig + "[ncp5623]\naddress = 0x39").ncp5623
    chip.set_color("#ff8000")
    chip.set_pwm(1, 2, 3)
    assert chip.set_step(18) == 18
    chip.fade_to(20, step_ms=8)
    chip.wait_for_fade()
    chip = released_board.reconnect().ncp5623
    assert (chip.state().step, chip.state().pwm) == (20, (1, 2, 3))
    chip.fade_to_current(2.2, 0.024)
    assert chip.set_current(1, interrupt=True) == 1
    chip.off()

    result = released_board.check()
    assert {frame.address for frame in result.i2c_frames} == {0x39}
    assert values(result, "ncp5623", "pwm", "pwm") == [31, 16, 0, 1, 2, 3]
    assert values(result, "ncp5623", "current", "step") == [18, 1]
    assert values(result, "ncp5623", "fade", "step") == [20, 17]
    assert values(result, "ncp5623", "fade", "direction") == ["up", "down"]
    assert result.i2c_frames[-1].data == [0x00]


def test_cat4026(released_board):
    board = released_board.connect()
    chip = board.cat4026
    chip.on_fault(oca="off", sca="derate", derate_to=0.3, sca_filter=0.001)
    assert chip.set_pwm(0.25, 5000) == 0.25
    chip.set_analog(0.5)
    board.sleep(0.005)
    chip.ramp(0.25, 0.75, 0.004)
    board.sleep(0.008)
    chip = released_board.reconnect().cat4026
    state = chip.state()
    assert (state.duty, state.frequency, state.analog) == pytest.approx((0.75, 5000, 0.5), 0.001)
    assert not chip.faults()
    assert not chip.clear_faults()
    chip.off()
    chip.shutdown()

    result = released_board.check()
    assert values(result, "cat4026", "pwm", "duty") == pytest.approx([0.25, 0.75])
    assert values(result, "cat4026", "ramp", "frequency") == pytest.approx([5000])
    assert "shutdown" in [event.kind for event in result.events]


def test_cues_are_on_time(released_board):
    board = released_board.connect()
    board.ncp5612.set_pulses(5)
    with board.timeline() as t:
        t.at(100e-6).ncp5612.set_pulses(10)
        t.at(200e-6).cat4016.write([0x00FF])
        t.at(300e-6).ncp5623.set_color("#ff8000")
        t.at(400e-6).cat4026.set_pwm(0.5, 5000)
    t.wait()
    assert (t.state().playing, t.state().failure) == (False, None)

    trace = released_board.trace()
    (zero,) = trace.rises("sync")
    pins = [CNTL, "cat4016_clk", "ncp5623_sda", "cat4026_pwm"]
    first_edges = [trace.edges(pin, after=zero)[0] - zero for pin in pins]
    assert first_edges == [ns(100e-6), ns(200e-6), ns(300e-6), ns(400e-6)]
    assert values(released_board.check(), "ncp5612", "frame", "pulses")[-1] == 10


def test_a_loop_outlasts_the_connection_until_it_is_stopped(released_board):
    board = released_board.connect()
    with board.timeline(loop=500e-6) as t:
        t.at(0).cat4016.write([1])
        t.at(250e-6).cat4016.write([2])
    board = released_board.reconnect()
    board.sleep(0.002)
    with pytest.raises(ledgen.TimelineError):
        board.cat4016.write([3])
    board.timeline().stop()
    assert not board.timeline().state().playing
    assert values(released_board.check(), "cat4016", "latch", "words")[:6] == [[1], [2]] * 3


@on_both_boards
def test_off_darkens_what_another_connection_lit(released_board, rig):
    light_everything(released_board.connect(rig))
    released_board.reconnect().off()
    assert_dark(released_board)


def test_the_watchdog_darkens_every_chip(released_board):
    board = released_board.connect()
    light_everything(board)
    assert board.set_watchdog(60) == 60
    board.feed_watchdog()
    assert board.watchdog_armed()
    board.set_watchdog(0.01)
    with pytest.raises(ledgen.WatchdogError):  # noqa: PT012 - either call may hear of the trip
        board.sleep(0.03)
        board.feed_watchdog()
    assert_dark(released_board)


def test_the_icestick_names_the_engines_that_it_lacks(released_board):
    board = released_board.connect(ICESTICK)
    for engine, call in {
        "cat4026": lambda: board.cat4026.set_pwm(0.5),
        "greyscale": lambda: board.cat4016.show([0.5] * 16),
        "timeline": board.timeline,
        "watchdog": lambda: board.set_watchdog(1),
    }.items():
        with pytest.raises(ledgen.FeatureError, match=engine):
            call()
    assert released_board.trace().moved() == ["uart_rx", "uart_tx"]


def assert_each_frame_follows_a_wake_up(released_board, frames):
    """A lone rise from off, held for a store time, comes before each frame's first fall."""
    result = released_board.check()
    events = [event for event in result.events if event.kind in ("wake", "frame")]
    assert [event.kind for event in events] == ["wake", "frame"] * len(frames)
    assert values(result, "ncp5612", "frame", "pulses") == frames
    for wake, frame in zip(events[::2], events[1::2], strict=True):
        assert ns(frame.time - wake.time) >= ns(STORE_AND_IDLE)
    return events[1::2]


@on_both_boards
def test_a_direct_frame_from_off_follows_a_wake_up(released_board, rig):
    chip = released_board.connect(rig).ncp5612
    chip.set_current(6)
    chip.off()
    released_board.reconnect().ncp5612.set_pulses(1)
    assert_each_frame_follows_a_wake_up(released_board, [10, 1])


def test_a_cued_frame_from_off_follows_a_wake_up_and_is_on_time(released_board):
    board = released_board.connect()
    with board.timeline() as t:
        t.at(1e-3).ncp5612.set_pulses(10)
        t.at(2e-3).ncp5612.off()
        t.at(4e-3).ncp5612.set_pulses(3)
    t.wait()
    frames = assert_each_frame_follows_a_wake_up(released_board, [10, 3])
    (zero,) = released_board.trace().rises("sync")
    assert [ns(frame.time) - zero for frame in frames] == [ns(1e-3), ns(4e-3)]


def test_a_cue_with_no_room_before_it_still_follows_a_wake_up(released_board):
    board = released_board.connect()
    with board.timeline() as t:
        t.at(0).ncp5612.set_pulses(10)
    t.wait()
    assert_each_frame_follows_a_wake_up(released_board, [10])


@first_release_only
def test_it_keeps_its_small_timeline_and_refuses_the_trigger_and_marks(released_board):
    board = released_board.connect(ICEBREAKER)
    assert (board.identity.timeline_bytes, board.identity.queue_bytes) == (8192, 2048)
    with pytest.raises(ledgen.FeatureError, match=r"without trigger.*ledgen flash"):
        board.timeline(trigger="rising")
    with pytest.raises(ledgen.FeatureError, match="ledgen flash"), board.timeline() as t:
        t.at(10e-6).mark()

    def play(count):
        with board.timeline() as t:
            for k in range(count):
                t.at(k * 4e-6).cat4016.write([k])
        t.wait()
        return t.state()

    with pytest.raises(ValueError, match="the board has 8192"):
        play(909)
    state = play(908)
    assert (state.playing, state.armed, state.played, state.missed) == (False, False, 1, 0)
    assert [word for _, [word] in released_board.trace().latches(1)] == list(range(908))


@first_release_only
def test_the_self_test_and_a_sweep_say_how_to_update_it(released_board, run, tmp_path):
    port = released_board.serve(ICEBREAKER)
    status, shown = run(f"selftest --port {port} --out {tmp_path}/report.html")
    assert status == 1
    assert re.search(r"without capture.*ledgen flash", shown)
    board = released_board.reconnect()
    with pytest.raises(ledgen.FeatureError, match=r"without pattern.*ledgen flash"):
        ledgen.margin.sweep(board, "scl_low")


@first_release_only
def test_it_can_neither_capture_nor_play_a_pattern(released_board):
    board = released_board.connect(ICEBREAKER)
    with pytest.raises(ledgen.FeatureError, match=r"without capture.*ledgen flash"):
        board.capture()
    with pytest.raises(ledgen.FeatureError, match=r"without pattern.*ledgen flash"):
        board.play_pattern({"ncp5612_cntl": [(0, 1)]})
    assert released_board.trace().moved() == ["uart_rx", "uart_tx"]
