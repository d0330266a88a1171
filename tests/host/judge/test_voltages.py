"""Every pin is held to its chip's ratings, and a chip's pins to one supply."""

import numpy as np
import pytest

from tests.host.judge.scopes import dimming, pulses, scope, words, write
from tests.host.judge.waves import (
    ANLG,
    LATCH,
    OCA,
    PWM,
    SOUT,
    US,
    Wave,
    chain,
    failures,
    notes,
    rule,
)
from tests.host.waveform.files import read

INPUTS = [
    (pulses, "ncp5612", "cntl"),
    (words, "cat4016", "sin"),
    (write, "ncp5623", "sda"),
    (dimming, "cat4026", "pwm"),
]


def rig_with(folder, chip, supply):
    path = folder / "rig.toml"
    path.write_text(f"[{chip}]\nsupply = {supply}\n")
    return path


@pytest.mark.parametrize(("wave", "chip", "pin"), INPUTS)
@pytest.mark.parametrize(
    ("name", "good", "bad"), [("undershoot", -0.29, -0.31), ("overshoot", 5.29, 5.31)]
)
def test_one_sample_past_a_rating_fails(tmp_path, wave, chip, pin, name, good, bad):
    def judged(volts):
        def ring(times, columns):
            trace = columns[f"{chip}_{pin}"]
            trace[trace.argmax() if volts > 0 else trace.argmin()] = volts

        rig = rig_with(tmp_path, chip, 5)
        return scope(wave(), tmp_path, high=5, rise=5, fall=5, edit=ring, rig=rig)

    assert judged(good).verdict == "pass"
    result = judged(bad)
    assert failures(result) == [f"{pin}_{name}"]
    assert rule(result, f"{pin}_{name}").worst == bad
    assert "series resistor" in str(result)


@pytest.mark.parametrize(("wave", "chip", "pin"), INPUTS)
@pytest.mark.parametrize("noise", [0, 0.1])
def test_levels_that_destroy_a_chip_fail(tmp_path, wave, chip, pin, noise):
    assert f"{pin}_overshoot" in failures(scope(wave(), tmp_path, high=12, noise=noise))
    coupled = scope(wave(), tmp_path, low=-2.5, high=2.5, noise=noise)
    assert "AC coupling" in rule(coupled, f"{pin}_undershoot").advice
    coupled.write_html(tmp_path / "report.html")


@pytest.mark.parametrize("high", ["12", "24", "48", "96.5"])
def test_round_or_huge_volts_are_still_volts(tmp_path, high):
    rows = "".join(f"{n}e-6,{high if n % 20 > 9 else 0}\n" for n in range(100))
    assert "pwm_overshoot" in failures(read(tmp_path, "Time (s),pwm (V)\n" + rows))


@pytest.mark.parametrize(
    ("high", "failed"), [(3.3, []), (12, ["pwm_high_level_max", "pwm_overshoot"])]
)
def test_a_row_for_each_change_has_its_volts_judged(tmp_path, high, failed):
    rows = "".join(f"{1000 * n},{high}\n{1000 * n + 50},0\n" for n in range(5))
    assert failures(read(tmp_path, "Time (us),pwm (V)\n" + rows)) == failed


def test_a_steady_pin_can_fail(tmp_path):
    assert "cntl_overshoot" in failures(scope(Wave({"cntl": 1}).wait(9 * US), tmp_path, high=9))


@pytest.mark.parametrize("pin", [ANLG, OCA, SOUT])
def test_pins_that_are_no_logic_inputs_have_ratings_too(tmp_path, pin):
    def overdrive(times, columns):
        columns[pin] *= 9 / 3.3

    wave = words(sout=1) if pin == SOUT else Wave({PWM: 1, pin: 1}).wait(9 * US)
    result = scope(wave, tmp_path, edit=overdrive)
    assert rule(result, f"{pin.partition('_')[2]}_overshoot").violations


@pytest.mark.parametrize(
    ("wave", "chip", "supply", "high", "failed"),
    [
        (words, "cat4016", 5, 3.3, "clk_high_level"),
        (words, "cat4016", 3.3, 3.3, None),
        (words, "cat4016", 3.3, 5, "clk_overshoot"),
        (write, "ncp5623", 3.3, 3.2, None),
        (write, "ncp5623", 3.3, 3.55, "scl_high_level_max"),
        (pulses, "ncp5612", 3, 5, "cntl_high_level_max"),
        (dimming, "cat4026", 4.5, 5, "pwm_high_level_max"),
        (dimming, "cat4026", 12, 9, "pwm_overshoot"),
    ],
)
def test_the_rigs_supply_is_used(tmp_path, wave, chip, supply, high, failed):
    result = scope(wave(), tmp_path, high=high, noise=0.02, rig=rig_with(tmp_path, chip, supply))
    assert failed in failures(result) if failed else result.verdict == "pass"
    assert "supply_unknown" not in notes(result)


@pytest.mark.parametrize(("high", "verdict"), [(3.3, "pass"), (3.39, "unresolved"), (3.41, "fail")])
def test_a_level_just_over_the_supply_is_unresolved(tmp_path, high, verdict):
    result = scope(write(), tmp_path, high=high, rig=rig_with(tmp_path, "ncp5623", 3.3))
    assert (rule(result, "scl_high_level_max").limit, result.verdict) == (3.3, verdict)
    assert ("a scope's error" in str(result)) == (verdict == "unresolved")


def test_pulses_too_brief_to_settle_are_still_judged(tmp_path):
    wave = chain().shift([0x5555], low=60, high=60).latch(width=60)
    result = scope(wave, tmp_path, rise=1, fall=1, rig=rig_with(tmp_path, "cat4016", 5))
    assert {"clk_high_level", "latch_high_level"} <= set(failures(result))


@pytest.mark.parametrize(("latch", "failed"), [(3.31, []), (3.27, ["no_supply"])])
def test_one_supply_must_suit_all_pins(tmp_path, latch, failed):
    def from_another_rail(times, columns):
        columns[LATCH] *= latch / 5

    result = scope(words(), tmp_path, high=5, rise=5, fall=5, edit=from_another_rail)
    assert failures(result) == failed
    if failed:
        assert "at least 4.7 V, and LATCH high level (VIH) one of at most 4.67 V" in str(result)
        result.write_html(tmp_path / "report.html")


def test_noise_past_a_rating_is_unresolved_and_a_spike_above_it_fails(tmp_path):
    noisy = scope(write(), tmp_path, noise=0.1)
    assert (noisy.ok, rule(noisy, "scl_undershoot").verdict) == (True, "unresolved")
    assert "limit the scope's bandwidth" in str(noisy)

    def spike(times, columns):
        columns[PWM][5] = -1.2

    assert failures(scope(dimming(), tmp_path, noise=0.1, edit=spike)) == ["pwm_undershoot"]


def test_a_trace_that_the_scope_clips_cannot_pass_its_rating(tmp_path):
    def clip(times, columns):
        columns[PWM][60] = np.inf

    result = scope(dimming(), tmp_path, edit=clip)
    verdicts = [rule(result, name).verdict for name in ("pwm_undershoot", "pwm_overshoot")]
    assert verdicts == ["pass", "unresolved"]
