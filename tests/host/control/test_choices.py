"""What the user chose outlasts errors and processes, and the chain is never shifted short."""

import pytest

import ledgen
from tests.host.control.pins import Pins
from tests.trace import gaps, ns


def latched(cable, chips=3):
    return [words for _, words in cable.trace().latches(chips)]


def last_period_ns(cable):
    cable.sleep(0.008)
    return gaps(cable.trace().rises("cat4026_pwm"))[-1]


def unplug_ncp5623(cable):
    cable.rewire(ncp5623_address=None)


def test_a_script_with_no_rig_keeps_the_chain_that_a_command_wrote(bench, run):
    board = bench.connect()
    assert run("cat4016 --words 1,2,4")[0] == 0
    ledgen.connect(board.transport).cat4016.set_channel(5)
    assert bench.trace().latches(3)[-1][1] == [0x21, 2, 4]


@pytest.mark.parametrize("first", ["--clock 1e6", "--clock 1MHz --words 1"])
def test_the_clock_outlasts_the_command_that_set_it(bench, run, first):
    board = bench.connect()
    run(f"cat4016 {first}")
    run("cat4016 --words 2")
    script = ledgen.connect(board.transport)
    assert script.cat4016.clock == 1e6
    with script.timeline() as t:
        t.at(0).cat4016.write([3])
    t.wait()

    trace = bench.trace()
    assert min(gaps(trace.rises("cat4016_clk"))) == 1000
    assert trace.rises("cat4016_clk")[-16] == trace.rises("sync")[0]


def test_a_rig_that_names_25_mhz_overrules_the_board(cable, connect):
    connect("[cat4016]\nclock = 1000000").cat4016.write([1])
    connect("[cat4016]\nclock = 25000000").cat4016.write([2])
    assert gaps(cable.trace().rises("cat4016_clk"))[-1] == 40


def test_addressing_fewer_chips_leaves_the_others_and_counts_them(cable, connect):
    chain = connect("[cat4016]\nchips = 3\nbudget_ma = 400").cat4016
    chain.write([1, 2, 4])
    chain.chips = 1
    chain.write([8])
    for _ in range(3):
        chain.write([0xFFFF])
    chain.chips = 3
    assert chain.state().words == (0xFFFF, 2, 4)
    chain.write([0, 0, 0xFFFF])
    chain.chips = 1
    with pytest.raises(ValueError, match="budget"):
        chain.write([0xFFFF])
    chain.show([0.1] * 16, depth=1)
    chain.off()
    assert latched(cable)[1:3] == [[8, 2, 4], [0xFFFF, 2, 4]]
    assert latched(cable)[6] == latched(cable)[-1] == [0, 0, 0]


def test_words_from_before_a_reset_are_unknown_once_they_are_lit(cable, connect):
    connect().cat4016.write([5])
    cable.fpga.reset()
    chain = connect().cat4016
    chain.blank(False)
    assert chain.state().words == (None,)
    assert str(chain.state()).startswith("unknown")
    assert latched(cable, 1) == [[5]]


def test_a_budget_holds_for_words_that_it_did_not_write(cable, connect, tmp_path):
    budget = "[cat4016]\nbudget_ma = 100"
    connect().cat4016.write([0xFFFF])
    connect().cat4016.blank()
    with pytest.raises(ValueError, match="budget"):
        connect(budget).cat4016.blank(False)
    cable.fpga.reset()
    connect(budget).cat4016.blank(False)
    assert latched(cable, 1) == [[0xFFFF], [0]]


def test_in_greyscale_the_brightness_is_that_of_the_frame_showing(cable, connect, tmp_path):
    chain = connect().cat4016
    starts = []
    for call in (lambda: chain.show([1] * 16), lambda: chain.set_brightness(0)) * 2:
        call()
        cable.sleep(0.0015)
        starts.append((ns(cable.now()), chain.state().brightness))
        cable.sleep(0.001)
    assert connect().cat4016.state().brightness is None

    cable.fpga.close()
    pins = Pins(tmp_path / "pins.vcd", chips=1)
    assert [brightness for _, brightness in starts] == [1, 1, 0, 0]
    for start, brightness in starts:
        assert pins.chain_milliamps(start, 1_000_000) == pytest.approx(320 * brightness, rel=0.05)


def a_nack(cable, board):
    unplug_ncp5623(cable)
    with pytest.raises(ledgen.ChipError):
        board.ncp5623.set_step(1)


def off_with_no_ncp5623(cable, board):
    unplug_ncp5623(cable)
    board.off()


def a_trip(cable, board):
    board.set_watchdog(0.001)
    cable.sleep(0.005)
    with pytest.raises(ledgen.WatchdogError):
        board.feed_watchdog()
    board.set_watchdog(None)


def a_reset(cable, board):
    cable.fpga.reset()
    with pytest.raises(ledgen.BoardResetError):
        board.feed_watchdog()


def a_batch_that_is_taken_back(cable, board):
    def batch():
        with board.batch():
            board.cat4026.set_pwm(0.5, 300)
            board.cat4026.set_analog(2)

    with pytest.raises(ValueError, match="0 to 1"):
        batch()
    a_reset(cable, board)


@pytest.mark.parametrize(
    "mishap", [a_nack, off_with_no_ncp5623, a_trip, a_reset, a_batch_that_is_taken_back]
)
def test_the_frequency_outlasts(cable, connect, mishap):
    board = connect("[cat4026]\nfrequency = 1000")
    board.cat4026.set_pwm(0.5, 5000)
    mishap(cable, board)
    board.cat4026.set_pwm(0.25)
    assert last_period_ns(cable) == 200_000


def test_a_rig_that_names_300_hz_overrules_the_board(cable, connect):
    connect().cat4026.set_pwm(0.5, 5000)
    connect("[cat4026]\nfrequency = 300").cat4026.set_pwm(0.5)
    assert last_period_ns(cable) == 3_333_340


def test_setting_the_frequency_moves_the_pin_and_keeps_the_duty(cable, connect):
    backlight = connect().cat4026
    backlight.frequency = 5000
    backlight.set_pwm(0.02)
    with pytest.raises(ValueError, match="shortest pulse"):
        backlight.frequency = 20_000
    backlight.frequency = 1000
    assert backlight.frequency == 1000
    assert last_period_ns(cable) == 1_000_000
    assert {width for _, width in cable.trace().pulses("cat4026_pwm")} == {4000, 20_000}


@pytest.mark.parametrize("chip", ["ncp5612", "cat4016", "ncp5623", "cat4026"])
def test_a_setting_that_does_not_exist_is_refused(connect, chip):
    with pytest.raises(AttributeError, match=f"board.{chip} has no setting 'brightness': it has"):
        getattr(connect(), chip).brightness = 1


def test_an_address_that_the_chip_cannot_have_is_refused(connect):
    with pytest.raises(ValueError, match="0x38 or 0x39"):
        connect().ncp5623.address = 0x70


def test_a_ramp_returns_the_time_that_its_slope_gives(cable, connect):
    backlight = connect().cat4026
    assert backlight.ramp(0.5, 0.6, 3600, 20_000) == pytest.approx(3495.25, abs=0.01)
    with pytest.raises(ValueError, match="a ramp is running"):
        backlight.frequency = 1000


@pytest.mark.parametrize("between", ["nothing", "another process", "a reset"])
def test_a_flag_that_is_left_out_keeps_its_response(cable, connect, between):
    board = connect()
    board.cat4026.on_fault(oca="off")
    if between == "another process":
        board = connect()
    elif between == "a reset":
        a_reset(cable, board)
    board.cat4026.on_fault(sca="derate")
    board.cat4026.set_pwm(1, 5000)
    cable.fpga.set_faults(oca=True)
    cable.sleep(10e-6)
    assert cable.fpga.levels["cat4026_pwm"] == 0


def test_the_kept_response_keeps_its_level_and_filter(cable, connect, tmp_path):
    connect().cat4026.on_fault(sca="derate", derate_to=0.5, sca_filter=0.001)
    connect().cat4026.on_fault(oca="off")
    cable.fpga.set_faults(sca=True)
    began = ns(cable.now())
    cable.sleep(0.0021)
    cable.fpga.close()
    pins = Pins(tmp_path / "pins.vcd")
    assert pins.high_share("cat4026_anlg", began, 1_000_000) == 1
    assert pins.high_share("cat4026_anlg", began + 1_010_000, 1_024_000) == pytest.approx(0.5)


def test_naming_neither_flag_leaves_both_reporting(cable, connect):
    backlight = connect().cat4026
    backlight.on_fault(oca="off", sca="off")
    backlight.on_fault()
    backlight.set_pwm(1, 5000)
    cable.fpga.set_faults(oca=True, sca=True)
    cable.sleep(20e-6)
    assert cable.fpga.levels["cat4026_pwm"] == 1


def test_a_call_is_never_taken_for_another_hosts_of_the_same_size(cable, connect):
    first = connect().cat4016
    first.write([1])
    connect().cat4016.write([2])
    with pytest.raises(ledgen.LinkError, match="another program"):
        first.write([4])
    first.set_channel(8)
    assert cable.latched() == [1, 2, 0x102]


def test_each_command_and_retry_is_logged(cable, connect, caplog):
    board = connect()
    board.cat4016.write([1])
    dropped = []

    def drop_one_frame(data):
        dropped.append(data)
        return data if len(dropped) > 1 else b""

    cable.to_board = drop_one_frame
    with caplog.at_level("DEBUG", "ledgen"):
        board.cat4016.write([0x0201])
    assert "send cat4016_write 0201" in caplog.text
    assert "asking again" in caplog.text
    assert "sending again" in caplog.text
