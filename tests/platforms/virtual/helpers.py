"""A bare client of the wire protocol, and a VCD reader, that owe nothing to the host package."""

import time
import zlib

import pytest
from cobs import cobs
from vcd.reader import TokenKind, tokenize

from ledgen_gateware.spec import commands
from ledgen_gateware.spec.link import REPLY, REQUEST, Action
from ledgen_gateware.spec.pages import Page
from ledgen_platforms.boards import BOARDS
from ledgen_platforms.design import Design
from tests.compiler import HAS_COMPILER
from tests.gateware.link.client import wire

DESIGN = Design.for_board(BOARDS["icebreaker"])

needs_compiler = pytest.mark.skipif(not HAS_COMPILER, reason="needs a C++ compiler")


def request(action=Action.PEEK, body=b"", *, page=Page.NONE, offset=0):
    header = REQUEST.pack(is_reply=0, action=action, page=page, number=1, offset=offset)
    return wire(header + body + commands.END.encode())


def parse_reply(raw):
    """The header's fields, and the page."""
    frame = cobs.decode(raw.strip(b"\0"))
    assert zlib.crc32(frame[:-4]).to_bytes(4, "little") == frame[-4:]
    return REPLY.unpack(frame), frame[REPLY.size : -4]


def ask(board, action=Action.PEEK, body=b"", **header):
    """One exchange with a `VirtualBoard`."""
    board.write(request(action, body, **header))
    return parse_reply(board.read(0.01))


def start(board):
    """Take the board out of the halt that it wakes up in."""
    board.write(request(Action.START))
    board.sleep(0.0002)
    board.read(0)


def run(board, *encoded_commands):
    """Carry out commands, and return the header of the reply that follows the last."""
    body = b"".join(encoded_commands)
    offset = ask(board)[0]["queued"]
    reply, _ = ask(board, Action.RUN, body, offset=offset)
    assert reply["queued"] == offset + len(body)
    while not reply["failure"] and (reply["unfinished"] or reply["taken"] != reply["queued"]):
        reply, _ = parse_reply(board.read(0.1))
    board.sleep(0.0002)  # A last reply may be under way.
    board.read(0)
    return reply


def read_vcd(path):
    """Each pin's (nanosecond, level) changes, and the last timestamp."""
    names, changes, now = {}, {}, None
    with open(path, "rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.VAR:
                names[token.var.id_code] = token.var.reference
            elif token.kind is TokenKind.CHANGE_TIME:
                now = token.time_change
            elif token.kind is TokenKind.CHANGE_SCALAR:
                code, level = token.scalar_change
                changes.setdefault(names[code], []).append((now, int(level)))
    return changes, now


def eventually(condition):
    """Poll for something that the OS or another process will do. The limit only ends a hang."""
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)
