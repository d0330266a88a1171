"""The search and its conclusions, on made-up chips."""

import json
from dataclasses import replace

import pytest

from ledgen._bench.sweep.search import search
from ledgen.margin import Margin, Outcome, Point
from tests.host.bench.sweep.planted import INTERVALS


def swept(name, worked, step=1):
    """`worked` gives how many of four trials work at so many cycles."""
    interval = INTERVALS[name]
    points = search(interval, step, lambda cycles: Point(cycles / 50e6, 4, worked(cycles)))
    limit = interval.limit
    stated = limit.relation, limit.time / 1e12
    rise = interval.rise / 50e6
    return Margin("chip", name, "It", *stated, tuple(points), "chip", False, "", rise=rise)


def test_any_shortest_time_is_found_to_one_step_in_few_points():
    for least in range(2, 251):
        result = swept("scl_low", lambda cycles, least=least: 4 * (cycles >= least))
        assert (result.limit, result.fails_at) == (least / 50e6, (least - 1) / 50e6)
        assert result.ok == (least <= 65)
        assert result.margin == pytest.approx((65 - least) * 20e-9, abs=1e-15)
        assert len(result.points) <= 13


@pytest.mark.parametrize("step", [1, 7, 50, 5000])
def test_any_longest_time_is_found_to_the_chosen_step(step):
    for most in range(2000, 14950, 331):
        result = swept("cntl_high_max", lambda cycles, most=most: 4 * (cycles <= most), step)
        assert result.limit <= most / 50e6 < result.fails_at
        assert round((result.fails_at - result.limit) * 50e6) <= step


def test_a_typical_value_is_no_promise():
    result = swept("cntl_off", lambda cycles: 4 * (cycles >= 30_000), step=50)
    assert (result.margin, result.ok) == (-100e-6, False)
    assert replace(result, is_typical=True).ok
    assert "500 µs, typical" in str(replace(result, is_typical=True))


def test_a_chip_that_never_fails():
    result = swept("scl_low", lambda cycles: 4)
    assert (result.outcome, result.limit, result.margin) == (Outcome.NEVER_FAILS, None, None)
    assert result.ok
    assert "never fails from 5 µs to 20 ns" in str(result)


def test_a_chip_that_always_fails():
    result = swept("scl_low", lambda cycles: 0)
    assert (result.outcome, result.limit, result.ok) == (Outcome.ALWAYS_FAILS, None, False)
    assert "always fails from 5 µs to 20 ns" in str(result)


def test_a_chip_that_is_never_reliable_has_no_limit():
    result = swept("scl_low", lambda cycles: 3)
    assert (result.outcome, result.limit, result.ok) == (Outcome.ERRATIC, None, False)


def test_an_intermittent_point_counts_as_failing_and_is_named(tmp_path):
    result = swept("scl_low", lambda cycles: min(max(cycles - 18, 0), 4))
    assert (result.limit, result.fails_at) == (440e-9, 420e-9)
    assert "intermittent at 420 ns" in str(result)
    assert "+860 ns (+66 %)" in str(result)

    found = json.loads(result.to_json())
    assert (found["datasheet"], found["limit"], found["margin"]) == (1.3e-6, 440e-9, 860e-9)
    point = {
        "value": 420e-9,
        "trials": 4,
        "worked": 3,
        "also_broken": [],
        "verdict": "intermittent",
    }
    assert point in found["points"]

    result.write_html(tmp_path / "plot.html")
    page = (tmp_path / "plot.html").read_text(encoding="utf-8")
    assert page.count("<circle") == len(result.points)
    assert "measured 440 ns" in page
    assert "datasheet ≥ 1.3 µs" in page


@pytest.mark.parametrize("name", ["scl_low", "scl_high", "cntl_high_max", "pwm_low_max"])
@pytest.mark.parametrize("step", [1, 25, 333, 10**6])
def test_no_step_lets_a_bad_chip_pass_or_a_good_one_fail(name, step):
    interval = INTERVALS[name]
    legal = {"scl_low": 65, "scl_high": 30, "cntl_high_max": 3750, "pwm_low_max": 10**6}[name]
    way = 1 if interval.harsh > interval.safe else -1
    doubtful = {"scl_high": 22, "pwm_low_max": 1}.get(name, 0)  # a rise, and "under" 20 ms
    for spare in (-30, -23, -22, -2, -1, 0, 1, 20):
        last = legal + way * spare
        result = swept(name, lambda cycles, last=last: 4 * (way * (last - cycles) >= 0), step)
        verdict = "pass" if spare >= 0 else "unresolved" if spare >= -doubtful else "fail"
        ok = spare >= (-1 if name == "pwm_low_max" else 0)
        assert (result.verdict, result.ok) == (verdict, ok), spare
        if result.margin is not None:
            assert result.margin <= spare * 20e-9 + 1e-12
            assert verdict != "unresolved"


@pytest.mark.parametrize("step", [1, 50])
@pytest.mark.parametrize(
    ("least", "verdict", "ok"),
    [(166, "pass", True), (167, "unresolved", True), (168, "fail", False)],
)
def test_a_limit_between_two_steps_of_the_grid_passes_only_from_beyond(step, least, verdict, ok):
    """The shortest pulse is 166.65 cycles."""
    result = swept("pwm_pulse", lambda cycles: 4 * (cycles >= least), step)
    assert (result.verdict, result.ok) == (verdict, ok)
    is_open = verdict == "unresolved"
    assert ("grid comes no closer" in str(result)) == is_open
    assert result.margin is None or not is_open


def tried(worked, failed):
    points = [Point(each, 3, 3) for each in worked] + [Point(each, 3, 0) for each in failed]
    return Margin("chip", "scl_low", "It", ">=", 1.3e-6, tuple(points), "works", False, "")


@pytest.mark.parametrize(
    ("result", "verdict", "ok", "margin", "text"),
    [
        (tried([5e-6], [3e-7]), "unresolved", False, None, "may or may not meet it"),
        (tried([5e-6], [1.3e-6]), "fail", False, None, "Margin     -3.7 µs to 0 ns"),
        (tried([1e-6], [3e-7]), "pass", True, 3e-7, "Margin     +300 ns to +1 µs"),
        (tried([1e-6], []), "pass", True, None, "Margin     +300 ns or more"),
        (tried([1.31e-6], [1.29e-6]), "unresolved", True, None, "Margin     unknown"),
        (tried([5e-6], []), "unresolved", False, None, "stops short of the datasheet's limit"),
        (tried([], [3e-7]), "unresolved", False, None, "which a good chip may do"),
        (tried([], [2e-6]), "fail", False, None, "Run `ledgen doctor`"),
    ],
)
def test_far_apart_values_give_only_what_they_show(result, verdict, ok, margin, text):
    assert (result.verdict, result.ok, result.margin) == (verdict, ok, margin)
    assert text in str(result)
    assert " %)" not in str(result) + result.to_html()
