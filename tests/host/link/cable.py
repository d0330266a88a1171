"""A serial line with faults, between a host and a virtual board."""

import random
from collections import deque
from dataclasses import replace

import ledgen
from ledgen.check import assert_ok
from ledgen.rig import load_rig
from ledgen_platforms.virtual import VirtualBoard, Wiring
from tests.compiler import skip_without_compiler
from tests.trace import Trace

FAULTS = {
    "drop": lambda byte, rng: b"",
    "flip": lambda byte, rng: bytes([byte ^ 1 << rng.randrange(8)]),
    "insert": lambda byte, rng: bytes([rng.randrange(256), byte]),
    "insert zero": lambda byte, rng: bytes([0, byte]),
    "duplicate": lambda byte, rng: bytes([byte, byte]),
}


def intact(data):
    return data


def cut(data):
    return b""


class FaultAt:
    """One fault, at a position counted from now."""

    def __init__(self, position, kind):
        self.struck = False
        self._left = position
        self._fault = FAULTS[kind]
        self._rng = random.Random(position)

    def __call__(self, data):
        at, self._left = self._left, self._left - len(data)
        if not 0 <= at < len(data):
            return data
        self.struck = True
        return data[:at] + self._fault(data[at], self._rng) + data[at + 1 :]


class Noise:
    """A fault of any kind in one byte of `every`, on average."""

    def __init__(self, every, seed):
        self.faults = 0
        self._chance = 1 / every
        self._rng = random.Random(seed)

    def __call__(self, data):
        return b"".join(map(self._pass, data))

    def _pass(self, byte):
        if self._rng.random() >= self._chance:
            return bytes([byte])
        self.faults += 1
        return self._rng.choice(list(FAULTS.values()))(byte, self._rng)


class Cable:
    """A transport. Bytes pass through `to_board` and `to_host`, and replies take `latency`."""

    def __init__(self, vcd, rig=None):
        skip_without_compiler()
        self.rig = load_rig(rig)
        wiring = Wiring(cat4016_chips=self.rig.cat4016.chips)
        self.fpga = VirtualBoard(self.rig.design, wiring=wiring, vcd=vcd)
        self.to_board = self.to_host = intact
        self.latency = 0.0
        self.written = []
        self._vcd = vcd
        self._delayed = deque()
        self._events = []

    def connect(self, **options):
        return ledgen.connect(self, rig=self.rig, **options)

    def after(self, seconds, event):
        """Call `event` from within the first read that starts so much later."""
        self._events.append((self.now() + seconds, event))

    def rewire(self, **changes):
        self.fpga.wiring = replace(self.fpga.wiring, **changes)

    def trace(self):
        self.fpga.close()
        return Trace(self._vcd)

    def latched(self):
        """Every word that a chain of one chip was given."""
        return [word for _, (word,) in self.trace().latches(1)]

    def check(self):
        self.fpga.close()
        return assert_ok(self._vcd, rig=self.rig)

    def write(self, data):
        self.written.append(data)
        self.fpga.write(self.to_board(data))

    def read(self, timeout):
        if self._events and self._events[0][0] <= self.now():
            self._events.pop(0)[1]()
        for waiting in (self._events, self._delayed):
            if waiting:
                timeout = min(timeout, max(waiting[0][0] - self.now(), 0))
        if data := self.to_host(self.fpga.read(timeout)):
            self._delayed.append((self.now() + self.latency, data))
        due = self._delayed and self._delayed[0][0] <= self.now()
        return self._delayed.popleft()[1] if due else b""

    def now(self):
        return self.fpga.now()

    def sleep(self, seconds):
        self.fpga.sleep(seconds)

    def close(self):
        """The board outlives its hosts."""


def write_all(board, words):
    with board.batch():
        for word in words:
            board.cat4016.write([word])


def random_words(count, seed):
    """Rich in zero bytes, which the framing treats specially."""
    rng = random.Random(seed)
    masks = 0xFFFF, 0xFFFF, 0x00FF, 0xFF00
    return [rng.getrandbits(16) & rng.choice(masks) for _ in range(count)]


def ctrl_c():
    raise KeyboardInterrupt
