"""Sweeps of chips that stretch, trip, come loose or lie behind a pull-up."""

import pytest

import ledgen
from ledgen._bench.sweep.run import run_sweep
from ledgen.board import connection_of
from ledgen.margin import sweep
from tests.host.bench.sweep.planted import INTERVALS, is_dark, plant, watching
from tests.host.link.cable import Cable, cut


@pytest.mark.parametrize(("planted", "status"), [(430e-9, 0), (1450e-9, 1)])
def test_values_on_both_sides_of_the_datasheets_limit_get_it_tried(bench, run, planted, status):
    plant(bench, {"scl_low": planted})
    ended, shown = run("margin scl_low --values 5us,300ns --repeats 1")
    assert ended == status
    assert f"1.3 µs: {1 - status} of 1 worked" in shown
    assert "%" not in shown


def test_values_that_stop_short_of_the_limit_are_no_pass_and_are_not_exceeded(bench, run):
    plant(bench, {"scl_low": 1450e-9})
    status, shown = run("margin scl_low --values 5us,2us --repeats 1")
    assert status == 1
    assert "never fails from 5 µs to 2 µs, but that stops short" in shown


@pytest.mark.parametrize(("planted", "verdict"), [(1040e-9, "unresolved"), (1060e-9, "fail")])
def test_a_high_time_allows_for_the_slowest_legal_rise(bench, planted, verdict):
    """300 ns from 30 to 70 % is 427 ns from the release, and the grid makes that 440."""
    board = plant(bench, {"scl_high": planted})
    result = sweep(board, "scl_high", values=[2e-6, 600e-9], repeats=1)
    assert (result.verdict, result.ok, result.margin) == (verdict, False, None)
    assert ("rise may take up to 440 ns" in str(result)) == (verdict == "unresolved")


def test_a_legal_period_leaves_its_high_room_for_that_rise(bench):
    board = plant(bench, {"scl_high": 1040e-9})
    assert sweep(board, "scl_period", values=[2.5e-6], repeats=1).verdict == "pass"


@pytest.mark.parametrize(
    ("rule", "stretch"), [("scl_low", 200e-6), ("scl_period", 3e-6), ("stop_setup", 20e-6)]
)
def test_a_chip_that_stretches_the_clock_shows_its_own_limit(bench, rule, stretch):
    board = plant(bench, {rule: 500e-9})
    bench.rewire(stretch_seconds=stretch)
    result = sweep(board, rule, values=[5e-6, 2.5e-6, 500e-9, 480e-9], repeats=1)
    assert [point.worked for point in result.points] == [1, 1, 1, 0]


def test_the_result_survives_a_chip_that_cannot_be_switched_off(bench):
    board = plant(bench, {"scl_low": 430e-9})

    def unplug_at_the_end(point):
        if not point.worked:
            bench.rewire(ncp5623_address=None)

    result = sweep(board, "scl_low", values=[440e-9, 420e-9], repeats=1, progress=unplug_at_the_end)
    assert (result.limit, result.verdict, result.ok) == (440e-9, "pass", False)
    assert "After the sweep, the NCP5623 at 0x38 may still be lit" in str(result)


@pytest.mark.parametrize(
    ("rule", "fault"), [("scl_low", {"ncp5623_address": None}), ("clk_low", {"sout_shorted": True})]
)
def test_a_wire_that_comes_loose_is_not_taken_for_the_limit(bench, rule, fault):
    result = sweep(bench.connect(), rule, repeats=1, progress=lambda _: bench.rewire(**fault))
    assert [point.worked for point in result.points] == [1]
    assert (result.limit, result.verdict, result.ok) == (None, "unresolved", False)
    assert result.troubles[0].startswith("The sweep was cut short at")


@pytest.mark.parametrize("rule", ["scl_low", "clk_low"])
def test_a_lost_link_keeps_the_points_and_says_that_leds_may_be_lit(tmp_path, rule):
    cable = Cable(tmp_path / "pins.vcd")
    with cable.connect(timeout=0.005) as board:
        result = sweep(board, rule, repeats=1, progress=lambda _: setattr(cable, "to_board", cut))
        assert [point.worked for point in result.points] == [1]
        assert (result.verdict, result.ok) == ("unresolved", False)
        assert "cut short" in result.troubles[0]
        assert "LEDs may still be lit" in result.troubles[1]
        with pytest.raises(ledgen.LinkError):
            sweep(board, rule)


@pytest.mark.parametrize("rule", ["cntl_low", "pwm_pulse"])
def test_the_darkness_after_a_watchdog_trip_is_not_taken_for_a_failure(bench, rule):
    board = plant(bench, {})
    board.set_watchdog(0.03)

    def works(seconds):
        board.sleep(0.04 if seconds < 5e-6 else 0)
        return watching(board, rule)()

    result = sweep(board, rule, values=[5e-6, 4e-6], works=works, repeats=1)
    assert [point.worked for point in result.points] == [1]
    assert (result.verdict, result.ok) == ("unresolved", False)
    assert "watchdog" in result.troubles[0]
    assert is_dark(board)


def test_the_backlight_is_shut_down_between_trials_once_oca_has_tripped(bench):
    board = plant(bench, {"pwm_shutdown": 20e-3})
    virtual, latched = board.transport, []

    def trip():
        latched.append(board.cat4026.faults().oca)
        virtual.set_faults(oca=True)
        virtual.set_faults(oca=False)
        return True

    sweep(board, "pwm_pulse", values=[5e-6], works=trip, repeats=2)
    assert latched == [False, False]


def test_a_fault_response_ends_the_sweep_and_stays_in_force(bench):
    board = plant(bench, {})
    board.cat4026.on_fault(sca="off")

    def trip():
        board.transport.set_faults(sca=True)
        return True

    result = sweep(board, "pwm_pulse", values=[5e-6, 4e-6], works=trip, repeats=1)
    assert (len(result.points), result.ok) == (1, False)
    assert "a fault response holds PWM low" in result.troubles[0]
    assert board.cat4026.faults().switched_off


def test_a_checkpoint_stops_it_before_the_next_trial(bench):
    board, tickets, trials = plant(bench, {}), [1, 2], []
    with pytest.raises(IndexError):
        run_sweep(
            connection_of(board),
            INTERVALS["cntl_low"],
            works=lambda seconds: trials.append(seconds) is None,
            repeats=3,
            checkpoint=tickets.pop,
        )
    assert len(trials) == 2
    assert is_dark(board)
