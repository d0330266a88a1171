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
    return Margin(
        "chip", name, "It", limit.relation, limit.time / 1e12, tuple(points), "chip", False, ""
    )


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
