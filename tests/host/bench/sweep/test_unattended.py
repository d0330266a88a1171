"""`--sense` and `--all`: sweeps that need no person."""

import json

import pytest

import ledgen
from ledgen._bench.sweep import survey
from ledgen.margin import sweep
from tests.host.bench.sweep.planted import ANSWERING, EVERY, both_lit, is_dark, plant
from tests.host.rigs import SMALL_RIG

SEES = {
    "cntl": both_lit,
    "latch": lambda chips: bool(chips.cat4016_words[0] & 0x8000),
    "pwm": lambda chips: chips.cat4026_duty > 0,
}


def fit_sensor(board, sees, *, pin="trigger", lit_level=True):
    """It follows the virtual chips whenever the host waits."""
    virtual = board.transport
    sleep = virtual.sleep

    def sleep_and_sense(seconds):
        sleep(seconds)
        level = sees(virtual.chips) == lit_level
        if pin == "trigger":
            virtual.set_trigger(level)
        else:
            virtual.feed_probes({pin: [(0, int(level))]})

    virtual.sleep = sleep_and_sense


@pytest.mark.parametrize(
    ("rule", "lit_level"),
    [("cntl_low", True), ("cntl_off", False), ("latch_setup", False), ("pwm_pulse", True)],
)
def test_a_sensor_of_either_polarity_finds_the_limit(bench, rule, lit_level):
    planted, last, first, _ = EVERY[rule]
    board = plant(bench, {rule: planted})
    fit_sensor(board, SEES[rule.partition("_")[0]], lit_level=lit_level)
    result = sweep(board, rule, values=[last, first], sense="trigger", repeats=1)
    assert [point.worked for point in result.points] == [1, 0]
    assert "judged by a light sensor" in str(result)
    assert is_dark(board)


@pytest.mark.verify  # its rig needs a simulator of its own
def test_the_command_takes_a_sensor_on_a_probe_and_asks_nothing(bench, run, tmp_path):
    rig = SMALL_RIG.replace('"cat4016"', '"ncp5612", "timeline", "pattern"')
    board = plant(bench, {"cntl_low": 350e-9}, rig)
    fit_sensor(board, both_lit, pin="probe0")
    options = f"--sense PROBE0 --values 360ns,340ns --repeats 1 --rig {tmp_path}/rig.toml"
    status, shown = run(f"margin cntl_low {options}")
    assert status == 0, shown
    assert "Measured 360 ns" in shown
    assert "y/n" not in shown


@pytest.mark.parametrize("rule", ["cntl_low", "cntl_off"])
@pytest.mark.parametrize(
    "sees", [lambda chips: False, lambda chips: chips.ncp5612_pulses > 0], ids=["none", "LED2 too"]
)
def test_a_sensor_that_does_not_follow_its_led_judges_nothing(bench, rule, sees):
    board = plant(bench, {})
    fit_sensor(board, sees)
    with pytest.raises(ValueError, match="reads the same whether LED1 should be lit or dark"):
        sweep(board, rule, sense="trigger")
    assert is_dark(board)


def test_a_sensor_that_flickers_in_the_dark_is_refused(bench):
    board = plant(bench, {})
    virtual, sleep = board.transport, board.transport.sleep

    def sleep_and_flicker(seconds):
        sleep(seconds)
        virtual.set_trigger(not virtual.levels["trigger"])

    virtual.sleep = sleep_and_flicker
    with pytest.raises(ValueError, match="changes while every LED is dark"):
        sweep(board, "cntl_low", sense="trigger")


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("cntl_low --sense sync", "unknown input for a sensor 'sync'"),
        ("cntl_low --sense probe1", "has no probe1"),
        ("--all --sense probe1", "has no probe1"),
        ("pwm_low_max --sense trigger", "no light shows"),
        ("cntl_low --sense trigger --ask", "give only one"),
        ("scl_low --all", "--all takes no rule"),
        ("scl_low --chip ncp5623", "--chip is for --all"),
        ("--all --chip cat4026", "no sweep could be run"),
    ],
)
def test_bad_options_move_no_pin(bench, run, line, error):
    bench.connect()
    status, shown = run(f"margin {line}")
    assert status == 2
    assert error in shown
    assert not len(bench.trace().rises("ncp5623_scl"))


@pytest.fixture
def short_sweeps(monkeypatch):
    """Each sweep tries only its two ends, and the datasheet's limit if it must."""
    run_sweep = survey.run_sweep

    def at_its_ends(connection, interval, **options):
        values = [interval.safe / 50e6, interval.harsh / 50e6]
        return run_sweep(connection, interval, values=values, **options)

    monkeypatch.setattr(survey, "run_sweep", at_its_ends)


@pytest.mark.usefixtures("short_sweeps")
def test_all_gives_one_report_and_fails_for_one_bad_rule(bench, run, tmp_path):
    board = plant(bench, {"scl_low": 1450e-9})
    status, shown = run(f"margin --all --repeats 1 --json --html {tmp_path}/all.html")
    found, _ = json.JSONDecoder().raw_decode(shown)
    verdicts = {each["rule"]: each["verdict"] for each in found["sweeps"]}
    assert verdicts == dict.fromkeys(ANSWERING, "pass") | {"scl_low": "fail", "scl_period": "fail"}
    assert found["left_out"].keys() == EVERY.keys() - ANSWERING.keys()
    assert (status, found["ok"]) == (1, False)
    page = (tmp_path / "all.html").read_text(encoding="utf-8")
    assert all(f'id="{rule}"' in page and f'href="#{rule}"' in page for rule in ANSWERING)
    assert is_dark(board)


@pytest.mark.usefixtures("short_sweeps")
def test_all_adds_the_sweeps_whose_led_a_sensor_sees(bench, run):
    fit_sensor(plant(bench, {}), SEES["pwm"])
    status, shown = run("margin --all --chip cat4016 --chip cat4026 --sense trigger --repeats 1")
    assert status == 0, shown
    assert "CAT4026 pwm_pulse" in shown
    assert "Left out latch_width, latch_setup, clk_to_latch: trigger reads the same" in shown
    assert "PASS: 4 pass, 5 left out" in shown


@pytest.mark.usefixtures("short_sweeps")
def test_all_still_reports_the_other_chips_when_one_stops_answering(bench, run):
    bench.connect().ncp5623.set_step(1)
    bench.rewire(ncp5623_address=None)
    status, shown = run("margin --all --repeats 1")
    assert status == 1
    assert "FAIL: a chip or the board did not respond; 3 pass, 8 unresolved" in shown
    assert shown.count("may still be lit") == 1
    assert "All chips are off" not in shown


@pytest.mark.parametrize("cause", ["lost link", "Ctrl-C that a lit chip hides"])
def test_all_stops_at_an_error_and_keeps_the_sweeps_before_it(bench, run, monkeypatch, cause):
    board, run_sweep, begun = bench.connect(), survey.run_sweep, []
    board.ncp5623.set_step(1)

    def strike():
        if cause == "lost link":
            raise ledgen.LinkError("lost the port")
        bench.rewire(ncp5623_address=None)
        raise KeyboardInterrupt

    def struck_in_the_second(connection, interval, **options):
        begun.append(interval.name)
        options |= {"checkpoint": strike} if len(begun) == 2 else {}
        return run_sweep(connection, interval, values=[interval.harsh / 50e6], **options)

    monkeypatch.setattr(survey, "run_sweep", struck_in_the_second)
    status, shown = run("margin --all --repeats 1 --json")
    found, _ = json.JSONDecoder().raw_decode(shown)
    assert (status, found["ok"], begun) == (1, False, ["clk_period", "clk_high"])
    assert [each["verdict"] for each in found["sweeps"]] == ["pass"]
    assert found["troubles"][0].startswith("The sweeps were cut short at clk_high")
    assert "All chips are off" not in shown
