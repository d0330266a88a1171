"""What `play_pattern` puts on the pins."""

import random

import pytest

import ledgen
from ledgen._instruments.pattern_status import pattern_status
from ledgen.board import channel_of
from tests.host.instruments.pattern.edges import US, frame_from_off, i2c, shift
from tests.trace import gaps, ns

STEP = 20e-9


@pytest.mark.filterwarnings("ignore::ledgen.PatternWarning")
def test_all_pins_change_in_step_on_every_cycle_and_a_capture_sees_it(bench):
    pins = ("ncp5612_cntl", "cat4016_clk", "cat4016_sin", "cat4016_latch", "cat4016_blank")
    pins += ("ncp5623_scl", "cat4026_pwm", "cat4026_anlg")
    rng = random.Random(3)
    pattern = {pin: [(n * STEP, rng.getrandbits(1)) for n in range(300)] for pin in pins}
    board = bench.connect()
    with board.capture(pins) as capture:
        board.play_pattern(pattern, out_of_spec=True).wait()

    trace = bench.trace()
    start = min(trace.edges(pin)[0] for pin in pins)
    for pin, edges in pattern.items():
        assert [trace.level(pin, start + ns(time)) for time, _ in edges] == [e[1] for e in edges]
        assert gaps([ns(time) for time, _ in capture.edges(pin)[1:]]) == gaps(trace.edges(pin))


@pytest.mark.verify
def test_sixteen_thousand_changes_are_played_and_recorded_back_to_back(bench):
    board = bench.connect()
    with board.capture(["cat4016_clk"]) as capture:
        board.play_pattern({"clk": [(n * STEP, 1 - n % 2) for n in range(16_380)]}).wait()
    assert not capture.overflowed
    assert gaps([ns(time) for time, _ in capture.edges("cat4016_clk")[1:]]) == [20] * 16_379
    assert gaps(bench.trace().edges("cat4016_clk")) == [20] * 16_379


def test_a_long_gap_is_exact(bench):
    bench.connect().play_pattern({"sin": [(0, 1), (0.02500002, 0)]}).wait()
    assert gaps(bench.trace().edges("cat4016_sin")) == [25_000_020]


def test_a_loop_repeats_until_it_is_stopped(bench):
    played = bench.connect().play_pattern({"pwm": [(0, 1), (10 * US, 0)]}, loop=50 * US)
    with pytest.raises(ledgen.PatternError, match="never ends"):
        played.wait()
    with pytest.raises(ledgen.PatternError, match="still playing"):
        played.wait(timeout=0.0005)
    played.stop()
    assert not played.playing()
    rises = bench.trace().rises("cat4026_pwm")
    assert len(rises) > 10
    assert set(gaps(rises)) == {50_000}


@pytest.mark.parametrize("edge", ["rising", "falling"])
def test_it_starts_a_fixed_time_after_the_trigger(bench, edge):
    board = bench.connect()
    played = board.play_pattern({"sin": [(0, 1), (1 * US, 0)]}, trigger=edge)
    for level in (True, False):
        board.sleep(20 * US)
        board.transport.set_trigger(level)
    played.wait()
    trace = bench.trace()
    (trigger,) = trace.edges("trigger", int(edge == "rising"))
    assert [time - trigger for time in trace.edges("cat4016_sin")] == [220, 1220]


def test_the_bus_stays_open_drain(bench):
    bench.connect().play_pattern(i2c(0x25)).wait()
    (frame,) = bench.check().i2c_frames
    assert (frame.data, frame.acks) == ([0x25], [True, True])


def test_pins_that_it_does_not_name_stay_with_their_engines(bench):
    board = bench.connect()
    board.cat4016.write([0])
    board.cat4016.set_brightness(0.5)
    played = board.play_pattern(shift(0x00FF), loop=100 * US)
    board.ncp5612.set_pulses(10)
    assert played.playing()
    leds = bench.check().leds()
    assert leds["cat4016"] == (*[10.0] * 8, *[0.0] * 8)
    assert leds["ncp5612"] == (6.0, 6.0)


def test_it_replays_a_capture_and_its_file(bench, tmp_path):
    board = bench.connect()
    with board.capture() as original:
        board.cat4016.write([0xBEEF])
        board.ncp5623.write_byte(0x25)
    original.save(tmp_path / "original.vcd")

    for source in (original, tmp_path / "original.vcd"):
        board.off()
        with board.capture() as replay:
            played = board.play_pattern(source)
            played.wait()
        assert (played.moved, len(played.pins)) == (0, 8)
        for pin in ("cat4016_clk", "cat4016_sin", "ncp5623_scl"):
            times = ([ns(time) for time, _ in each.edges(pin)[1:]] for each in (original, replay))
            assert gaps(next(times)) == gaps(next(times))
    bench.check()


def test_the_command_says_how_far_the_grid_moved_the_edges(bench, run, tmp_path):
    rows = [f"{time + 7e-9 * level:.9f},{level}" for time, level in frame_from_off(10)]
    (tmp_path / "mcu.csv").write_text("\n".join(["Time [s],D0", "0,0", *rows, "0.001,1"]))
    bench.connect()
    status, output = run(f"play {tmp_path}/mcu.csv --map cntl=D0")
    assert (status, "moved edges by up to 7 ns" in output) == (0, True)
    assert "holding ncp5612_cntl = 1" in run("status")[1]
    assert bench.check().leds()["ncp5612"] == (6.0, 6.0)


def test_a_pattern_and_a_timeline_take_turns(bench):
    board = bench.connect()

    def play_timeline():
        with board.timeline(loop=100 * US) as timeline:
            timeline.at(0).cat4016.write([7])
        return timeline

    played = board.play_pattern({"pwm": [(0, 1), (10 * US, 0)]}, loop=50 * US)
    with pytest.raises(ledgen.PatternError, match="needs its memory"):
        play_timeline()
    assert played.playing()
    played = board.play_pattern({"cntl": [(0, 1)]})
    played.wait()

    timeline = play_timeline()
    with pytest.raises(ledgen.TimelineError, match="needs its memory"):
        board.play_pattern({"cntl": [(0, 1)]})
    played.stop()
    assert timeline.state().playing
    assert bench.check().leds()["ncp5612"] == (0.0, 0.0)


def test_a_time_out_says_that_it_is_waiting_for_the_trigger(bench):
    played = bench.connect().play_pattern({"sin": [(0, 1)]}, trigger="rising")
    with pytest.raises(ledgen.PatternError, match="still armed, and waiting for its trigger"):
        played.wait(timeout=0.0005)


def pulses(lit, edges):
    """25 % at 10 kHz, cut off after so many edges."""
    return [((100 * (n // 2) + 25 * (n % 2)) * US, lit ^ n % 2) for n in range(edges)]


@pytest.mark.filterwarnings("error::ledgen.PatternWarning")
@pytest.mark.parametrize(
    ("pin", "lit", "text"),
    [
        ("cat4026_pwm", 1, "the backlight stays fully on"),
        ("cat4026_anlg", 1, "current stays at full scale"),
        ("cat4016_blank", 0, "last word stays fully lit"),
    ],
)
def test_dimming_that_ends_inside_a_pulse_is_warned_of_before_it_plays(bench, pin, lit, text):
    board = bench.connect()
    with pytest.raises(ledgen.PatternWarning, match=text):
        board.play_pattern({pin: pulses(lit, 5)})
    assert not pattern_status(channel_of(board)).used

    with pytest.warns(ledgen.PatternWarning) as caught:
        board.play_pattern({pin: pulses(lit, 5)}).wait()
    assert (caught[0].filename, board.transport.levels[pin]) == (__file__, lit)

    board.off()
    board.play_pattern({pin: pulses(lit, 6)}).wait()
    board.play_pattern({pin: pulses(lit, 1)}).wait()
    board.play_pattern({pin: pulses(lit, 5)}, loop=300 * US)
