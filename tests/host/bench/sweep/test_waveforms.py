"""The checker judges what each sweep would play. No board is needed."""

import numpy as np
import pytest

from ledgen import _chips
from ledgen.check import Verdict
from tests.host.bench.sweep.planted import CATALOGUE, EVERY, INTERVALS

CYCLE = 20e-9
DECODERS = _chips.decoders(None)

# Where a value leaves no legal way, these other rules break. The bounds are in cycles.
UNAVOIDABLE = {
    "cntl_period": (100, {"cntl_low", "cntl_high"}),
    "scl_period": (95, {"scl_low", "scl_high", "data_setup", "no_frame", "cut_byte"}),
    "scl_low": (5, {"data_setup", "no_frame", "cut_byte"}),
    "scl_high": (3, {"no_frame", "cut_byte"}),
    "bus_free": (3, {"cut_byte"}),
    "frame_gap": (15_000, {"cntl_high_max"}),
    "cntl_wake": (15_500, {"frame_gap"}),
    "pwm_shutdown": (np.inf, {"pwm_low_max"}),
}
# The checker reads a shorter one as something else: a spike, or a high inside a frame.
SEEN_FROM = {"scl_low": 3, "scl_high": 3, "scl_period": 8, "bus_free": 3, "frame_gap": 15_000}
MEASURED_AS = {"clk_to_latch": "latch_hold", "pwm_shutdown": "pwm_low_max"}


def values_of(interval):
    ends = interval.allowed[0], interval.allowed[-1]
    near = round(interval.limit.time / 20_000)
    values = {*np.geomspace(*ends, 14).round().astype(int).tolist(), interval.safe, interval.harsh}
    return sorted(v for v in {*values, near - 1, near, near + 1} if v in interval.allowed)


def judged(interval, cycles):
    return {rule.name: rule for rule in interval.draw(cycles).rules(DECODERS)}


@pytest.mark.parametrize("name", [name for name in EVERY if name not in ("cntl_wake", "cntl_off")])
def test_the_checker_measures_the_value_that_was_asked_for(name):
    interval = INTERVALS[name]
    for cycles in values_of(interval):
        if cycles >= SEEN_FROM.get(name, 0):
            worst = judged(interval, cycles)[MEASURED_AS.get(name, name)].worst
            assert worst == pytest.approx(cycles * CYCLE, rel=1e-9), cycles


@pytest.mark.parametrize(("name", "edge"), [("cntl_wake", 0), ("frame_gap", 10), ("cntl_off", 11)])
def test_an_interval_that_the_checker_has_no_rule_for_lies_between_the_right_edges(name, edge):
    for cycles in values_of(INTERVALS[name]):
        times = [time for time, _ in INTERVALS[name].draw(cycles).edges["ncp5612_cntl"][1:]]
        assert times[edge + 1] - times[edge] == cycles


@pytest.mark.parametrize("name", EVERY)
def test_the_other_rules_stay_legal_where_they_can(name):
    interval = INTERVALS[name]
    bound, excused = UNAVOIDABLE.get(name, (0, set()))
    for cycles in values_of(interval):
        rules = judged(interval, cycles).values()
        broken = {rule.name for rule in rules if rule.verdict is Verdict.FAIL} - {name}
        assert broken <= (excused if cycles < bound else set()), cycles


def test_every_timing_rule_is_swept_or_refused_with_its_reason():
    assert INTERVALS.keys() == EVERY.keys()
    refused = {limit.name for chip in DECODERS for limit in chip.limits} - INTERVALS.keys()
    assert refused == {"sin_setup", "sin_hold", "latch_hold", "sout_delay", "sout_delay_max"}
    for name in refused:
        with pytest.raises(ValueError, match=f"{name} cannot be swept: .* 20 ns grid"):
            CATALOGUE.interval_called(name)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("scl_rise", "analogue"),
        ("cntl_fall", "analogue"),
        ("blank_low_level", "analogue"),
        ("pwm_high_level", "analogue"),
        ("sda_high_level_max", "analogue"),
        ("cut_byte", "no interval"),
        ("no_frame", "no interval"),
        ("scl_lo", "did you mean 'scl_low'"),
    ],
)
def test_any_other_name_is_refused_with_its_reason(name, reason):
    with pytest.raises(ValueError, match=reason):
        CATALOGUE.interval_called(name)
