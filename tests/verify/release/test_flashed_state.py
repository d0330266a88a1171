"""On a board that was flashed from a release, the host alone keeps the state true."""

import pytest

import ledgen
from tests.host.control.pins import Pins

pytestmark = pytest.mark.verify

AT_0X39 = "[ncp5623]\naddress = 0x39"


def with_default_rig(released_board):
    released_board.rig_file.write_text("")
    return released_board.reconnect()


def pins(released_board):
    released_board.stop()
    return Pins(released_board.vcd)


@pytest.mark.parametrize("refused_call", [False, True])
def test_the_watchdog_finds_a_chip_that_another_rig_lit(released_board, refused_call):
    released_board.connect(AT_0X39).ncp5623.set_step(9)
    board = with_default_rig(released_board)
    board.set_watchdog(0.02)
    if refused_call:
        with pytest.raises(ledgen.ChipError):
            board.ncp5623.set_step(3)
    board.sleep(0.03)
    assert pins(released_board).sent(0x39)[-2:] == [0x29, 0x00]


def test_the_other_address_is_unknown_and_off_finds_the_lit_one(released_board):
    first = released_board.connect(AT_0X39).ncp5623
    assert first.state().step is None
    first.set_step(9)
    board = with_default_rig(released_board)
    assert board.ncp5623.state().step is None
    board.off()
    assert pins(released_board).rgb(0x39)[0] == 0


def test_a_script_with_no_rig_keeps_the_chain_and_its_clock(released_board):
    released_board.connect("[cat4016]\nchips = 3\nclock = 1000000").cat4016.write([1, 2, 4])
    with_default_rig(released_board).cat4016.set_channel(5)
    seen = pins(released_board)
    assert seen.words() == [0x21, 2, 4]
    assert {width for _, width in seen.trace.pulses("cat4016_clk")} == {500}


def test_one_connection_keeps_the_response_that_is_left_out(released_board):
    board = released_board.connect()
    board.cat4026.on_fault(oca="off")
    sent = []
    write = board.transport.write
    board.transport.write = lambda data: (sent.append(data), write(data))
    board.cat4026.on_fault(sca="derate")
    assert b"\x25\x04\x8c" in b"".join(sent), "cat4026_respond with oca = 2 and sca = 1"
