"""Between a pattern and the engines, every edge is legal and no state is stale."""

import pytest

import ledgen
from ledgen._control.steps import step
from ledgen.board import channel_of
from ledgen.check import Verdict, check
from ledgen_gateware.spec import commands
from tests.host.instruments.pattern.edges import US, frame_from_off, i2c, shift, until

EVERYTHING_LIT = {
    "ncp5612_cntl": frame_from_off(10),
    **shift(0xFFFF),
    "cat4016_blank": [(0, 1), (2 * US, 0)],
    **i2c(0x5F, 0x2A, address=0x39),
    "cat4026_pwm": [(0, 1)],
}


def assert_dark(bench):
    result = bench.check()
    leds = result.leds()
    assert [leds[chip] for chip in ("ncp5612", "cat4016", "cat4026")] == [(0, 0), (0,) * 16, (0,)]
    assert {f.address for f in result.i2c_frames if f.data == [0] and all(f.acks)} == {0x38, 0x39}


def check_with_failures(bench):
    bench.board.close()
    result = check(bench.vcd)
    return result, [rule.name for rule in result.rules if rule.verdict is Verdict.FAIL]


def test_a_playing_pattern_refuses_calls_on_its_chips_only(bench):
    board = bench.connect()
    played = board.play_pattern({"sin": [(0, 1), (US, 0)]}, loop=2 * US)
    for connect in (lambda: board, bench.second_host):
        host = connect()
        with pytest.raises(ledgen.PatternError, match="a pattern is playing on this chip"):
            host.cat4016.blank()
        host.ncp5623.off()
        host.set_watchdog(None)
    assert played.playing()


def test_its_last_levels_stay_until_their_own_chip_is_called(bench):
    board = bench.connect()
    board.play_pattern({"cntl": frame_from_off(10), "pwm": [(0, 1)]}).wait()
    board.play_pattern(shift(1)).wait()
    board.cat4026.set_analog(1)
    assert [board.transport.levels[pin] for pin in ("ncp5612_cntl", "cat4026_pwm")] == [1, 0]
    board.ncp5612.set_pulses(5)
    frames = [event.values["pulses"] for event in bench.check().events if event.kind == "frame"]
    assert frames == [10, 5]


def test_no_state_is_stale_for_any_process(bench):
    board = bench.connect()
    board.ncp5612.set_pulses(5)
    board.cat4016.write([3])
    board.ncp5623.set_step(4)
    board.cat4026.set_pwm(0.5, frequency=20_000)
    played = board.play_pattern(EVERYTHING_LIT)
    played.wait()
    for host in (board, bench.second_host()):
        assert host.ncp5612.state().pulses is None
        assert (host.cat4016.state().words, host.cat4016.state().blanked) == ((None,), None)
        assert host.ncp5623.state().step is None
        assert host.cat4026.state().duty is None

    played.stop()
    assert (board.ncp5612.state().pulses, board.cat4026.state().duty) == (0, 0)
    assert (board.cat4016.state().words, board.cat4016.state().blanked) == ((None,), True)
    assert board.ncp5623.state().step is None
    board.cat4016.write([9])
    assert board.cat4016.state().words == (9,)
    bench.check()


def test_running_engines_come_to_rest_before_it(bench):
    board = bench.connect()
    board.cat4016.show([0.5] * 16, depth=4)
    board.cat4026.set_pwm(0.5, frequency=20_000)
    board.play_pattern(shift(0x0101) | {"pwm": [(0, 1), (4 * US, 0)]}).wait()
    board.sleep(0.0002)
    assert bench.check().leds()["cat4016"] == (20, *[0] * 7) * 2


@pytest.mark.parametrize("microseconds", [2, 4, 33, 36, 37, 69, 72, 73, 76, 77])
def test_the_engine_takes_over_a_half_done_i2c_frame(bench, microseconds):
    board = bench.connect()
    board.play_pattern(until(i2c(0x24), (microseconds + 0.1) * US)).wait()
    board.ncp5623.write_byte(0x41)
    result, failures = check_with_failures(bench)
    # These two end after seven bits of a byte, which only a STOP can abandon.
    assert failures == (["cut_byte"] if microseconds in (33, 69) else [])
    *cut, last = result.i2c_frames
    assert (last.address, last.data, last.acks) == (0x38, [0x41], [True, True])
    assert [frame.data for frame in cut] in ([], [[]], [[0x24]])


@pytest.mark.parametrize("phase", range(4))
def test_a_stop_at_any_moment_breaks_no_further_rule(bench, phase):
    board = bench.connect()
    played = board.play_pattern(
        {
            "cntl": [(0, 1), (2 * US, 0)],
            "pwm": [(0, 1), (3.34 * US, 0)],
            "clk": [(0, 1), (US, 0)],
            "latch": [(0, 0), (2 * US, 1), (3 * US, 0)],
            "scl": [(0, 1), (2 * US, 0)],
        },
        loop=4 * US,
        out_of_spec=True,
    )
    (fault,) = played.faults  # SCL runs with no frame, so that a stop can meet each of its phases
    assert "no_frame" in fault
    assert fault.endswith("happens at 2 µs, and never may")
    board.sleep(phase * US)
    played.stop()
    board.ncp5612.set_pulses(10)
    board.cat4016.write([1])
    board.ncp5623.off()
    result, failures = check_with_failures(bench)
    assert set(failures) <= {"no_frame"}
    assert result.leds()["ncp5612"] == (6, 6)


@pytest.mark.parametrize("loop", [None, 0.002])
def test_off_darkens_whatever_it_lit_even_from_another_process(bench, loop):
    board = bench.connect()
    bench.rewire(ncp5623_address=(0x38, 0x39))
    board.play_pattern(EVERYTHING_LIT, loop=loop)
    board.sleep(0.001)
    bench.second_host().off()
    assert_dark(bench)


@pytest.mark.parametrize("loop", [None, 0.002])
def test_the_watchdog_darkens_whatever_it_lit(bench, loop):
    board = bench.connect()
    bench.rewire(ncp5623_address=(0x38, 0x39))
    board.play_pattern(EVERYTHING_LIT, loop=loop)
    board.set_watchdog(0.001)
    board.sleep(0.009)
    assert_dark(bench)


def test_off_is_content_with_one_ncp5623(bench):
    board = bench.connect()
    board.play_pattern(i2c(0x25)).wait()
    board.off()
    assert board.ncp5623.state().step == 0


def test_a_fault_response_beats_it(bench):
    board = bench.connect()
    board.cat4026.on_fault(oca="off", sca="derate", derate_to=0.5)
    board.play_pattern({"pwm": [(0, 1), (90 * US, 0)], "anlg": [(0, 1)]}, loop=100 * US)
    for level in (1, 0):
        while board.transport.levels["cat4026_pwm"] == level:
            board.transport.sleep(0.5 * US)
    board.transport.set_faults(oca=True, sca=True)
    board.sleep(0.0005)
    assert board.cat4026.faults().switched_off

    trace = bench.trace()
    (fault,) = trace.falls("cat4026_flt_oca_n")
    rise, width = trace.pulses("cat4026_pwm")[-1]
    assert rise < fault
    assert 3_340 <= width <= 3_400
    assert trace.level("cat4026_pwm") == 0
    assert len(trace.edges("cat4026_anlg", after=fault)) > 100


def test_a_raw_load_ends_it_legally(bench):
    board = bench.connect()
    played = board.play_pattern({"pwm": [(0, 1), (4 * US, 0)]}, loop=5 * US)
    channel_of(board).send(step(commands.TIMELINE_LOAD, b"\xff" * 16, address=15))
    assert not played.playing()
    bench.check()
    assert board.transport.levels["cat4026_pwm"] == 0


@pytest.mark.parametrize("player", ["pattern", "timeline"])
def test_a_refused_call_is_known_not_to_have_been_carried_out(bench, player):
    board = bench.connect()
    if player == "pattern":
        board.play_pattern({"sin": [(0, 1), (US, 0)]}, loop=2 * US)
    else:
        with board.timeline(loop=100 * US) as timeline:
            timeline.at(0).cat4016.write([7])

    def batch():
        with board.batch():
            board.ncp5612.set_pulses(3)
            board.cat4016.blank()
            board.ncp5612.set_pulses(4)

    with pytest.raises(ledgen.TimelineError, match="The call was not carried out") as caught:
        board.cat4016.write([1])
    assert (caught.value.confirmed, caught.value.unknown) == (0, 0)
    with pytest.raises(ledgen.TimelineError) as caught:
        batch()
    assert (caught.value.confirmed, caught.value.unknown) == (1, 0)
    assert board.ncp5612.state().pulses == 3
