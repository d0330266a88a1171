"""Two addresses, a chip that cannot be read, and what must be dark."""

import threading

import pytest

import ledgen
from tests.host.control.pins import Pins

AT_0X39 = "[ncp5623]\naddress = 0x39"


@pytest.fixture
def pins(cable, tmp_path):
    def pins():
        cable.fpga.close()
        return Pins(tmp_path / "pins.vcd")

    return pins


def fit(cable, *addresses):
    cable.rewire(ncp5623_address=addresses or None)


def light(board, milliamps=5):
    board.ncp5623.set_current(milliamps)
    board.ncp5623.set_color("#fff")


@pytest.mark.parametrize("refused_call", [False, True])
def test_the_watchdog_finds_a_chip_that_another_rig_lit(cable, connect, pins, refused_call):
    fit(cable, 0x39)
    light(connect(AT_0X39))
    board = connect()
    board.set_watchdog(0.002)
    if refused_call:
        with pytest.raises(ledgen.ChipError):
            board.ncp5623.set_step(3)
    cable.sleep(0.008)
    assert pins().rgb(0x39) == (0, (31, 31, 31))


def test_off_shuts_down_both_addresses(cable, connect, pins):
    fit(cable, 0x38, 0x39)
    light(connect(AT_0X39))
    light(connect())
    connect().off()
    seen = pins()
    assert seen.rgb(0x38)[0] == seen.rgb(0x39)[0] == 0


def test_off_remembers_an_address_across_a_reset(cable, connect, pins):
    fit(cable, 0x39)
    board = connect()
    board.ncp5623.address = 0x39
    light(board)
    board.ncp5623.address = 0x38
    cable.fpga.reset()
    with pytest.raises(ledgen.BoardResetError):
        board.off()
    assert pins().rgb(0x39)[0] == 0


def test_a_chip_that_cannot_be_darkened_is_named_and_the_rest_are_dark(cable, connect, pins):
    fit(cable, 0x38, 0x39)
    light(connect(AT_0X39))
    board = connect()
    light(board)
    board.cat4016.write([1])
    fit(cable, 0x38)

    board.set_watchdog(0.002)
    cable.sleep(0.008)
    with pytest.raises(ledgen.WatchdogError, match="NCP5623 at 0x39 may still be lit") as caught:
        board.feed_watchdog()
    assert "darkened all" not in str(caught.value)
    board.set_watchdog(None)
    board.cat4016.write([1])
    with pytest.raises(ledgen.ChipError, match="NCP5623 at 0x39 may still be lit"):
        board.off()

    seen = pins()
    assert (seen.rgb(0x38)[0], seen.trace.level("cat4016_blank")) == (0, 1)


def test_off_inside_a_failing_batch_still_darkens(cable, connect, pins):
    fit(cable)
    board = connect()

    def batch():
        with board.batch():
            board.cat4016.write([1])
            board.ncp5623.set_step(1)
            board.off()

    with pytest.raises(ledgen.ChipError):
        batch()
    assert pins().trace.level("cat4016_blank") == 1


def test_an_untouched_chip_is_unknown_and_fades_from_zero(cable, connect, pins):
    fit(cable, 0x38, 0x39)
    light(connect())
    chip = connect(AT_0X39).ncp5623
    assert str(chip.state()) == "current unknown; PWM unknown"
    chip.set_pwm(1, 2, 3)
    assert (connect(AT_0X39).ncp5623.state().step, chip.state().pwm) == (None, (1, 2, 3))
    connect(AT_0X39).ncp5623.fade_to(10, step_ms=8)
    assert bytes(pins().sent(0x39)).hex(" ") == "41 62 83 e0 20 aa e1"


def test_one_connection_keeps_both_chips_apart(cable, connect, pins):
    fit(cable, 0x38, 0x39)
    chip = connect().ncp5623
    chip.set_step(20)
    chip.address = 0x39
    chip.set_step(3)
    chip.address = 0x38
    assert chip.state().step == 20
    chip.fade_to(10, step_ms=8)
    assert bytes(pins().sent(0x38)).hex(" ") == "e0 34 ca e1"


def test_a_lit_chip_is_unknown_after_a_reset(cable, connect, pins):
    light(connect())
    cable.fpga.reset()
    state = connect().ncp5623.state()
    assert (state.step, state.milliamps, state.pwm) == (None, None, (None, None, None))
    assert pins().rgb(0x38)[0] == 25


def test_unknown_colours_cannot_overload_the_chip(cable, connect, pins):
    connect().ncp5623.set_pwm(31, 31, 31)
    cable.fpga.reset()
    connect("[ncp5623]\nrbias = 40000").ncp5623.set_current(36)
    assert pins().rgb(0x38) == (30, (0, 0, 0))


def test_a_fade_time_of_zero_comes_between_a_fade_and_the_next_current(connect, pins):
    board = connect()
    board.ncp5623.set_step(1)
    board.ncp5623.fade_to(3, step_ms=8)
    board.ncp5623.wait_for_fade()
    second = connect()
    second.ncp5623.set_step(7)
    with second.timeline() as t:
        t.at(0).ncp5623.fade_to(9, step_ms=8)
        t.at(0.001).ncp5623.set_step(4, interrupt=True)
        t.at(0.00106).ncp5623.set_step(5)
    t.wait()
    assert bytes(pins().sent(0x38)).hex(" ") == "e0 21 a3 e1 e0 27 a9 e1 e0 24 25"


def test_raw_bytes_keep_the_state_true_for_every_process(connect, pins):
    def after(*raw):
        chip = connect().ncp5623
        for byte in raw:
            chip.write_byte(byte)
        state = chip.state()
        assert connect().ncp5623.state() == state
        return state.step, state.pwm, state.fading

    assert after(0x2D, 0x45) == (13, (5, None, None), False)
    assert after(0xAF, 0xE3) == (15, (5, None, None), True)
    assert after(0xE0)[0] is None, "stopped somewhere on the way"
    assert after(0x2D, 0xAF)[0] is None, "the fade may not have started"
    assert after(0x2D, 0xA3, 0xE1)[0] is None, "upward to a lower step"
    assert after(0x00)[0] == 0
    assert bytes(pins().sent(0x38)).hex(" ") == "2d 45 af e3 e0 2d af 2d a3 e1 00"


def test_raw_bytes_keep_to_the_current_limits(connect, pins):
    chip = connect("[ncp5623]\nrbias = 30000").ncp5623
    for byte, message in ((0x3E, "37 mA"), (0xBE, "37 mA"), (256, "0 to 255")):
        with pytest.raises(ValueError, match=message):
            chip.write_byte(byte)
    assert pins().sent(0x38) == []


@pytest.mark.parametrize("then_sets", [False, True])
def test_off_does_not_wait_for_another_threads_fade(cable, connect, pins, then_sets):
    board = connect()
    board.ncp5623.fade_to(30, step_ms=248)
    darkening = threading.Thread(target=board.off)
    cable.after(0.001, darkening.start)
    if then_sets:
        with pytest.raises(ledgen.Error, match=r"another thread called board\.off"):
            board.ncp5623.set_step(5)
    else:
        board.ncp5623.wait_for_fade()
    darkening.join()
    assert cable.now() < 0.1
    assert pins().sent(0x38)[-2:] == [0xFF, 0x00]
