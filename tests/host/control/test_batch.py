from contextlib import suppress

import pytest

import ledgen
from ledgen_platforms.virtual import Wiring
from tests.host.link.cable import ctrl_c, cut, write_all


def test_calls_share_a_frame_which_is_sent_on_exit(cable, board):
    cable.written.clear()
    with board.batch():
        assert board.cat4016.write([1]) == [1]
        board.feed_watchdog()
        cable.written.clear()
        with board.batch():
            board.cat4016.write([2])
        board.cat4016.write([3])
        assert cable.written == []
    assert len(cable.written) == 1
    assert cable.latched() == [1, 2, 3]


def test_an_empty_batch_sends_nothing(cable, board):
    cable.written.clear()
    write_all(board, [])
    assert cable.written == []


@pytest.mark.parametrize(("latency", "most"), [(0, 2048), (0.016, 8192)])
def test_what_is_in_flight_suits_the_latency_and_never_exceeds_the_queue(cable, latency, most):
    cable.latency = latency
    board = cable.connect(timeout=0.01 + latency)
    board.cat4016.off()  # the first call reads the chain's state
    cable.to_host = cut
    cable.written.clear()
    with pytest.raises(ledgen.LinkError):
        write_all(board, range(4000))
    assert 0.9 * most < 3 * len(cable.latched()[1:]) <= most


def test_a_body_that_raises_sends_nothing_and_leaves_no_false_memory(cable, board):
    board.cat4016.write([0x0100])
    cable.written.clear()
    with pytest.raises(ValueError, match="0 to 65535"):
        write_all(board, [1, 2, 65536])
    assert cable.written == []

    board.cat4016.set_channel(0)
    assert cable.latched() == [0x0100, 0x0101]


def test_an_inner_batch_that_raises_takes_back_only_its_own_calls(cable, board):
    with board.batch():
        board.cat4016.write([1])
        with suppress(ValueError):
            write_all(board, [0x20, -1])
        board.cat4016.set_channel(1)
    assert cable.latched() == [1, 3]


def test_reading_or_sleeping_sends_what_came_before(cable, board):
    with suppress(KeyboardInterrupt), board.batch():
        board.cat4016.write([1])
        assert board.cat4016.state().words == (1,)
        board.cat4016.write([2])
        board.sleep(0)
        board.cat4016.write([3])
        ctrl_c()
    assert cable.latched() == [1, 2]


@pytest.mark.parametrize("before", [0, 2, 400])
@pytest.mark.parametrize(
    ("wiring", "cause"),
    [(Wiring(ncp5623_address=None), "did not acknowledge"), (Wiring(sda_shorted=True), "SDA")],
)
def test_an_i2c_failure_ends_a_batch_at_that_call(cable, board, wiring, cause, before):
    def batch():
        with board.batch():
            write_all(board, range(before))
            board.ncp5623.set_pwm(1, 2, 3)
            write_all(board, [0xBAD] * 900)

    cable.fpga.wiring = wiring
    with pytest.raises(ledgen.ChipError, match=cause) as caught:
        batch()
    board.cat4016.write([0xFFFF])

    assert (caught.value.confirmed, caught.value.unknown) == (before, 1)
    assert "the last 900 were not made" in str(caught.value)
    assert cable.latched() == [*range(before), 0xFFFF]


def test_the_account_includes_calls_that_a_read_sent_early(cable, board):
    def batch():
        with board.batch():
            write_all(board, [1, 2])
            board.cat4016.state()
            board.cat4016.write([3])
            board.ncp5623.off()
            board.cat4016.write([4])

    cable.fpga.wiring = Wiring(ncp5623_address=None)
    for _ in range(2):
        with pytest.raises(ledgen.ChipError, match="Of 5 calls") as caught:
            batch()
        assert (caught.value.confirmed, caught.value.unknown) == (3, 1)


def test_a_failure_while_a_call_looks_something_up_accounts_for_the_waiting_calls(cable, board):
    def batch():
        with board.batch():
            write_all(board, [1, 2])
            board.cat4026.off()  # asks the board for its PWM period

    board.cat4016.write([9])
    cable.fpga.reset()
    with pytest.raises(ledgen.BoardResetError, match="the last 2 were not made"):
        batch()
    assert cable.latched() == [9]


def test_a_round_trip_of_16_ms_leaves_the_line_busy(cable):
    cable.latency = 0.016
    board = cable.connect()
    board.cat4016.chips = 64
    began = cable.now()
    with board.batch():
        for word in range(100):
            board.cat4016.write([word] * 64)
    on_the_line = 100 * 129 * 10 / 3e6
    assert cable.now() - began < 1.05 * on_the_line + cable.latency
