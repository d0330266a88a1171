"""`Result.leds`: what the LEDs show, and where the capture does not tell."""

import pytest

from tests.host.judge.waves import (
    ANLG,
    BLANK,
    CLK,
    CNTL,
    LATCH,
    MS,
    PWM,
    SIN,
    US,
    Wave,
    all_chips,
    backlight,
    bus,
    chain,
    one_wire,
    window,
)

LEVELS = [0, 1, 1000, 4095] * 4


def test_the_ncp5612_changes_when_it_stores(tmp_path):
    wave = one_wire().frame(10, rest=MS).frame(3, rest=MS).hold(CNTL, 0, MS)
    result = wave.check(tmp_path)
    shown = [result.leds(at=ms / 1000)["ncp5612"] for ms in (0, 1.1, 1.5, 2.5)]
    assert shown == [(0, 0), (0, 0), (6, 6), (0, 0.25)]
    assert result.leds() == {"ncp5612": (0, 0)}


def test_an_ncp5612_that_was_on_is_unknown_until_a_frame(tmp_path):
    result = Wave({CNTL: 1}).wait(MS).frame(10).check(tmp_path)
    assert (result.leds(at=0), result.leds()) == ({"ncp5612": (None, None)}, {"ncp5612": (6, 6)})


def test_a_frame_that_the_capture_cuts_tells_nothing(tmp_path):
    assert one_wire().frame(10, rest=50 * US).check(tmp_path).leds()["ncp5612"] == (None, None)
    result = Wave({CNTL: 0}).frame(10).check(tmp_path)
    assert result.leds(at=0) == result.leds() == {"ncp5612": (None, None)}


def test_a_low_that_may_be_a_pulse_is_not_dark(tmp_path):
    result = one_wire().frame(10).hold(CNTL, 0, 20 * US).check(tmp_path)
    assert result.leds()["ncp5612"] == (None, None)


def test_switching_off_alone_can_be_checked(tmp_path):
    assert Wave({CNTL: 1}).wait(MS).hold(CNTL, 0, MS).check(tmp_path).leds()["ncp5612"] == (0, 0)
    assert chain(blank=0).hold(BLANK, 1, US).check(tmp_path).leds()["cat4016"] == (0,) * 16


def test_a_chain_starts_at_led1_of_the_nearest_chip(tmp_path):
    result = chain().shift([0x0001, 0x8000]).latch().check(tmp_path)
    assert result.leds()["cat4016"] == (20, *[0] * 30, 20)
    assert result.leds(at=0)["cat4016"] == (None,) * 32


def test_a_chain_shifted_in_part_is_known_in_part(tmp_path):
    rig = tmp_path / "rig.toml"
    rig.write_text("[cat4016]\nchips = 2\nrset = 1500\n")
    result = chain().shift([0xFFFF]).latch().check(tmp_path, rig=rig)
    assert result.leds()["cat4016"] == (40,) * 16 + (None,) * 16


@pytest.mark.parametrize("end", range(500, 600, 20))
def test_dimming_is_a_mean_wherever_the_capture_ends(tmp_path, end):
    wave = chain(blank=1).shift([1]).latch(after=US).pwm(75 * US, 25 * US, 10, BLANK)
    result = window(wave, 0, end * US).check(tmp_path)
    assert result.leds()["cat4016"][:2] == result.leds(at=300e-6)["cat4016"][:2] == (5, 0)


def test_dimming_that_fades_and_stops(tmp_path):
    wave = chain(blank=1).shift([1]).latch(after=US)
    for lit in range(10, 100, 10):
        wave.hold(BLANK, 0, lit * US).hold(BLANK, 1, (100 - lit) * US)
    result = wave.hold(BLANK, 0, 300 * US).check(tmp_path)
    assert [result.leds(at)["cat4016"][0] for at in (50e-6, 450e-6, None)] == [2, 10, 20]


@pytest.mark.parametrize(
    ("start", "length"), [(0, 1700), (0, 2100), (20, 1730), (300, 1700), (300, 2400), (700, 2100)]
)
def test_greyscale_is_a_mean_wherever_the_capture_is_cut(tmp_path, start, length):
    wave = chain(blank=1).greyscale(LEVELS, frames=5)
    falls = [time for time, pin, level in wave.changes if (pin, level) == (BLANK, 0)]
    expected = [20 * level * 200 / (falls[24] - falls[12]) for level in LEVELS]
    result = window(wave, start * US, (start + length) * US).check(tmp_path)
    for at in (None, 400e-6, length * 0.7e-6):
        assert result.leds(at)["cat4016"] == pytest.approx(expected)


def test_less_than_a_frame_of_greyscale_is_unknown(tmp_path):
    wave = window(chain(blank=1).greyscale(LEVELS), 0, 300 * US)
    assert wave.check(tmp_path).leds()["cat4016"] == (None,) * 16


def test_greyscale_that_has_stopped_is_dark(tmp_path):
    wave = chain(blank=1).greyscale(LEVELS).wait(20 * US)
    assert wave.check(tmp_path).leds()["cat4016"] == (0,) * 16


def test_the_ncp5623_needs_both_its_current_and_a_pwm(tmp_path):
    def leds(*commands):
        wave = bus().write()
        for command in commands:
            wave.write(command)
        return wave.check(tmp_path).leds()["ncp5623"]

    assert leds() == leds(0x3E) == (None, None, None)
    assert leds(0x5F, 0x60) == (None, 0, None)
    assert leds(0x3E, 0x5F, 0x60) == (30, 0, None)
    assert leds(0x3E, 0x5F, 0x60, 0x90) == pytest.approx((30, 0, 30 * 16 / 31))
    assert leds(0x00) == (0, 0, 0)


def test_a_fade_is_followed_step_by_step(tmp_path):
    wave = bus().write(0x5F).write(0x21).write(0xB5).write(0xE1).wait(200 * MS)
    result = wave.check(tmp_path)
    assert [result.leds(at)["ncp5623"][0] for at in (0.004, 0.084, None)] == [1, 1.5, 3]


@pytest.mark.parametrize("start", [0, 700, 1400, 3500])
@pytest.mark.parametrize("length", [8, 9, 11])
def test_pwm_is_a_mean_wherever_the_capture_is_cut(tmp_path, start, length):
    wave = window(Wave({PWM: 0}).pwm(MS, 3 * MS, 5), start * US, start * US + length * MS)
    result = wave.check(tmp_path)
    assert [result.leds(at)["cat4026"] for at in (0, 0.004, None)] == [(0.25,)] * 3


def test_pwm_that_changes_and_stops(tmp_path):
    result = backlight().pwm(MS, 3 * MS, 3).pwm(2 * MS, 2 * MS, 1).wait(MS).check(tmp_path)
    assert [result.leds(at)["cat4026"] for at in (0.006, 0.015, None)] == [(0.25,), (0.5,), (0,)]


@pytest.mark.parametrize(("high", "share"), [(MS, 0.25), (2 * MS, None), (5 * MS, 1)])
def test_a_last_pulse_that_outlasts_the_others(tmp_path, high, share):
    result = backlight().pwm(MS, 3 * MS, 3).hold(PWM, 1, high).check(tmp_path)
    assert result.leds()["cat4026"] == (share,)


@pytest.mark.parametrize("level", [0.01, 0.3, 0.97])
def test_anlg_scales_the_backlight(tmp_path, level):
    result = Wave({PWM: 1, ANLG: 1}).wait(MS).sigma_delta(level, 3111).check(tmp_path)
    assert result.leds()["cat4026"] == pytest.approx((level,), abs=1e-3)


def test_anlg_alone_does_not_tell_the_output(tmp_path):
    assert Wave({ANLG: 0}).sigma_delta(0.5, 1000).check(tmp_path).leds() == {"cat4026": (None,)}


def test_a_smaller_filter_resistor_raises_the_output(tmp_path):
    rig = tmp_path / "rig.toml"
    rig.write_text("[cat4026]\nfilter_ohms = 0\n")
    result = Wave({PWM: 1, ANLG: 0}).sigma_delta(0.5, 3000).check(tmp_path, rig=rig)
    assert result.leds()["cat4026"] == pytest.approx((0.55,), abs=1e-3)


def test_chips_that_are_never_written_are_unknown(tmp_path):
    wave = Wave({CNTL: 1, CLK: 0, SIN: 0, LATCH: 0, BLANK: 0, PWM: 1}).wait(MS)
    expected = {"ncp5612": (None, None), "cat4016": (None,) * 16, "cat4026": (1,)}
    assert wave.check(tmp_path).leds() == expected


def test_an_unknown_level_hides_the_leds(tmp_path):
    result = one_wire().frame(10).hold(CNTL, "x", MS).check(tmp_path)
    assert result.leds()["ncp5612"] == (None, None)


def test_a_time_outside_the_capture_is_refused(tmp_path):
    result = all_chips().check(tmp_path)
    assert list(result.leds(at=0.12)) == ["ncp5612", "cat4016", "ncp5623", "cat4026"]
    for at in (-0.001, 5, float("nan"), "1 ms", True):
        with pytest.raises(ValueError, match="not a time in the capture; give seconds, from 0 s"):
            result.leds(at=at)
