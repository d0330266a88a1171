"""A client that follows docs/reference/protocol.md, and shares nothing with the host or spec/."""

import struct
import zlib
from typing import NamedTuple

from cobs import cobs

PEEK, RUN, STOP, START = range(4)
ACCEPTED, IGNORED, MALFORMED, NO_ROOM = range(4)


def wire(body):
    return cobs.encode(body + zlib.crc32(body).to_bytes(4, "little")) + b"\0"


def frame(action, commands=b"", *, offset=0, number=0, page=0):
    return wire(struct.pack(">BBH", action << 5 | page, number, offset) + commands + b"\0")


class Reply(NamedTuple):
    verdict: int
    page: int
    number: int
    was_reset: int
    stopped: int
    tripped: int
    failure: int
    unfinished: int
    queued: int
    taken: int
    content: bytes


def parse(raw):
    body = cobs.decode(raw)[:-4]
    assert wire(body) == raw + b"\0"
    first, number, state, queued, taken = struct.unpack_from(">BBBHH", body)
    assert (first >> 7, state >> 7) == (1, 0)
    flags = state >> 6 & 1, state >> 5 & 1, state >> 4 & 1, state >> 1 & 7, state & 1
    return Reply(first >> 5 & 3, first & 31, number, *flags, queued, taken, body[7:])


class Client:
    def __init__(self, fpga):
        self.fpga = fpga
        self._number = 0

    def send(self, data):
        """Every reply that comes until the board has been quiet for a few bytes' time."""
        self.fpga.write(data)
        self.fpga.sleep(self.fpga.backlog)
        received = b""
        while more := self.fpga.read(15e-6):
            received += more
        return [parse(raw) for raw in received.split(b"\0")[:-1]]

    def ask(self, action=PEEK, commands=b"", *, offset=None, page=0):
        """The first reply to a request. Left out, the offset is the one that the board expects."""
        if offset is None:
            offset = self.ask(offset=0).queued
        number = self._number = (self._number + 1) % 256
        request = frame(action, commands, offset=offset, number=number, page=page)
        return next(reply for reply in self.send(request) if reply.number == number)

    def started(self):
        assert self.ask(START).verdict == ACCEPTED
        return self

    def run(self, commands):
        """The board's state once it has carried out the commands, or has failed to."""
        reply = self.ask(RUN, commands)
        assert reply.verdict == ACCEPTED
        while not reply.failure and (reply.unfinished or reply.taken != reply.queued):
            reply = self.ask(offset=0)
        return reply

    def page(self, page):
        return self.ask(offset=0, page=page).content

    def fill(self, size):
        """Move a fresh board's offset on, with commands that wait for a fade that is over."""
        for offset in range(0, size, 1000):
            self.fpga.write(frame(RUN, b"\x14" * min(1000, size - offset), offset=offset))
            self.fpga.sleep(self.fpga.backlog)
        self.fpga.sleep(0.001)
        self.fpga.read(0)
