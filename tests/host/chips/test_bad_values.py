"""A bad value is refused with its limit, before anything is sent."""

import re
from math import inf, nan

import numpy as np
import pytest

import ledgen
from ledgen.rig import load_rig

NOT_NUMBERS = [nan, inf, -inf, None, "1", True, [1], 1j]

RANGES = [
    (lambda b, x: b.ncp5612.set_pulses(x), [0, 21, 1.0], "1 to 20"),
    (lambda b, x: b.ncp5612.set_current(x), [-0.1, 31.1], "0 to 31 mA"),
    (lambda b, x: b.ncp5612.set_icon(x), [99, 451], "100 to 450 µA"),
    (lambda b, x: setattr(b.ncp5612, "rate", x), [12_999, 400_001], "13000 to 400000 Hz"),
    (lambda b, x: b.cat4016.write([x]), [-1, 65536, 1.0], "0 to 65535"),
    (lambda b, x: b.cat4016.set_channel(x), [-1, 16], "0 to 15"),
    (lambda b, x: b.cat4016.set_brightness(x), [-0.1, 1.1], "0 to 1"),
    (lambda b, x: setattr(b.cat4016, "chips", x), [0, 65], "1 to 64"),
    (lambda b, x: setattr(b.cat4016, "clock", x), [97_000, 25_000_001], "to 25000000 Hz"),
    (lambda b, x: b.cat4016.show([0] * 16, depth=x), [0, 13], "1 to 12"),
    (lambda b, x: b.cat4016.show([0] * 16, slot=x), [19e-9, 82e-6], "2e-08 to 8.19e-05 s"),
    (lambda b, x: b.cat4016.show([0] * 16, gamma=x), [0, 11], "0.1 to 10"),
    (lambda b, x: b.ncp5623.set_step(x), [-1, 32], "0 to 31"),
    (lambda b, x: b.ncp5623.set_current(x), [-1, 30.1], "0 to 30 mA"),
    (lambda b, x: b.ncp5623.set_pwm(1, 1, x), [-1, 32], "0 to 31"),
    (lambda b, x: b.ncp5623.fade_to(x), [-1, 32], "0 to 31"),
    (lambda b, x: b.ncp5623.fade_to(9, x), [0, 12, 256], "248"),
    (lambda b, x: b.cat4026.set_pwm(x), [-0.1, 1.1], "0 to 1"),
    (lambda b, x: b.cat4026.set_analog(x), [-0.1, 1.1], "0 to 1"),
    (lambda b, x: b.cat4026.ramp(0, 1, x), [-1, 3601], "0 to 3600 s"),
    (lambda b, x: b.cat4026.on_fault(sca_filter=x), [-1, 2], "0 to 1 s"),
    (lambda b, x: b.sleep(x), [-1], "0 to"),
]

OTHERS = [
    (lambda b: b.cat4016.write([1, 2]), "so 1 and not 2"),
    (lambda b: b.cat4016.write([]), "so 1 and not 0"),
    (lambda b: b.cat4016.write(1), "must be a list"),
    (lambda b: b.cat4016.write(np.array(5)), "must be a list"),
    (lambda b: b.ncp5623.set_color(b"f80"), "#rrggbb"),
    (lambda b: b.cat4016.write("1"), "must be a list"),
    (lambda b: b.cat4016.set_channel(0, "off"), "True or False"),
    (lambda b: b.cat4016.show([0] * 15), "needs 16 levels, not 15"),
    (lambda b: b.cat4016.show([0] * 15 + [nan]), "level 15 must be a number from 0 to 1"),
    (lambda b: b.cat4016.show([255] * 16), "level 0 must be a number from 0 to 1"),
    (lambda b: b.cat4016.show(["1"] * 16), "numbers from 0 to 1"),
    (lambda b: b.cat4016.show([[0], [0, 1]]), "numbers from 0 to 1"),
    (lambda b: b.ncp5623.set_color("#12345"), "#rrggbb"),
    (lambda b: b.ncp5623.set_color((0, 0, 256)), "0 to 255"),
    (lambda b: b.cat4026.set_pwm(0.5, 59.9), "60 to 20000 Hz"),
    (lambda b: b.cat4026.set_pwm(0.5, 20_001), "60 to 20000 Hz"),
    (lambda b: b.cat4026.set_pwm(0.0009), "at least 0.001 at 300 Hz"),
    (lambda b: b.cat4026.set_pwm(0.05, 20e3), "3.33 µs"),
    (lambda b: b.cat4026.ramp(0.5, 1e-9, 1), "3.33 µs"),
    (lambda b: b.cat4026.on_fault(oca="explode"), '"report", "derate" or "off"'),
]


def assert_no_chip_pin_moved(bench):
    assert bench.trace().moved() == ["uart_rx", "uart_tx"]


def test_numbers_out_of_range_or_of_the_wrong_type(bench):
    board = bench.connect()
    for call, bad_values, limit in RANGES:
        for value in (*bad_values, *NOT_NUMBERS):
            with pytest.raises(ValueError, match=re.escape(limit)):
                call(board, value)
    assert_no_chip_pin_moved(bench)


def test_other_bad_arguments(bench):
    board = bench.connect()
    for call, message in OTHERS:
        with pytest.raises(ValueError, match=re.escape(message)):
            call(board)
    assert_no_chip_pin_moved(bench)


def test_a_feature_that_is_not_built_in_says_how_to_get_it(bench):
    built = bench.connect('engines = ["cat4016"]')
    board = ledgen.connect(built.transport, rig=load_rig(None))
    for call, missing in [
        (lambda: board.cat4016.show([0] * 16), "greyscale"),
        (lambda: board.ncp5612.off(), "ncp5612"),
        (lambda: board.timeline(), "timeline"),
        (lambda: board.set_watchdog(1), "watchdog"),
    ]:
        with pytest.raises(
            ledgen.FeatureError, match=f"without {missing}: .*engines.*ledgen flash"
        ):
            call()
    board.off()
    assert bench.trace().latches(1)[0][1] == [0]
