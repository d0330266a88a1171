"""Sweeps on the virtual board. tests/verify searches for every rule's limit."""

import json
from io import StringIO

import pytest

import ledgen
from ledgen.margin import Outcome, sweep
from ledgen_platforms.virtual import Wiring
from tests.compiler import skip_without_compiler
from tests.host.bench.sweep.planted import EVERY, SILENT, is_dark, plant, watching

QUICK = ["stop_setup", "bus_free", "clk_high", "cntl_low", "cntl_off", "latch_width", "pwm_pulse"]


def test_a_search_finds_the_planted_limit_and_ends_dark(bench):
    board = plant(bench, {"scl_low": 430e-9})
    seen = []
    result = ledgen.margin.sweep(board, "scl_low", repeats=1, progress=seen.append)
    assert (result.limit, result.fails_at, result.datasheet) == (440e-9, 420e-9, 1.3e-6)
    assert set(seen) == set(result.points)
    assert is_dark(board)


@pytest.mark.parametrize("rule", QUICK)
def test_each_chip_fails_just_past_its_limit_though_it_has_just_worked(bench, rule):
    planted, last, first, _ = EVERY[rule]
    board = plant(bench, {rule: planted})
    works = watching(board, rule) if rule in SILENT else None
    result = sweep(board, rule, values=[first, last], works=works, repeats=1)
    assert [point.worked for point in result.points] == [1, 0]
    assert result.limit == pytest.approx(last)
    assert is_dark(board)


def test_works_gets_the_value_once_for_each_trial_and_replaces_the_answer(bench):
    board = plant(bench, {})
    given, verdicts = [], iter([True, True, True, False])

    def works(seconds):
        given.append(seconds)
        return next(verdicts)

    result = sweep(board, "scl_period", values=[1.005e-6, 3e-6], works=works, repeats=2)
    assert given == [3e-6, 3e-6, 1e-6, 1e-6]
    assert [point.verdict for point in result.points] == ["works", "intermittent"]
    assert [point.also_broken for point in result.points] == [(), ("scl_low", "scl_high")]


def test_an_absent_chip_always_fails(bench):
    board = bench.connect()
    bench.rewire(ncp5623_address=None)
    assert sweep(board, "scl_low", values=[2e-6], repeats=1).outcome is Outcome.ALWAYS_FAILS


def test_a_chip_that_misses_its_datasheet_is_measured_and_darkened(bench):
    board = plant(bench, {"scl_low": 2e-6}, "[ncp5623]\naddress = 0x39")
    result = sweep(board, "scl_low", values=[2e-6, 1.98e-6, 1.3e-6], repeats=1)
    assert (result.margin, result.ok) == (-700e-9, False)
    assert is_dark(board)


@pytest.mark.parametrize("rule", ["pwm_pulse", "latch_setup", "scl_low"])
def test_ctrl_c_leaves_all_dark(bench, rule):
    board = plant(bench, {})
    is_lit = watching(board, rule)

    def interrupt():
        assert is_lit()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(board, rule, works=interrupt)
    assert is_dark(board)


def test_the_budget_allows_for_a_chain_that_latches_anything(bench):
    board = plant(bench, {}, "[cat4016]\nchips = 2\nbudget_ma = 64")
    board.cat4016.set_brightness(0.5)
    shares = []

    def works():
        with board.capture(["cat4016_blank"]) as capture:
            board.sleep(300e-6)
        times = [time for time, _ in capture.edges("cat4016_blank")[1:]]
        shares.append(min(times[1] - times[0], times[2] - times[1]) / 100e-6)
        return True

    sweep(board, "latch_setup", values=[1e-6], works=works, repeats=1)
    assert shares == [pytest.approx(64 / (32 * 20))]
    assert board.cat4016.state().brightness == 0.5


def test_bad_arguments_move_no_pin(bench):
    board = bench.connect()
    for rule, arguments, error in [
        ("cntl_low", {}, "give works, a function that returns whether both LEDs are lit"),
        ("scl_low", {"values": []}, "a list of seconds"),
        ("scl_low", {"values": 1e-6}, "a list of seconds"),
        ("scl_low", {"values": [430]}, r"from 2e-08 to 0\.0001 s"),
        ("scl_low", {"values": [1e-6], "step": 1e-7}, "only one"),
        ("scl_low", {"repeats": 0}, "repeats must be"),
        ("scl_low", {"works": True}, "must be a function"),
        ("scl_low", {"works": lambda a, b: True}, "no argument, or the interval"),
    ]:
        with pytest.raises(ValueError, match=error):
            sweep(board, rule, **arguments)
    assert not len(bench.trace().rises("ncp5623_scl"))


def test_a_reading_is_no_verdict(bench):
    board = plant(bench, {})
    with pytest.raises(ValueError, match=r"True or False, not 0\.02"):
        sweep(board, "cntl_low", works=lambda: 0.02)
    assert is_dark(board)


@pytest.mark.parametrize(
    ("limits", "error"),
    [
        ({"scl_lo": 1e-6}, "did you mean 'scl_low'"),
        ({"scl_low": 430}, "must be a number from"),
        ({"pwm_low_max": 0.02, "pwm_shutdown": 0.03}, "one threshold"),
        (["scl_low"], "seconds by rule"),
    ],
)
def test_a_bad_planted_limit_is_refused(limits, error):
    with pytest.raises(ValueError, match=error):
        Wiring(limits=limits)


def test_a_planted_shutdown_time_also_clears_the_latched_fault(bench):
    virtual = plant(bench, {"pwm_shutdown": 1e-3}).transport
    virtual.set_faults(oca=True)
    virtual.set_faults(oca=False)
    virtual.sleep(0.99e-3)
    assert virtual.levels["cat4026_flt_oca_n"] == 0
    virtual.sleep(0.02e-3)
    assert virtual.levels["cat4026_flt_oca_n"] == 1


def test_the_command_prints_json_and_writes_the_plot(bench, run, tmp_path):
    plant(bench, {"clk_period": 70e-9})
    status, shown = run(f"margin clk_period --values 80ns,60ns --json --html {tmp_path}/m.html")
    assert status == 1
    assert json.JSONDecoder().raw_decode(shown)[0]["limit"] == 80e-9
    assert "60 ns: 0 of 3 worked" in shown
    assert "measured 80 ns" in (tmp_path / "m.html").read_text(encoding="utf-8")


def test_the_command_says_what_to_look_for_and_takes_answers(bench, run, monkeypatch):
    board = plant(bench, {})
    monkeypatch.setattr("sys.stdin", StringIO("Y\nperhaps\nn\n"))
    status, shown = run("margin cntl_low --values 1us --values 200ns --repeats 1")
    assert status == 0
    assert "At 200 ns, is it true that both LEDs are lit" in shown
    assert "works down to 1 µs" in shown

    status, shown = run("margin cntl_low")
    assert status == 2
    assert "the answers ended" in shown
    assert is_dark(board)


def test_the_command_can_plant_a_limit_and_shows_what_the_virtual_chip_holds(run, monkeypatch):
    skip_without_compiler()
    monkeypatch.setattr("sys.stdin", StringIO("y\nn\n"))
    _, shown = run("margin cntl_high --port sim --plant 500ns --values 500ns,480ns --repeats 1")
    assert "has ncp5612_pulses = 5. At 500 ns" in shown
    assert "has ncp5612_pulses = 1. At 480 ns" in shown


def test_the_command_lists_the_rules(run):
    status, shown = run("margin --list")
    assert status == 0
    assert all(name in shown for name in (*EVERY, "sin_setup"))
