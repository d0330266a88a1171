"""What `play_pattern` refuses, and that a refusal moves no pin."""

import pytest

from tests.host.instruments.pattern.edges import US, frame_from_off, i2c, pulses, shift

LIT = {"cat4016_blank": [(0, 1), (2 * US, 0)]}
BUDGET = "[cat4016]\nbudget_ma = 100"
BRIGHT = "[ncp5623]\nrbias = 30e3"
"""Step 30 is 48 mA."""
BRIGHTISH = "[ncp5623]\nrbias = 40e3"
"""Step 30 is 36 mA."""


@pytest.mark.parametrize(
    ("rig", "pattern", "options", "message"),
    [
        ("", {"cntl": frame_from_off(3, low=0.98 * US)}, {}, r"cntl_low .* 980 ns at 400 µs"),
        ("", i2c(0x25, quarter=0.6 * US), {}, "scl_low"),
        ("", {"pwm": [(0, 1), (3.32 * US, 0)]}, {}, "pwm_pulse"),
        ("", {"pwm": [(0, 1), (1e-3, 0)]}, {"loop": 0.03}, "pwm_low_max"),
        ("", {"clk": [(0, 0), (US, 1)], "sin": [(0, 0), (US, 1)]}, {}, "sin_setup"),
        ("", shift(1), {"loop": 1 * US}, "latch_setup .* across the loop's seam"),
        ("", {"sin": [(0, 0), (1.001 * US, 1), (1.009 * US, 0)]}, {}, "too short for the 20 ns"),
        (BUDGET, shift(0x003F) | LIT, {}, "120 mA .* budget is 100 mA"),
        (BUDGET, LIT, {}, "unknown counts as lit"),
        (BRIGHT, i2c(0x3E), {}, "48 mA, over the rating of 37 mA"),
        (BRIGHT, i2c(0x3E, address=0x39), {}, "37 mA"),
        (BRIGHT, i2c(0x20, 0xBE, 0xE1), {}, "command E1 .* 37 mA"),
        (BRIGHTISH, i2c(0x41, 0x61, 0x81, 0x3E), {}, "108 mA, over the rating of 90 mA"),
        (BRIGHTISH, i2c(0x3E), {}, "present settings are unknown"),
    ],
)
def test_it_names_what_is_out_of_spec(bench, rig, pattern, options, message):
    board = bench.connect(rig)
    with pytest.raises(ValueError, match=f"out of spec: .*{message}.*out_of_spec=True"):
        board.play_pattern(pattern, **options)
    assert set(bench.trace().moved()) == {"uart_rx", "uart_tx"}


@pytest.mark.parametrize(
    ("rig", "pattern", "options"),
    [
        ("", {"cntl": frame_from_off(3, low=1 * US, high=1.5 * US)}, {}),
        ("", shift(1), {"loop": 1.46 * US}),
        (BUDGET, shift(0x001F) | LIT, {}),
        (BUDGET, shift(0x03FF) | {"blank": [(0, 1), (50 * US, 0)]}, {"loop": 100 * US}),
        (BRIGHT, i2c(0x20, 0xBD, 0xE1), {}),
        (BRIGHTISH, i2c(0x40, 0x3E, 0x7F, 0x9F), {}),
    ],
)
def test_it_plays_what_is_just_within_the_limits(bench, rig, pattern, options):
    assert bench.connect(rig).play_pattern(pattern, **options).faults == ()


def test_out_of_spec_plays_it_and_still_names_the_rule(bench):
    played = bench.connect().play_pattern({"pwm": [(0, 1), (US, 0)]}, out_of_spec=True)
    played.wait()
    assert "pwm_pulse" in played.faults[0]
    assert [width for _, width in bench.trace().pulses("cat4026_pwm")] == [1000]


def test_the_way_in_is_judged_from_the_present_level(bench):
    board = bench.connect()
    runt_if_high = {"cntl": [(0, 0), (0.5 * US, 1)]}
    board.play_pattern(runt_if_high).wait()
    for _ in ("held high by the pattern", "driven high by the engine"):
        with pytest.raises(ValueError, match="cntl_low"):
            board.play_pattern(runt_if_high)
        board.ncp5612.set_pulses(1)
    board.play_pattern({"cntl": pulses(10)}).wait()
    board.sleep(0.0004)
    assert bench.check().leds()["ncp5612"] == (6.0, 6.0)


def test_the_budget_allows_for_the_engines_own_blank(bench):
    board = bench.connect(BUDGET)
    board.cat4016.write([0])
    with pytest.raises(ValueError, match="320 mA"):
        board.play_pattern(shift(0xFFFF))
    board.cat4016.set_brightness(0.25)
    board.play_pattern(shift(0xFFFF)).wait()


@pytest.mark.parametrize(
    ("pattern", "options", "message"),
    [
        (5, {}, "a pattern must be"),
        ({}, {}, "none of the output pins"),
        ({"ncp5612_ctrl": [(0, 1)]}, {}, "ncp5612_cntl"),
        ({"sout": [(0, 1)]}, {}, "is an input"),
        ({"clk": [(0, 1)], "cat4016_clk": [(0, 1)]}, {}, "given twice"),
        ({"clk": []}, {}, "list is empty"),
        ({"clk": [0, 1]}, {}, "no such pair"),
        ({"clk": [(-1, 1)]}, {}, "a time of cat4016_clk"),
        ({"clk": [(float("nan"), 1)]}, {}, "a time of cat4016_clk"),
        ({"clk": [(0, 2)]}, {}, "a level of cat4016_clk"),
        ({"clk": [(1, 1), (0, 0)]}, {}, "goes back in time"),
        ({"clk": [(0, 1), (2 * US, 0)]}, {"loop": US}, "must last beyond the last change"),
        ({"clk": [(0, 1), (2 * US, 0)]}, {"loop": True}, "must last beyond the last change"),
        ({"clk": [(0, 1)]}, {"trigger": "up"}, "rising"),
        ({"clk": [(0, 1)]}, {"pins": ["sin"]}, "has no cat4016_sin"),
        ({"clk": [(0, 1)]}, {"out_of_spec": "no"}, "True or False"),
        ({"clk": [(n * US, n % 2) for n in range(16_400)]}, {}, "the board has 16,384"),
        ("no such file.vcd", {}, "check the path"),
    ],
)
def test_a_malformed_pattern_is_refused(bench, pattern, options, message):
    with pytest.raises(ValueError, match=message):
        bench.connect().play_pattern(pattern, **options)
