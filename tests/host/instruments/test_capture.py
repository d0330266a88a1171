"""`board.capture`, held against the virtual board's own record of its pads."""

import shutil
import subprocess

import pytest

import ledgen
from ledgen.check import Verdict, assert_ok, check
from tests.host.rigs import SMALL_RIG
from tests.trace import gaps, ns


def changes(capture, pin):
    return [ns(time) for time, _ in capture.edges(pin)[1:]]


def test_it_has_every_edge_of_every_pad_at_its_time(bench):
    board = bench.connect()
    with board.capture() as capture:
        board.ncp5612.set_pulses(10)
        board.cat4016.write([0xFFFF])
        board.cat4016.write([0xA55A])
        board.ncp5623.set_step(20)
        board.cat4026.set_pwm(0.25, frequency=20_000)
        board.transport.set_faults(sca=True)
        board.sleep(0.0002)
        board.cat4026.off()

    trace = bench.trace()
    began = trace.edges("ncp5612_cntl")[0] - changes(capture, "ncp5612_cntl")[0]
    assert len(capture.pins) == 11
    assert "cat4026_anlg" not in capture.pins
    for pin in capture.pins:
        assert capture.edges(pin)[0] == (0, trace.level(pin, began))
        assert [began + time for time in changes(capture, pin)] == trace.edges(pin), pin
    assert set(gaps(changes(capture, "cat4016_clk")[:32])) == {20}
    assert not capture.overflowed


def test_the_checker_takes_it_and_its_file_alike(bench, tmp_path):
    board = bench.connect("[ncp5612]\nrbias = 20e3")
    with board.capture() as capture:
        board.ncp5612.set_pulses(10)
        board.cat4016.write([0x0001])
        board.sleep(0.001)
    capture.save(tmp_path / "saved.vcd")

    result = capture.check()
    assert result.leds()["ncp5612"] == (3.0, 3.0)
    assert result.leds()["cat4016"] == (20.0, *[0.0] * 15)
    assert check(capture).leds()["ncp5612"] == (6.0, 6.0)
    assert assert_ok(tmp_path / "saved.vcd", rig=board.rig).rules == result.rules
    # One sample cannot tell a CLK that is on its limit from one that is past it.
    assert {rule.name: rule.verdict for rule in result.rules}["clk_high"] is Verdict.UNRESOLVED


@pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="needs sigrok-cli")
def test_sigrok_decodes_its_file(bench, tmp_path):
    board = bench.connect()
    with board.capture(["scl", "sda"]) as capture:
        board.ncp5623.write_byte(0x25)
    capture.save(tmp_path / "bus.vcd")
    decoder = ("-P", "i2c:scl=ncp5623_scl:sda=ncp5623_sda", "-A", "i2c=address-write:data-write")
    command = ["sigrok-cli", "-i", tmp_path / "bus.vcd", "-I", "vcd", *decoder]
    decoded = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Address write: 38" in decoded
    assert "Data write: 25" in decoded


def test_an_overflow_never_passes_for_a_whole_capture(bench, run, tmp_path):
    board = bench.connect(SMALL_RIG)
    board.cat4016.clock = 1e6
    with board.capture() as capture:
        for _ in range(20):
            board.cat4016.write([0])
    capture.save(tmp_path / "cut.vcd")

    assert (capture.depth, capture.overflowed) == (256, True)
    assert len({time for pin in capture.pins for time, _ in capture.edges(pin)}) == 256
    for result in (capture.check(), check(tmp_path / "cut.vcd")):
        assert "overflowed" in [note.name for note in result.notes]
        assert result.verdict is Verdict.UNRESOLVED
        assert "in a capture that overflowed" in str(result)
        assert not result.ok
        assert result.leds(at=capture.duration / 2)["cat4016"] == (0,) * 16
        for at in (None, capture.duration, 1):
            assert result.leds(at)["cat4016"] == (None,) * 16
    for source in (capture, tmp_path / "cut.vcd"):
        with pytest.raises(AssertionError, match="overflowed: the board's memory filled up"):
            assert_ok(source)
    assert run(f"check {tmp_path}/cut.vcd")[0] == 1


def test_it_is_judged_by_the_settings_that_it_ended_with(bench):
    board = bench.connect()
    bench.rewire(cat4016_chips=2, ncp5623_address=0x39)
    with board.capture() as capture:
        board.cat4016.chips, board.ncp5623.address = 2, 0x39
        board.cat4016.write([0, 0xFFFF])
        board.ncp5623.set_color("#ff0000")
        board.ncp5623.set_step(30)
    board.cat4016.chips, board.ncp5623.address = 3, 0x38
    leds = capture.check().leds()
    assert (leds["cat4016"], leds["ncp5623"]) == ((0,) * 16 + (20,) * 16, (30, 0, 0))


def test_a_quiet_capture_shows_that_the_leds_stay_dark(bench, tmp_path):
    board = bench.connect()
    with board.capture() as capture:
        board.sleep(0.001)
    capture.save(tmp_path / "quiet.vcd")
    dark = {"ncp5612": (0, 0), "cat4016": (0,) * 16, "ncp5623": (None,) * 3, "cat4026": (0,)}
    for result in (capture.check(), assert_ok(capture), assert_ok(tmp_path / "quiet.vcd")):
        assert (result.ok, result.leds()) == (True, dark)


def test_quiet_probes_may_be_dead(bench):
    board = bench.connect(SMALL_RIG)
    with board.capture({"scl": "probe0", "sda": "probe7"}) as capture:
        board.sleep(0.001)
    with pytest.raises(ValueError, match=r"nothing to judge.*check the probes$"):
        capture.check()


@pytest.mark.parametrize("locked", [False, True])
def test_a_long_last_low_is_dark_only_without_a_lock(bench, tmp_path, locked):
    board = bench.connect()
    if locked:
        board.cat4026.lock(4, rate=1000)
    with board.capture() as capture:
        board.cat4026.set_pwm(0.25, 4000)
        if locked:
            board.transport.set_trigger(True)
            board.sleep(0.001)
        else:
            board.sleep(0.001)
            board.cat4026.off()
    capture.save(tmp_path / "pwm.vcd")
    low = capture.duration - capture.edges("cat4026_pwm")[-1][0]
    assert 187.5e-6 < low < 312.5e-6
    for result in (capture.check(), check(tmp_path / "pwm.vcd")):
        assert result.leds()["cat4026"] == (None if locked else 0,)


def test_a_gap_of_two_periods_of_the_counter_is_exact(bench):
    board = bench.connect()
    with board.capture(["cat4016_blank"]) as capture:
        board.cat4016.blank(False)
        board.sleep(0.043)
        board.cat4016.blank()
    assert gaps(changes(capture, "cat4016_blank")) == gaps(bench.trace().edges("cat4016_blank"))


def test_it_starts_on_the_first_change(bench):
    board = bench.connect()
    with board.capture(["cat4016_blank"], trigger="change") as capture:
        assert not capture.wait(timeout=0.001)
        board.cat4016.blank(False)
        assert capture.wait()
    assert capture.edges("cat4016_blank") == [(0, 1), (100e-6, 0)]


def test_it_starts_on_the_trigger(bench):
    board = bench.connect()
    with board.capture(["cat4016_blank", "trigger"], trigger="falling") as capture:
        board.transport.set_trigger(True)
        board.cat4016.blank(False)
        assert not capture.wait(timeout=0)
        board.transport.set_trigger(False)
        board.cat4016.blank()
    trace = bench.trace()
    assert capture.edges("trigger") == [(0, 0)]
    (rise,) = changes(capture, "cat4016_blank")
    assert trace.rises("cat4016_blank")[0] - rise - trace.falls("trigger")[0] == 100


@pytest.mark.parametrize("trigger", ["rising", "change"])
def test_a_capture_that_never_began_says_so(bench, trigger):
    with bench.connect().capture(trigger=trigger) as capture:
        pass
    assert not capture.started
    with pytest.raises(ValueError, match="nothing was recorded"):
        capture.check()


@pytest.mark.parametrize(
    ("short", "latch", "blank"),
    [
        ({}, [0, 1, 0], [1, 0]),
        ({"shorted_to_ground": ("cat4016_latch",)}, [0], [1, 0]),
        ({"shorted_to_supply": ("cat4016_blank",)}, [0, 1, 0], [1]),
        ({"shorted_together": ("cat4016_latch", "cat4016_blank")}, [0, 1, 0], [0, 1, 0]),
    ],
)
def test_it_sees_a_short_at_the_pads(bench, short, latch, blank):
    board = bench.connect()
    bench.rewire(**short)
    with board.capture() as capture:
        board.cat4016.write([1])
    assert [level for _, level in capture.edges("cat4016_latch")] == latch
    assert [level for _, level in capture.edges("cat4016_blank")] == blank


def test_it_keeps_what_led_up_to_an_error(bench):
    board = bench.connect()
    bench.rewire(ncp5623_address=None)
    with pytest.raises(ledgen.ChipError), board.capture() as capture:
        board.ncp5623.off()
    assert capture.check().i2c_frames[0].acks == [False]


def test_it_records_a_trip_of_the_watchdog(bench):
    board = bench.connect()
    board.cat4016.write([1])
    board.set_watchdog(0.001)
    with pytest.raises(ledgen.WatchdogError), board.capture(["blank"]) as capture:
        board.sleep(0.004)
    assert [level for _, level in capture.edges("cat4016_blank")] == [0, 1]


def test_a_reset_is_never_taken_for_a_capture(bench):
    board = bench.connect()
    with pytest.raises(ledgen.BoardResetError), board.capture() as capture:
        board.transport.reset()
    with pytest.raises(ValueError, match="could not be read"):
        capture.save("never written.vcd")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pins": "scl"}, "must be a list"),
        ({"pins": []}, "must be a list"),
        ({"pins": ["cat4016_clock_"]}, "cat4016_clk"),
        ({"pins": ["probe3"]}, r"no probe3: give it a place under \[pins\]"),
        ({"pins": ["sync", "anlg"]}, "share a channel"),
        ({"trigger": "raising"}, "rising"),
    ],
)
def test_bad_choices_are_refused(bench, options, message):
    with pytest.raises(ValueError, match=message):
        bench.connect().capture(**options)


def test_there_is_one_capture_at_a_time(bench):
    board = bench.connect()
    with board.capture() as outer:
        with pytest.raises(ValueError, match="one recorder"), board.capture():
            pass
        with pytest.raises(ValueError, match="still running"):
            outer.check()
    assert outer.started


@pytest.fixture
def controller_file(bench, tmp_path):
    """Someone else's I²C frame, which is in truth our own."""
    with ledgen.connect("sim") as board, board.capture(["scl", "sda"]) as capture:
        board.ncp5623.write_byte(0x25)
    capture.save(tmp_path / "controller.vcd")
    return tmp_path / "controller.vcd"


def test_the_probes_record_another_controller(bench, controller_file):
    board = bench.connect(SMALL_RIG)
    capture = board.capture({"scl": "probe0", "sda": "probe7"})
    capture.feed(controller_file)
    with capture:
        capture.feed(controller_file)
    original, seen = check(controller_file), capture.check()
    assert [(frame.address, frame.data) for frame in seen.i2c_frames] == [(0x38, [0x25])]
    assert [rule.worst for rule in seen.rules] == [rule.worst for rule in original.rules]


def test_a_probe_can_be_given_its_pin_afterwards(bench):
    board = bench.connect(SMALL_RIG)
    with board.capture(["probe7"]) as capture:
        board.transport.feed_probes({"probe7": [(0, 1), (10e-6, 0), (12e-6, 1)]})
    with pytest.raises(ValueError, match="say what is on each probe"):
        capture.check()
    rules = {rule.name: rule for rule in capture.check(channels={"pwm": "~probe7"}).rules}
    assert (rules["pwm_pulse"].worst, rules["pwm_pulse"].verdict) == (2e-6, Verdict.FAIL)


def test_the_command_judges_and_saves_what_the_probes_saw(run, controller_file, tmp_path):
    (tmp_path / "probes.toml").write_text(SMALL_RIG)
    status, output = run(
        f"capture --port sim --rig {tmp_path}/probes.toml --map scl=probe0 --map sda=probe7 "
        f"--feed {controller_file} --trigger change --out {tmp_path}/seen.vcd"
    )
    assert status == 0
    assert "step 5" in output
    assert check(tmp_path / "seen.vcd").i2c_frames[0].data == [0x25]


def test_the_command_fails_on_an_overflow(bench, run, tmp_path):
    board = bench.connect(SMALL_RIG)
    board.cat4016.write([1])
    board.cat4016.set_brightness(0.5)
    status, output = run(f"capture --seconds 30ms --pin blank --out {tmp_path}/blank.vcd")
    assert status == 1
    assert "256 words were full" in output
