import random

import numpy as np
import pytest

import ledgen
from tests.greyscale import exposures, refreshes


@pytest.mark.parametrize(("chips", "least_hz", "least_duty"), [(16, 1000, 0.9), (64, 850, 0.7)])
def test_on_time_is_exactly_the_code_at_the_promised_rate(bench, chips, least_hz, least_duty):
    codes = [0, 1, 4095, *random.Random(chips).choices(range(4096), k=16 * chips - 3)]
    board = bench.connect(f"[cat4016]\nchips = {chips}")
    shown = board.cat4016.show(np.array(codes) / 4095, gamma=1.0)
    board.sleep(0.004)

    assert shown.tolist() == [code / 4095 for code in codes]
    (_, one), (start, two), (end, _), *_ = refreshes(bench.trace(), chips)
    assert one == two == codes
    assert 1e9 / (end - start) >= least_hz
    assert 4095 * 200 / (end - start) >= least_duty
    bench.check()


def test_frames_sent_back_to_back_are_each_shown_whole(bench):
    rng = random.Random(2)
    frames = [rng.choices(range(4096), k=32) for _ in range(6)]
    board = bench.connect("[cat4016]\nchips = 2")
    with board.batch():
        for codes in frames:
            board.cat4016.show([code / 4095 for code in codes], gamma=1)
    board.sleep(0.003)

    seen = [codes for _, codes in refreshes(bench.trace(), 2)]
    assert [codes for at, codes in enumerate(seen) if codes not in seen[:at]] == frames


def test_the_default_is_perceptual_and_brightness_scales_it(bench):
    board = bench.connect()
    board.cat4016.show([0.5] * 16)
    board.cat4016.set_brightness(0.5)
    board.cat4016.show([1] * 16)
    board.sleep(0.003)
    seen = refreshes(bench.trace(), 1)
    assert (seen[0][1], seen[-1][1]) == ([891] * 16, [2048] * 16)


@pytest.mark.parametrize(("depth", "slot_ns"), [(1, 20), (4, 5000), (8, 20)])
def test_depth_and_slot_are_settable(bench, depth, slot_ns):
    board = bench.connect()
    board.cat4016.show([0, 1] * 8, depth=depth, slot=slot_ns * 1e-9)
    board.sleep(0.0003)
    assert refreshes(bench.trace(), 1, depth, slot_ns)[1][1] == [0, (1 << depth) - 1] * 8


def test_moving_between_write_and_show_makes_no_flash(bench):
    board = bench.connect()
    with board.batch():
        board.cat4016.write([0x000F])
        board.cat4016.show([0] * 8 + [1 / 4095] * 8, gamma=1)
        board.cat4016.write([0x00F0])
        board.cat4016.blank()

    before, *planes, after = exposures(bench.trace(), 1)
    assert (before[2], after[2]) == ([0x000F], [0x00F0])
    assert [(width, words) for _, width, words in planes if words != [0]] == [(200, [0xFF00])]


def test_blank_and_off_darken_greyscale(bench):
    board = bench.connect()
    with board.batch():
        board.cat4016.show([1] * 16)
        board.cat4016.blank()
    blanked = board.transport.now()
    board.sleep(0.002)
    board.cat4016.off()
    assert not board.cat4016.state().greyscale

    trace = bench.trace()
    assert trace.latches(1)[-1][1] == [0]
    lit = trace.pulses("cat4016_blank", 0, after=blanked * 1e9)
    assert all(start > trace.latches(1)[-1][0] for start, _ in lit)
    assert trace.level("cat4016_blank") == 1


def test_a_frame_over_the_budget_is_refused(bench):
    driver = bench.connect("[cat4016]\nbudget_ma = 160").cat4016
    with pytest.raises(ValueError, match="320 mA, and the budget is 160 mA"):
        driver.show([1] * 16)
    assert bench.trace().edges("cat4016_clk") == []


def test_a_frame_over_the_budget_can_be_dimmed_with_a_warning(bench):
    board = bench.connect('[cat4016]\nbudget_ma = 80\nover_budget = "dim"')
    with pytest.warns(ledgen.BudgetWarning, match="320 mA"):
        shown = board.cat4016.show([1] * 16, gamma=1)
    board.sleep(0.001)
    assert shown[0] == 1023 / 4095
    assert refreshes(bench.trace(), 1)[0][1] == [1023] * 16


def test_off_does_not_wait_for_a_slow_refresh_to_darken_the_chips(bench):
    board = bench.connect()
    board.cat4026.set_pwm(1, 20e3)
    board.cat4016.blank()
    board.cat4016.show([1] * 16, slot=5e-6)
    assert not board.cat4016.state().blanked
    began = board.transport.now() * 1e9
    board.off()
    trace = bench.trace()
    assert trace.falls("cat4026_pwm")[0] - began < 1e6
    assert (trace.level("cat4016_blank", began + 1e6), trace.end - began > 15e6) == (1, True)
