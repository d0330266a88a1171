import pytest

from ledgen.check import assert_ok
from tests.host.judge.waves import (
    ANLG,
    MS,
    OCA,
    PWM,
    SCA,
    US,
    Wave,
    backlight,
    failures,
    kinds,
    notes,
    values,
)


def test_each_setting_is_one_event(tmp_path):
    wave = backlight().pwm(MS, 3 * MS, 10).pwm(MS, MS, 2).hold(PWM, 1, 10 * MS)
    result = wave.hold(PWM, 0, 10 * MS).check(tmp_path)
    assert kinds(result) == ["pwm", "pwm", "pwm", "off"]
    assert values(result, "pwm", "duty") == [0.25, 0.5, 1]
    assert values(result, "pwm", "frequency") == [250, 500, None]


def test_the_low_that_leads_from_full_on_into_pwm_is_not_off(tmp_path):
    wave = backlight().hold(PWM, 1, 30 * MS).hold(PWM, 0, 3 * MS).pwm(MS, 3 * MS, 5)
    result = wave.check(tmp_path)
    assert [(event.kind, event.values["duty"]) for event in result.events] == [
        ("pwm", 1),
        ("pwm", 0.25),
    ]


@pytest.mark.parametrize("step", [20, 5 * US])
def test_a_ramp_is_one_event(tmp_path, step):
    wave = backlight()
    for period in range(100):
        wave.pwm(100 * US + period * step, 900 * US - period * step, 1)
    result = wave.pwm(100 * US + 100 * step, 900 * US - 100 * step, 20).check(tmp_path)
    assert kinds(result) == ["ramp", "pwm"]
    assert values(result, "ramp", "from_duty") == [0.1]
    assert values(result, "pwm", "duty") == [pytest.approx(0.1 + step / 10_000)]


def test_a_jittery_duty_is_one_event(tmp_path):
    wave = backlight()
    for _ in range(50):
        wave.pwm(240 * US, 760 * US, 1).pwm(260 * US, 740 * US, 1)
    assert kinds(wave.check(tmp_path)) == ["varying"]


@pytest.mark.parametrize("locked_before", [False, True])
@pytest.mark.parametrize(("late", "share"), [(0, 0.25), (MS, None), (2 * MS, None), (3 * MS, 0)])
def test_a_low_that_may_wait_for_a_trigger_is_not_off(tmp_path, locked_before, late, share):
    wave = backlight().pwm(MS, 3 * MS, 3).wait(MS * locked_before).pwm(MS, 3 * MS, 4)
    result = wave.wait(late).check(tmp_path)
    assert result.leds()["cat4026"] == (share,)
    assert ("off" in kinds(result)) == (share == 0)


@pytest.mark.parametrize("low", [MS, 5 * MS])
def test_a_period_that_a_lock_cut_or_stretched_is_no_model_for_the_next(tmp_path, low):
    wave = backlight().pwm(MS, 3 * MS, 3).pwm(MS, low, 1).pwm(MS, 2 * MS, 1)
    assert wave.check(tmp_path).leds()["cat4026"] == (None,)


def test_a_single_undefined_gap_is_only_noted(tmp_path):
    result = backlight().pwm(MS, MS, 5).wait(30 * MS).pwm(MS, MS, 5).check(tmp_path)
    assert (result.ok, notes(result)) == (True, ["undefined_low"])
    assert kinds(result) == ["pwm", "off", "pwm"]


@pytest.mark.parametrize(("low", "shutdowns"), [(50 * MS, 0), (50 * MS + 1, 1)])
def test_a_low_of_over_50_ms_shuts_down(tmp_path, low, shutdowns):
    result = backlight().pwm(MS, low, 1).pwm(MS, MS, 3).check(tmp_path)
    assert (result.ok, kinds(result).count("shutdown")) == (True, shutdowns)


@pytest.mark.parametrize(("lows", "failed"), [(2, []), (3, ["pwm_low_max"])])
def test_shutdowns_fail_only_as_a_waveform(tmp_path, lows, failed):
    result = backlight().pwm(MS, 55 * MS, lows).pwm(MS, MS, 3).check(tmp_path)
    assert failures(result) == failed


@pytest.mark.parametrize(
    ("bursts", "failed"), [((3, 3), []), ((3, 3, 9), []), ((9, 3, 3), ["pwm_low_max"])]
)
def test_gaps_between_bursts_fail_once_they_are_evenly_spaced(tmp_path, bursts, failed):
    wave = backlight()
    for pulses in bursts:
        wave.pwm(MS, MS, pulses).wait(26 * MS)
    assert failures(wave.pwm(MS, MS, 3).check(tmp_path)) == failed


def test_irregular_gaps_do_not_repeat(tmp_path):
    wave = backlight().pwm(MS, 25 * MS, 1).pwm(MS, 40 * MS, 1).pwm(MS, 30 * MS, 1).pwm(MS, MS, 2)
    result = wave.check(tmp_path)
    assert (result.ok, [note.count for note in result.notes]) == (True, [3])


def test_a_pulse_cut_by_a_fault_is_only_noted(tmp_path):
    wave = backlight().pwm(MS, MS, 3).set(OCA, 0, after=900).pwm(US, 5 * MS, 1)
    result = wave.check(tmp_path)
    assert (result.ok, notes(result)) == (True, ["pulse_cut"])


def test_a_fault_does_not_excuse_a_train_of_short_pulses(tmp_path):
    assert failures(backlight().set(OCA, 0).pwm(US, MS, 3).check(tmp_path)) == ["pwm_pulse"]


def test_fault_flags_are_active_low(tmp_path):
    result = backlight().set(SCA, 0, MS).set(SCA, 1, 2 * MS).pwm(MS, MS, 3).check(tmp_path)
    assert values(result, "fault", "flag") == ["sca", "sca"]
    assert values(result, "fault", "active") == [True, False]


def test_a_sigma_delta_gives_its_levels(tmp_path):
    wave = backlight().pwm(MS, MS, 2).sigma_delta(0.3, 3000).sigma_delta(0.75, 3000)
    result = wave.hold(ANLG, 0, 2 * MS).check(tmp_path)
    assert values(result, "analog", "level") == pytest.approx([1, 0.3, 0.75, 0], abs=1e-3)


def test_a_slow_pwm_on_anlg_is_one_level(tmp_path):
    wave = backlight().pwm(MS, MS, 2).pwm(400 * US, 600 * US, 20, ANLG).set(ANLG, 1)
    assert values(wave.check(tmp_path), "analog", "level") == pytest.approx([1, 0.4])


def test_a_steadily_lit_backlight_passes(tmp_path):
    result = assert_ok(Wave({PWM: 1}).wait(10 * MS).save(tmp_path))
    assert (result.verdict, values(result, "pwm", "duty")) == ("pass", [1])
    assert str(result).endswith("PASS: 2 not exercised")


@pytest.mark.parametrize("pins", [{ANLG: 0}, {ANLG: 0, PWM: 1}])
def test_anlg_alone_is_decoded(tmp_path, pins):
    result = assert_ok(Wave(pins).sigma_delta(0.3, 3000).save(tmp_path))
    assert values(result, "analog", "level") == pytest.approx([0.3], abs=1e-3)


@pytest.mark.parametrize("levels", [{PWM: 0}, {ANLG: 0}, {PWM: 0, ANLG: 0, OCA: 0, SCA: 0}])
def test_pins_that_are_never_high_may_be_dead_probes(tmp_path, levels):
    with pytest.raises(ValueError, match="nothing to judge"):
        Wave(levels).wait(100 * MS).check(tmp_path)
