"""A whole search finds the limit that is planted for each rule, to one step."""

import pytest

from ledgen.margin import Outcome, sweep
from tests.host.bench.sweep.planted import ANSWERING, EVERY, SILENT, is_dark, plant, watching

pytestmark = pytest.mark.verify


@pytest.mark.parametrize("rule", EVERY)
def test_the_search_finds_the_planted_limit(bench, rule):
    planted, last, first, _ = EVERY[rule]
    board = plant(bench, {rule: planted})
    works = watching(board, rule) if rule in SILENT else None
    result = sweep(board, rule, works=works, repeats=1)
    assert (result.limit, result.fails_at) == pytest.approx((last, first))
    assert is_dark(board)


@pytest.mark.parametrize("rule", ANSWERING)
def test_the_leds_agree_with_the_chips_answer(bench, rule):
    planted, last, first, _ = ANSWERING[rule]
    board = plant(bench, {rule: planted})
    result = sweep(board, rule, values=[last, first], works=watching(board, rule), repeats=2)
    assert [point.worked for point in result.points] == [2, 0]


@pytest.mark.parametrize("rule", ANSWERING)
def test_an_ideal_chip_never_fails(bench, rule):
    assert sweep(bench.connect(), rule, repeats=1).outcome is Outcome.NEVER_FAILS


@pytest.mark.parametrize("chips", [3, 64])
def test_a_long_chain_is_read_back(bench, chips):
    board = plant(bench, {"clk_high": 50e-9}, f"[cat4016]\nchips = {chips}")
    assert sweep(board, "clk_high", values=[60e-9, 40e-9], repeats=1).limit == 60e-9
