import random

import numpy as np
import pytest

import ledgen
from tests.trace import gaps


def latched(bench, chips):
    return [words for _, words in bench.trace().latches(chips)]


@pytest.mark.parametrize(("rset", "milliamps"), [(3000, 20), (1500, 40), (750, 80)])
def test_rset_sets_the_current(bench, rset, milliamps):
    assert bench.connect(f"[cat4016]\nrset = {rset}").cat4016.milliamps == milliamps


def test_64_chips_shift_without_a_gap(bench):
    words = random.Random(1).choices(range(1 << 16), k=64)
    driver = bench.connect("[cat4016]\nchips = 64").cat4016
    assert driver.write(np.array(words)) == words
    assert bench.second_host().cat4016.state().words == tuple(words)

    assert gaps(bench.trace().edges("cat4016_clk")) == [20] * 2047
    assert latched(bench, 64) == [words]
    assert bench.trace().level("cat4016_blank") == 0
    bench.check()


def test_length_and_clock_can_change_at_run_time(bench):
    driver = bench.connect().cat4016
    driver.chips, driver.clock = 3, 10e6
    assert driver.clock == 25e6 / 3
    driver.write([1, 2, 3])
    assert gaps(bench.trace().rises("cat4016_clk")) == [120] * 47


def test_single_channels_compose_across_processes(bench):
    driver = bench.connect("[cat4016]\nchips = 2").cat4016
    driver.write([0x0201, 0x8000])
    driver.set_channel(16)
    second = bench.second_host().cat4016
    second.set_channel(9, False)
    second.off()
    second.set_channel(31)
    assert latched(bench, 2) == [
        [0x0201, 0x8000],
        [0x0201, 0x8001],
        [1, 0x8001],
        [0, 0],
        [0, 0x8000],
    ]


def test_blanking_keeps_the_words_and_dimming_outlasts_a_write(bench):
    board = bench.connect()
    board.cat4016.write([5])
    board.cat4016.blank()
    assert board.transport.levels["cat4016_blank"] == 1
    board.cat4016.blank(False)
    assert board.transport.levels["cat4016_blank"] == 0
    assert board.cat4016.set_brightness(0.25) == 0.25
    bench.second_host().cat4016.write([6])
    board.sleep(0.001)

    assert {width for _, width in bench.trace().pulses("cat4016_blank", 0)[-8:]} == {25_000}
    assert latched(bench, 1) == [[5], [6]]


def test_words_over_the_budget_are_refused(bench):
    driver = bench.connect("[cat4016]\nbudget_ma = 100").cat4016
    driver.write([0b11111])
    with pytest.raises(ValueError, match="120 mA, and the budget is 100 mA"):
        driver.set_channel(5)
    driver.set_brightness(0.5)
    driver.set_channel(5)
    with pytest.raises(ValueError, match="budget"):
        driver.set_brightness(1)
    assert latched(bench, 1) == [[0b11111], [0b111111]]


def test_words_over_the_budget_can_lower_the_brightness(bench):
    driver = bench.connect('[cat4016]\nbudget_ma = 80\nover_budget = "dim"').cat4016
    with pytest.warns(ledgen.BudgetWarning, match="the brightness is now 25.0%") as caught:
        driver.write([0xFFFF])
    assert caught[0].filename == __file__
    driver.write([1])
    assert driver.state().brightness == 0.25
    assert driver.set_brightness(1) == 1
