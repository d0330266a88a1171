"""Every rule, one nanosecond to each side of its limit."""

import re

import pytest

from tests.host.judge.rule_cases import CASES
from tests.host.judge.waves import (
    CNTL,
    MS,
    US,
    all_chips,
    bus,
    failures,
    one_wire,
    rule,
)
from tests.manual import REFERENCE

every_rule = pytest.mark.parametrize(
    ("name", "good", "bad", "wave"), CASES, ids=[case[0] for case in CASES]
)

# Breaking the first of these cannot be done without breaking the second.
ALSO_BROKEN = {"clk_period": "clk_low"}


@every_rule
def test_passes_on_its_limit(tmp_path, name, good, bad, wave):
    judged = rule(wave(good).check(tmp_path), name)
    assert (judged.verdict, judged.worst, judged.violations) == ("pass", good / 1e9, 0)
    assert 0 <= judged.margin <= 1e-9


@every_rule
def test_fails_just_past_its_limit(tmp_path, name, good, bad, wave):
    result = wave(bad).check(tmp_path)
    judged = rule(result, name)
    assert (judged.verdict, judged.worst, result.ok) == ("fail", bad / 1e9, False)
    assert -1e-9 <= judged.margin <= 0
    assert set(failures(result)) - {ALSO_BROKEN.get(name)} == {name}


@every_rule
def test_is_unresolved_within_a_sample(tmp_path, name, good, bad, wave):
    for ns in (good, bad):
        assert rule(wave(ns).check(tmp_path, sample_rate=500e6), name).verdict == "unresolved"


def test_every_rule_is_tested_and_documented(tmp_path):
    names = [rule.name for rule in all_chips().check(tmp_path).rules]
    assert names == [case[0] for case in CASES]
    page = (REFERENCE / "rules.md").read_text(encoding="utf-8")
    assert set(names) <= set(re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE))


def test_a_rule_gives_the_time_and_count_of_its_violations(tmp_path):
    wave = one_wire().frame(1).frame(2, low=900).hold(CNTL, 0, 700).hold(CNTL, 1, MS)
    judged = rule(wave.check(tmp_path), "cntl_low")
    assert (judged.chip, judged.limit, judged.relation) == ("ncp5612", 1e-6, ">=")
    assert (judged.worst, judged.margin, judged.time) == (700e-9, -300e-9, 1805.8e-6)
    assert (judged.measurements, judged.violations) == (4, 3)


def test_a_rule_without_a_measurement_is_not_a_pass(tmp_path):
    judged = rule(bus().write(0x20).check(tmp_path), "restart_setup")
    assert (judged.verdict, judged.worst, judged.margin, judged.time) == (
        "not exercised",
        None,
        None,
        None,
    )


@pytest.mark.parametrize(
    ("low", "verdict"),
    [(800, "fail"), (900, "unresolved"), (1100, "unresolved"), (1200, "pass")],
)
def test_a_sample_to_either_side_is_unresolved(tmp_path, low, verdict):
    result = one_wire().frame(3, low=low, high=5 * US).check(tmp_path, sample_rate="10 MHz")
    assert (result.verdict, result.ok) == (verdict, verdict != "fail")


@pytest.mark.parametrize(("low", "verdict"), [(900, "fail"), (1100, "pass")])
def test_the_suggested_rate_settles_a_rule(tmp_path, low, verdict):
    wave = one_wire().frame(3, low=low, high=5 * US)
    needed = rule(wave.check(tmp_path, sample_rate=10e6), "cntl_low").sample_rate_needed
    assert needed == 20_000_000
    assert rule(wave.check(tmp_path, sample_rate=needed), "cntl_low").verdict == verdict


def test_a_capture_with_no_whole_pulse_is_an_error(tmp_path):
    with pytest.raises(ValueError, match="nothing to judge"):
        one_wire().check(tmp_path)
