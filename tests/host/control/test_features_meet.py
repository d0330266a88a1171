"""Where two features meet, no state is stale, no setting is lost and nothing stays lit."""

from contextlib import suppress

import pytest

import ledgen
from tests.host.control.pins import Pins
from tests.host.instruments.pattern.edges import US, i2c
from tests.host.link.cable import ctrl_c
from tests.trace import gaps, ns


def reset(cable, board):
    cable.fpga.reset()
    with pytest.raises(ledgen.BoardResetError):
        board.feed_watchdog()


def test_a_failed_batch_does_not_forget_the_frames_that_it_played(cable, connect):
    board = connect()
    board.cat4016.write([1])
    with suppress(KeyError), board.batch():
        board.cat4016.play([[0.5] * 16], depth=2)
        raise KeyError
    board.cat4016.set_channel(3)
    assert cable.latched()[-1] == 0b1000


def test_a_lock_at_the_boards_own_frequency_replaces_the_rigs(cable, connect):
    backlight = connect("[cat4026]\nfrequency = 5000").cat4026
    assert backlight.lock(5, 60) == pytest.approx(60, rel=1e-4)
    backlight.set_pwm(0.5)
    cable.sleep(0.008)
    assert gaps(cable.trace().rises("cat4026_pwm"))[-1] == pytest.approx(1e9 / 300, abs=20)


def test_a_lock_counts_as_one_call_of_a_batch(cable, connect):
    board = connect()
    cable.rewire(ncp5623_address=None)
    with pytest.raises(ledgen.ChipError) as caught, board.batch():  # noqa: PT012
        board.cat4026.lock(100, 100)
        board.ncp5623.off()
    assert caught.value.confirmed == 1


def test_a_pattern_stops_although_a_fault_has_taken_its_only_pin(cable, connect):
    board = connect()
    board.cat4026.on_fault(sca="derate")
    played = board.play_pattern({"anlg": [(0, 1), (US, 0)]}, loop=2 * US, out_of_spec=True)
    cable.fpga.set_faults(sca=True)
    board.sleep(0.0001)
    played.stop()
    assert not played.playing()


def test_ctrl_c_in_a_write_that_is_dimmed_keeps_the_budget(cable, connect, tmp_path):
    board = connect('[cat4016]\nbudget_ma = 80\nover_budget = "dim"\nclock = 100000')
    board.cat4016.write([1])
    cable.after(0.0001, ctrl_c)
    with pytest.raises(KeyboardInterrupt), pytest.warns(ledgen.BudgetWarning):
        board.cat4016.write([0xFFFF])
    cable.sleep(0.001)
    start = ns(cable.now())
    cable.sleep(0.001)
    cable.fpga.close()
    assert Pins(tmp_path / "pins.vcd", chips=1).chain_milliamps(start, 500_000) <= 80


def light_directly(board):
    board.ncp5623.set_step(5)


def light_by_cue(board):
    with board.timeline() as t:
        t.at(0).ncp5623.set_step(5)
    t.wait()


def light_by_pattern(board):
    board.play_pattern(i2c(0x25, address=0x39)).wait()


def trip(board):
    board.set_watchdog(0.001)
    board.sleep(0.005)
    with pytest.raises(ledgen.WatchdogError):
        board.feed_watchdog()


@pytest.mark.parametrize("darken", [ledgen.Board.off, trip])
@pytest.mark.parametrize("light", [light_directly, light_by_cue, light_by_pattern])
def test_an_address_that_the_board_has_forgotten_is_darkened(
    cable, connect, tmp_path, light, darken
):
    cable.rewire(ncp5623_address=(0x38, 0x39))
    board = connect("[ncp5623]\naddress = 0x39")
    light(board)
    board.ncp5623.address = 0x38
    reset(cable, board)
    darken(board)
    cable.fpga.close()
    assert Pins(tmp_path / "pins.vcd").sent(0x39)[-2:] == [0x25, 0x00]


def test_a_chain_that_only_cues_wrote_is_cleared_whole_after_a_reset(cable, connect):
    board = connect()
    board.cat4016.chips = 3
    with board.timeline() as t:
        t.at(0).cat4016.write([1, 2, 4])
    t.wait()
    board.cat4016.chips = 1
    reset(cable, board)
    board.cat4016.write([8])
    assert cable.trace().latches(3)[-1][1] == [8, 0, 0]


def test_another_hosts_timeline_does_not_cost_the_fault_response(cable, connect):
    board = connect()
    board.cat4026.on_fault(oca="off")
    reset(cable, board)
    with connect().timeline(trigger="rising") as t:
        t.at(0).ncp5623.set_step(1)
    for _ in range(2):
        with suppress(ledgen.LinkError):  # another host's commands are reported once
            board.cat4026.set_pwm(1)
    cable.fpga.set_faults(oca=True)
    cable.sleep(0.0001)
    assert cable.fpga.levels["cat4026_pwm"] == 0


def test_the_doctor_leaves_a_playing_pattern_alone(bench, run):
    bench.connect().play_pattern({"sin": [(0, 1), (US, 0)]}, loop=2 * US)
    status, output = run("doctor --chip cat4016")
    assert status == 0
    assert "a pattern is playing on it" in output


def test_reading_the_clock_does_not_hide_a_reset(cable, connect):
    board = connect()
    cable.fpga.reset()
    with pytest.raises(ledgen.BoardResetError):  # noqa: PT012
        assert board.cat4016.clock == 25e6
        board.cat4016.write([1])


def test_a_capture_that_ends_in_an_error_does_not_hide_a_trip(cable, connect):
    board = connect()
    with pytest.raises(KeyError) as caught, board.capture():  # noqa: PT012
        board.set_watchdog(0.001)
        board.sleep(0.004)
        raise KeyError
    assert "the watchdog darkened all chips" in caught.value.__notes__[0]
