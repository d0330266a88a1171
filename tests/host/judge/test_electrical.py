"""Edge times and voltages, on waves as an oscilloscope would record them."""

import json
import math
import re

import numpy as np
import pytest

from tests.host.judge.scopes import TIME_CONSTANTS, pulses, scope, words, write
from tests.host.judge.waves import (
    ANLG,
    CNTL,
    PWM,
    SCL,
    SDA,
    SOUT,
    US,
    Wave,
    bus,
    failures,
    notes,
    rule,
)
from tests.host.report.page import Page
from tests.manual import REFERENCE


def test_a_sound_bus_passes_through_noise(tmp_path):
    result = scope(write(), tmp_path, low=0.2, rise=150, noise=0.1)
    assert (result.verdict, result.i2c_frames[0].data) == ("pass", [0x3F])


@pytest.mark.parametrize("edge", ["rise", "fall"])
@pytest.mark.parametrize(("time", "verdict"), [(270, "pass"), (300, "unresolved"), (330, "fail")])
def test_i2c_edges_take_at_most_300_ns(tmp_path, edge, time, verdict):
    result = scope(write(), tmp_path, **{edge: time})
    for line in ("scl", "sda"):
        judged = rule(result, f"{line}_{edge}")
        assert (judged.verdict, judged.limit) == (verdict, 300e-9)
        assert judged.worst == pytest.approx(time / 1e9, rel=0.03)


def test_a_slow_rise_does_not_lengthen_the_low_time(tmp_path):
    result = scope(write(low=1100), tmp_path, rise=250)
    # From 30 % on the way down, 1.2 time constants in, to 30 % on the way up, 0.36 in.
    expected = 1100 + (250 * math.log(1 / 0.7) - 30 * math.log(1 / 0.3)) / TIME_CONSTANTS
    assert failures(result) == ["scl_low"]
    assert rule(result, "scl_low").worst == pytest.approx(expected / 1e9, abs=10e-9)


@pytest.mark.parametrize(
    ("edge", "constants"), [("rise", math.log(2.7 / 1.9)), ("fall", math.log(1.4 / 0.6))]
)
@pytest.mark.parametrize(("time", "verdict"), [(170, "pass"), (230, "fail")])
def test_cntl_edges_are_timed_between_its_thresholds(tmp_path, edge, constants, time, verdict):
    result = scope(pulses(), tmp_path, **{edge: time * TIME_CONSTANTS / constants})
    judged = rule(result, f"cntl_{edge}")
    assert (judged.verdict, judged.worst) == (verdict, pytest.approx(time / 1e9, rel=0.03))


def test_one_edge_is_enough_to_judge_it(tmp_path):
    wave = Wave({CNTL: 0}).wait(5 * US).hold(CNTL, 1, 15 * US)
    assert failures(scope(wave, tmp_path, rise=900)) == ["cntl_rise"]
    with pytest.raises(ValueError, match="nothing to judge"):
        scope(wave, tmp_path, low=-6, high=-5, rise=900)


def test_noise_on_a_line_that_stays_low_is_no_edge(tmp_path):
    wave = Wave({SCL: 0, SDA: 0}).pwm(2 * US, 2 * US, 5, SCL)
    result = scope(wave, tmp_path, step=100, low=0.05, noise=0.03)
    assert rule(result, "sda_rise").verdict == "not exercised"


@pytest.mark.parametrize("setup", [100, 1300])
def test_edges_within_one_sample_fail_no_legal_bus(tmp_path, setup):
    wave = bus().write(0x55, setup=setup).write(0x2A, setup=setup).wait(US)
    result = scope(wave, tmp_path, step=250, rise=1, fall=1, noise=0.03)
    assert (failures(result), [frame.data for frame in result.i2c_frames]) == ([], [[0x55], [0x2A]])


def test_a_slow_scope_cannot_judge_edges(tmp_path):
    result = scope(pulses(), tmp_path, step=1000, rise=1, fall=1)
    judged = rule(result, "cntl_rise")
    assert (result.ok, judged.verdict, judged.sample_rate_needed) == (True, "unresolved", 50e6)
    assert "edges_between_samples" in notes(result)


@pytest.mark.parametrize(
    ("wave", "name", "level", "good", "bad"),
    [
        (write, "scl_low_level", "low", 0.39, 0.41),
        (write, "sda_high_level", "high", 1.61, 1.59),
        (write, "scl_high_level_max", "high", 5.5, 5.67),
        (pulses, "cntl_low_level", "low", 0.59, 0.61),
        (pulses, "cntl_high_level", "high", 1.41, 1.39),
        (words, "clk_high_level", "high", 2.11, 2.09),
        (words, "sin_low_level", "low", 1.64, 1.66),
        (
            lambda: Wave({PWM: 0}).wait(US).pwm(5 * US, 5 * US, 3),
            "pwm_low_level",
            "low",
            0.99,
            1.01,
        ),
        (
            lambda: Wave({PWM: 0}).wait(US).pwm(5 * US, 5 * US, 3),
            "pwm_high_level",
            "high",
            1.21,
            1.19,
        ),
    ],
)
def test_levels_are_held_to_each_chips_thresholds(tmp_path, wave, name, level, good, bad):
    for volts, verdict in ((good, "pass"), (bad, "fail")):
        judged = rule(scope(wave(), tmp_path, rise=5, fall=5, **{level: volts}), name)
        assert (judged.verdict, judged.unit) == (verdict, "V")
        assert judged.worst == pytest.approx(volts, abs=0.002)


def test_a_weak_acknowledge_is_not_hidden_by_the_bits_beside_it(tmp_path):
    wave = write()
    ninth_rise = [time for time, pin, level in wave.changes[2:] if (pin, level) == (SCL, 1)][8]

    def weaken(times, columns):
        columns[SDA][(times > ninth_rise - US) & (times < ninth_rise + 2200)] = 0.6

    judged = rule(scope(wave, tmp_path, edit=weaken), "sda_low_level")
    assert (judged.verdict, judged.violations, judged.worst) == ("fail", 1, pytest.approx(0.6))


def test_noise_alone_fails_no_level(tmp_path):
    result = scope(write(), tmp_path, low=0.39, noise=0.08)
    assert (result.ok, rule(result, "scl_low_level").verdict) == (True, "unresolved")
    assert "less than the noise" in str(result)


def test_the_cat4016s_supply_is_noted_unless_sout_shows_it(tmp_path):
    result = scope(words(), tmp_path, rise=5, fall=5)
    (note,) = [note for note in result.notes if note.name == "supply_unknown"]
    assert (result.ok, note.text.endswith("at most 4.7 V")) == (True, True)

    def powered_at_5_volts(times, columns):
        columns[SOUT] *= 5 / 3.3

    result = scope(words(sout=1), tmp_path, rise=5, fall=5, edit=powered_at_5_volts)
    assert (rule(result, "clk_high_level").limit, result.ok) == (pytest.approx(3.5), False)
    assert "supply_unknown" not in notes(result)


@pytest.mark.parametrize(("before", "after"), [(1.5, 1.5), (0.6, 2.4)])
def test_anlg_behind_its_filter_is_read_in_volts(tmp_path, before, after):
    def from_a_dac(times, columns):
        columns[ANLG] = np.where(times < 2000 * US, before, after)

    wave = Wave({PWM: 0, ANLG: 0}).wait(10 * US).pwm(250 * US, 250 * US, 8)
    result = scope(wave, tmp_path, step=2000, noise=0.02, edit=from_a_dac)
    shares = [result.leds(at)["cat4026"][0] for at in (0.001, None)]
    assert shares == pytest.approx([before / 6, after / 6], abs=0.005)


def test_a_probe_behind_an_inverter_is_not_judged(tmp_path):
    result = scope(pulses(), tmp_path, rise=900, channels={"cntl": f"~{CNTL}"})
    assert (result.ok, "inverted_probe" in notes(result)) == (True, True)


def test_the_report_draws_a_weak_pull_up_first(tmp_path):
    result = scope(write(), tmp_path, rise=450)
    page = Page(result, tmp_path)
    assert page.having("tag", "figure")[0]["id"] == "ncp5623-scl_rise"
    assert any(text.startswith("The pull-up is too weak") for text in page.texts)
    assert {"VIH: 1.6 V", "VIL: 0.4 V"} <= set(page.texts)
    assert page.having("class", "volts")
    assert page.having("class", "volts envelope")
    units = {rule["name"]: rule["unit"] for rule in json.loads(result.to_json())["rules"]}
    assert (units["scl_rise"], units["scl_low_level"]) == ("s", "V")


def test_every_rule_is_documented(tmp_path):
    page = (REFERENCE / "rules.md").read_text(encoding="utf-8")
    for judged in scope(write(), tmp_path).rules:
        assert f"`{judged.name}`" in page or re.sub("^[a-z]+", "`PIN", f"{judged.name}`") in page


@pytest.mark.parametrize(("volts", "verdict"), [(0.5, "pass"), (1.5, "unresolved")])
def test_a_small_pulse_that_the_chip_would_count_is_no_pass(tmp_path, volts, verdict):
    def runt(times, columns):
        columns["ncp5612_cntl"][(times > 9300) & (times < 10_400)] = volts

    result = scope(pulses(), tmp_path, edit=runt)
    assert result.verdict == verdict
    assert ("give a --threshold" in str(result)) == (verdict == "unresolved")
    result.write_html(tmp_path / "report.html")
