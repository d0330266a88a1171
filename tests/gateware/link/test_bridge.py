"""The bridge's rules, seen from the UART's pins and the chips'."""

import random

import pytest

from ledgen.check import assert_ok
from ledgen_gateware.spec.commands import LINK_COMMANDS
from tests.gateware.link.client import (
    ACCEPTED,
    IGNORED,
    MALFORMED,
    NO_ROOM,
    PEEK,
    RUN,
    START,
    STOP,
    Client,
    frame,
    wire,
)

WRITE = b"\x40\x12\x34"
WAIT_FOR_A_LONG_FADE = b"\x13\x3f\xff\x14"
SIZES = {
    0x01: 3, 0x08: 3, 0x10: 1, 0x11: 1, 0x12: 0, 0x13: 2, 0x14: 0, 0x18: 1, 0x19: 1, 0x1A: 2,
    0x1B: 3, 0x20: 5, 0x21: 2, 0x22: 0, 0x23: 1, 0x24: 8, 0x25: 6, 0x30: 6, 0x31: 0, 0x3F: 128,
    0x09: 0, 0x15: 0, 0x32: 6, 0x02: 3, 0x03: 0, 0x0A: 2, 0x0B: 0,
    0x1C: 4, 0x1D: 1, 0x26: 4, 0x0C: 1, 0x1E: 1,
    **{0x40 + n: 2 * n + 2 for n in range(64)},
    **{0x80 + n: 2 * n + 3 for n in range(64)},
    **{0xC0 + n: 2 * n + 4 for n in range(64)},
}  # fmt: skip
"""The bytes that follow each opcode."""


def moved(trace):
    return set(trace.moved()) - {"uart_rx", "uart_tx"}


def words(trace):
    return [word for _, (word,) in trace.latches(1)]


def test_after_reset_nothing_runs_until_start(fpga, trace):
    client = Client(fpga)
    reply = client.ask(RUN, WRITE)
    assert (reply.verdict, reply.was_reset, reply.queued) == (IGNORED, 1, 0)
    assert client.ask(START, offset=1).verdict == IGNORED
    assert not client.started().ask().was_reset
    assert moved(trace()) == set()


def test_only_the_next_offset_is_queued(client, trace):
    offsets = 3, 0x100, 0xFFFF, 0, 0, 0x300, 3
    accepted = [client.ask(RUN, WRITE, offset=offset).verdict == ACCEPTED for offset in offsets]
    assert accepted == [False, False, False, True, False, False, True]
    assert words(trace()) == [0x1234, 0x1234]


@pytest.mark.parametrize("action", [PEEK, STOP, START])
def test_only_run_queues_commands(client, trace, action):
    client.ask(action, WRITE)
    assert client.ask().queued == 0
    assert moved(trace()) == set()


def test_the_board_speaks_up_when_its_work_ends(client, fpga):
    fpga.sleep(0.001)
    assert client.ask(RUN, b"\x08\x00\x10\x7d", page=1).page == 1
    fpga.sleep(0.001)
    (news,) = client.send(b"")
    assert (news.page, news.unfinished, news.taken, news.content) == (0, 0, 4, b"")


def test_every_unknown_opcode_spoils_its_whole_frame(client, trace):
    unknown = set(range(1, 256)) - set(SIZES)
    assert unknown == set(range(1, 256)).difference(*(c.opcodes for c in LINK_COMMANDS))
    for opcode in unknown:
        assert client.ask(RUN, WRITE + bytes([opcode]) + WRITE, offset=0).verdict == MALFORMED
    assert moved(trace()) == set()


def test_a_command_cut_short_anywhere_spoils_its_whole_frame(client, trace):
    for opcode in (0x08, 0x24, 0x42, 0x80, 0xC0):
        for size in range(SIZES[opcode]):
            commands = WRITE + bytes([opcode]) + b"\x14" * size
            assert client.ask(RUN, commands, offset=0).verdict == MALFORMED
    assert moved(trace()) == set()


def test_a_frame_needs_a_whole_header_and_one_end(client, trace):
    header = b"\x20\x01\x00\x00"
    bodies = [header[:size] for size in range(5)]
    bodies += [header + WRITE, header + WRITE + b"\0\0", header + WRITE + b"\0" + WRITE + b"\0"]
    for body in bodies:
        assert [reply.verdict for reply in client.send(wire(body))] == [MALFORMED], body
    assert moved(trace()) == set()


@pytest.mark.parametrize("size", [8193, 16_384 + 3])
def test_an_oversized_frame_is_refused_whole(client, trace, size):
    commands = WRITE * (size // 3) + b"\x14" * (size % 3)
    reply = client.ask(RUN, commands)
    assert (reply.verdict, reply.queued) == (NO_ROOM, 0)
    client.run(b"\x40\x00\x01")
    assert words(trace()) == [1]


def test_the_queue_holds_8192_bytes_and_an_overflow_damages_none(client, fpga, trace):
    commands = b"".join(b"\x40" + word.to_bytes(2) for word in range(2730)) + b"\x14\x14"
    client.ask(RUN, b"\x13\x00\x1e\x14")
    assert client.ask(RUN, commands).verdict == ACCEPTED
    assert client.ask(RUN, b"\x14").verdict == NO_ROOM
    assert client.ask(RUN, WRITE * 20).verdict == NO_ROOM
    fpga.sleep(0.012)
    assert words(trace()) == list(range(2730))


@pytest.mark.parametrize(
    "command",
    [
        "08 01 50 7d",  # 21 pulses
        "08 00 10 7c",  # a period of 124 cycles
        "08 00 1f 07",  # and of 3847
        "20 00 9c 30 03 e8",  # a PWM period of 2499 cycles
        "20 cb 73 60 03 e8",  # and of 833,334
        "20 00 9c 40 00 a6",  # a pulse of 166 cycles
        "1b 00 00 0a",  # a depth of 0
        "1b 34 00 0a",  # and of 13
        "1b 04 00 00",  # a slot of 0
        "80 0c ff ff",  # plane 12
    ],
)
def test_a_value_out_of_range_halts_the_queue_at_that_command(client, fpga, trace, command):
    fpga.sleep(0.001)
    command = bytes.fromhex(command)
    reply = client.run(command + WRITE)
    assert (reply.failure, reply.unfinished, reply.taken) == (1, 1, len(command))
    assert client.ask(RUN, WRITE).verdict == IGNORED
    assert client.ask()[3:10] == reply[3:10]
    after = client.started().ask()
    assert (after.failure, after.unfinished, after.taken) == (0, 0, len(command) + 3)
    assert moved(trace()) == set()


def test_stop_ends_a_wait_and_start_drops_the_rest(client, trace):
    client.ask(RUN, WAIT_FOR_A_LONG_FADE + WRITE)
    assert client.ask(START).verdict == IGNORED
    assert client.ask(STOP, offset=999).stopped
    assert client.ask().taken == 4
    client.started().run(b"\x40\x00\x01")
    assert words(trace()) == [1]


def test_a_reply_that_shows_the_board_stopped_and_at_rest_is_final(client, fpga):
    """STOP arrives at every cycle of a command's life."""
    for delay in range(12):
        offset = client.ask().queued
        fpga.write(frame(RUN, WRITE * 20 + b"\x14" * 300, offset=offset))
        fpga.sleep(fpga.backlog + 50e-6 + delay * 20e-9)  # the reply to that is over
        first = next(reply for reply in client.send(frame(STOP, number=1)) if reply.stopped)
        assert first.taken != first.queued
        assert first.unfinished or first.taken == client.ask().taken, delay
        client.started()


def test_damaged_frames_and_echoed_replies_get_no_answer(client):
    good = frame(PEEK, number=9)
    echo = wire(bytes.fromhex("80 09 00 0000 0000"))
    for data in (b"\0\0\0", good[1:], good[:-2] + b"\0", good[:-1] + b"\x01\0", echo):
        assert client.send(data) == []
    assert [reply.number for reply in client.send(good)] == [9]


def is_well_formed(commands):
    at = 0
    while at < len(commands) and commands[at] in SIZES:
        at += 1 + SIZES[commands[at]]
    return at == len(commands)


def random_command(rng, opcodes):
    opcode = rng.choice(opcodes)
    return bytes([opcode, *(rng.choice((0, rng.randrange(256))) for _ in range(SIZES[opcode]))])


def test_fuzzed_frames_get_the_verdict_of_a_model(client, trace):
    client.ask(RUN, WAIT_FOR_A_LONG_FADE + WRITE * 2448)  # what is queued stays queued
    rng, queued, verdicts = random.Random(1), 7348, []
    opcodes = [opcode for opcode in SIZES if SIZES[opcode] < 10]
    for number in range(400):
        commands = bytearray(b"".join(random_command(rng, opcodes) for _ in range(number % 4)))
        if rng.random() < 0.4:
            at = rng.randint(0, len(commands))
            commands[at : at + rng.randrange(2)] = rng.randbytes(rng.randrange(2))
        offset = queued ^ rng.choice((0, 0, 0, 1 << rng.randrange(16)))
        if not is_well_formed(commands):
            expected = MALFORMED
        elif offset != queued:
            expected = IGNORED
        else:
            expected = NO_ROOM if queued + len(commands) > 4 + 8192 else ACCEPTED
        queued += len(commands) * (expected == ACCEPTED)

        noise = rng.randbytes(rng.choice((0, 0, 12))) + b"\0"
        (reply,) = client.send(noise + frame(RUN, commands, offset=offset, number=number % 256))
        assert (reply.number, reply.verdict, reply.queued) == (number % 256, expected, queued)
        verdicts.append(expected)

    assert all(verdicts.count(verdict) > 5 for verdict in range(4))
    assert moved(trace()) == set()


def test_commands_with_any_arguments_make_no_illegal_waveform(client, fpga, vcd):
    rng = random.Random(2)
    # Left out: commands that only take long, and I²C bytes, whose meaning is the host's to judge.
    opcodes = bytes.fromhex("08 08 09 12 15 18 19 1a 21 23 24 25 31 40 80 c0")
    failures = 0
    for _ in range(120):
        pwm = b"\x20" + (rng.randrange(4000) << 20 | rng.randrange(400)).to_bytes(5)
        if client.run(random_command(rng, opcodes) + pwm).failure:
            failures += 1
            client.started()
    fpga.close()
    assert 10 < failures < 110
    assert_ok(vcd)
