"""Tests that say what the LEDs must do. The same file runs in CI and at the bench.

pytest examples/pytest_suite
pytest examples/pytest_suite --ledgen-port=/dev/ttyUSB1 --ledgen-rig=rig.toml
"""

import pytest


@pytest.mark.parametrize("milliamps", [1, 6])
def test_both_white_leds_get_their_current(ledgen_board, milliamps):
    with ledgen_board.capture() as capture:
        really_set = ledgen_board.ncp5612.set_current(milliamps)

    result = capture.check()
    assert result.ok
    assert result.leds()["ncp5612"] == (really_set, really_set)


def test_one_channel_lights_and_no_other(ledgen_board):
    chain = ledgen_board.cat4016
    with ledgen_board.capture() as capture:
        chain.set_channel(3)

    expected = [0] * chain.channels
    expected[3] = chain.milliamps
    assert capture.check().leds()["cat4016"] == pytest.approx(expected)


def test_red_lights_one_led_of_three(ledgen_board):
    with ledgen_board.capture() as capture:
        ledgen_board.ncp5623.set_color("#ff0000")
        milliamps = ledgen_board.ncp5623.set_current(5)

    assert sorted(capture.check().leds()["ncp5623"]) == pytest.approx([0, 0, milliamps])


def test_backlight(ledgen_board):
    with ledgen_board.capture() as capture:
        ledgen_board.cat4026.set_pwm(0.25, frequency=1000)
        ledgen_board.sleep(0.005)

    assert capture.check().leds()["cat4026"] == pytest.approx((0.25,))
