import pytest

import ledgen
from ledgen_platforms.virtual import Wiring
from tests.gateware.link.client import PEEK, RUN, STOP, Client
from tests.host.link.cable import Cable, write_all
from tests.trace import ns


def light_all(board):
    with board.batch():
        board.ncp5612.set_pulses(10)
        board.cat4016.write([0xFFFF])
        board.ncp5623.set_step(10)
        board.ncp5623.set_pwm(31, 31, 31)
        board.cat4026.set_pwm(0.5, frequency=5000)


def assert_dark(cable, *, ncp5623=True):
    """Dark within 6 ms, by legal waveforms, and still so a millisecond later."""
    cable.sleep(0.006)
    settled = ns(cable.now())
    cable.sleep(0.001)
    trace = cable.trace()
    for pin, level in (("ncp5612_cntl", 0), ("cat4016_blank", 1), ("cat4026_pwm", 0)):
        assert (trace.level(pin), trace.edges(pin, after=settled)) == (level, []), pin
    frames = cable.check().i2c_frames
    if ncp5623:
        assert (frames[-1].address, frames[-1].data) == (cable.rig.ncp5623.address, [0x00])


def test_it_is_off_by_default_and_can_be_turned_off(cable, board):
    assert not board.watchdog_armed()
    light_all(board)
    assert board.set_watchdog(0.0021) == 0.002
    assert board.watchdog_armed()
    assert board.set_watchdog(None) is None
    board.sleep(0.005)
    assert not board.watchdog_armed()
    assert cable.fpga.levels["cat4016_blank"] == 0


@pytest.mark.parametrize("seconds", [0, 0.0009, 65.536, "1", True])
def test_a_bad_time_is_refused(board, seconds):
    with pytest.raises(ValueError, match=r"0\.001 to 65\.535 s"):
        board.set_watchdog(seconds)


def test_silence_darkens_all_four_chips_on_time_even_after_closing(cable, board):
    light_all(board)
    board.set_watchdog(0.003)
    board.close()
    assert_dark(cable)
    trace = cable.trace()
    assert 3e6 <= trace.rises("cat4016_blank")[-1] - trace.edges("uart_rx")[-1] <= 4.01e6


def test_it_shuts_down_an_ncp5623c_that_only_an_earlier_host_wrote_to(tmp_path):
    (tmp_path / "rig.toml").write_text("[ncp5623]\naddress = 0x39")
    cable = Cable(tmp_path / "pins.vcd", tmp_path / "rig.toml")
    cable.fpga.wiring = Wiring(ncp5623_address=0x39)
    cable.connect().set_watchdog(0.002)
    assert_dark(cable)


def test_it_ends_a_looping_timeline(cable, board):
    light_all(board)
    with board.timeline(loop=1e-3) as t:
        t.at(0).cat4016.write([1])
        t.at(0).ncp5612.set_pulses(5)
        t.at(0).ncp5623.set_step(7)
        t.at(0).cat4026.set_pwm(0.25, frequency=5000)
    board.set_watchdog(0.002)
    with pytest.raises(ledgen.TimelineError):
        board.cat4016.write([2])
    assert board.watchdog_armed()
    assert_dark(cable)
    assert len(cable.latched()) > 2


def test_it_ends_greyscale_and_a_ramp(cable, board):
    board.cat4016.show([1.0] * 16, depth=4)
    board.cat4026.ramp(0.1, 0.9, 10, frequency=5000)
    board.set_watchdog(0.002)
    assert_dark(cable)


def test_it_overtakes_a_queue_that_is_waiting_for_a_fade(cable, board):
    light_all(board)
    board.ncp5623.fade_to(20, step_ms=248)
    board.set_watchdog(0.002)
    Client(cable.fpga).ask(RUN, b"\x14" + b"\x40\x0b\xad")
    assert_dark(cable)
    assert cable.latched() == [0xFFFF]


@pytest.mark.parametrize("wiring", [Wiring(ncp5623_address=None), Wiring(ncp5623_address=0x39)])
def test_an_ncp5623_that_does_not_answer_keeps_no_other_chip_lit(cable, board, wiring):
    light_all(board)
    cable.fpga.wiring = wiring
    board.set_watchdog(0.002)
    assert_dark(cable, ncp5623=False)


@pytest.mark.parametrize(("action", "commands"), [(STOP, b""), (RUN, b"\x08\x00\x00\x00")])
def test_it_works_while_the_queue_is_halted(cable, board, action, commands):
    light_all(board)
    board.set_watchdog(0.002)
    Client(cable.fpga).ask(action, commands)
    assert_dark(cable)


def test_neither_noise_nor_peeking_feeds_it(cable, board):
    light_all(board)
    board.set_watchdog(0.002)
    client = Client(cable.fpga)
    for _ in range(7):
        cable.fpga.write(b"AT\r\0")
        cable.sleep(0.0005)
        reply = client.ask(PEEK)
    assert reply.tripped


@pytest.mark.parametrize(
    "call",
    [
        lambda board: board.feed_watchdog(),
        lambda board: board.cat4016.write([1]),
        lambda board: board.cat4026.faults(),
    ],
    ids=["feed", "write", "read"],
)
def test_any_call_feeds_it(board, call):
    board.set_watchdog(0.002)
    for _ in range(4):
        board.sleep(0.0015)
        call(board)
    assert board.watchdog_armed()


def test_a_long_call_feeds_it_even_if_a_round_trip_takes_longer(cable):
    cable.latency = latency = 0.004
    board = cable.connect()
    board.ncp5623.fade_to(3, step_ms=8)  # 30 ms
    board.cat4016.write([1])
    cable.latency = latency / 4  # so that arming is confirmed in time
    board.set_watchdog(0.003)
    cable.latency = latency
    board.ncp5623.wait_for_fade()
    assert cable.fpga.levels["cat4016_blank"] == 0


def test_a_long_batch_feeds_it(cable, board):
    board.set_watchdog(0.001)
    write_all(board, range(800))
    assert board.watchdog_armed()


def test_each_trip_is_reported_once_and_the_next_call_arms_it_again(cable, board):
    board.set_watchdog(0.002)
    for word in (1, 2):
        board.sleep(0.004)
        with pytest.raises(ledgen.WatchdogError, match="was not carried out") as caught:
            board.cat4016.write([0xBAD])
        assert (caught.value.confirmed, caught.value.unknown) == (0, 0)
        board.cat4016.write([word])
        assert board.watchdog_armed()
    assert cable.latched() == [1, 2]


def test_the_next_call_arms_it_again_after_a_reset(cable, board):
    board.set_watchdog(0.01)
    cable.fpga.reset()
    with pytest.raises(ledgen.BoardResetError):
        board.feed_watchdog()
    assert board.watchdog_armed()


def test_a_trip_is_not_hidden_by_a_chips_failure(cable, board):
    cable.fpga.wiring = Wiring(ncp5623_address=None)
    board.set_watchdog(0.002)

    def fall_asleep_and_miss_the_replies():
        cable.sleep(0.004)
        cable.fpga.read(0)

    cable.after(0, fall_asleep_and_miss_the_replies)
    with pytest.raises(ledgen.WatchdogError):
        board.ncp5623.off()


def test_a_trip_before_connecting_is_no_error_and_leaves_it_off(cable, board):
    board.set_watchdog(0.001)
    board.sleep(0.003)
    newcomer = cable.connect()
    newcomer.cat4016.write([1])
    assert not newcomer.watchdog_armed()
