"""The doctor's verdict on a chain with analogue faults, which are modelled here bit by bit."""

import random
from collections import deque

import pytest

from ledgen._bench.finding import Grade
from ledgen._chips.cat4016 import echo as chain
from ledgen._chips.cat4016.part import load_part


class Chain:
    """SOUT's edges reach the FPGA `rise_ns` and `fall_ns` after CLK, give or take `jitter_ns`.

    Above `max_hz` the first chip misses a 1 that follows a 0, or flips one bit in `flip_every`.
    """

    def __init__(self, chips, rise_ns, fall_ns, jitter_ns=0, max_hz=25e6, flip_every=None):
        self.chips = chips
        self._delays = fall_ns, rise_ns
        self._jitter_ns = jitter_ns
        self._max_hz = max_hz
        self._flip_every = flip_every
        self._rng = random.Random(1)
        self._bits = deque([0] * 16 * chips)
        self._last_sin = 0
        self._echo = []

    def shift(self, board, slowdown, data):
        period_ns = 40 * (1 + slowdown)
        seen, on_the_way = self._bits[0], deque()
        for cycle, digit in enumerate("".join(f"{byte:08b}" for byte in data)):
            now = cycle * period_ns
            while on_the_way and on_the_way[0][0] < now:
                seen = on_the_way.popleft()[1]
            self._echo.append(seen)
            self._bits.append(self._take(int(digit), 1e9 / period_ns))
            if self._bits.popleft() != self._bits[0]:
                delay = self._delays[self._bits[0]] + self._rng.uniform(-1, 1) * self._jitter_ns
                on_the_way.append((now + delay, self._bits[0]))

    def _take(self, sin, hertz):
        before, self._last_sin = self._last_sin, sin
        if hertz <= self._max_hz:
            return sin
        if self._flip_every:
            return sin ^ (self._rng.randrange(self._flip_every) == 0)
        return sin & before

    def read_echo(self, board):
        return int("".join(map(str, self._echo[-129 * 8 : -8])), 2).to_bytes(128)


@pytest.fixture
def examine(monkeypatch):
    def examine(model):
        monkeypatch.setattr(chain, "shift", model.shift)
        monkeypatch.setattr(chain, "read_echo", model.read_echo)
        length, clock = chain._findings(None, load_part("cat4016"), model.chips, chosen=0, safe=24)
        assert length.grade is Grade.PASSED
        return clock

    return examine


def test_a_prompt_sout_is_read_at_full_speed(examine):
    assert examine(Chain(1, 36, 36)) == (Grade.PASSED, "4096 bits came back intact at 25 MHz")


@pytest.mark.parametrize("chips", [1, 3, 64])
@pytest.mark.parametrize(
    "delays", [(45, 45), (42, 38), (38, 42), (40, 40, 2), (80, 80, 2), (130, 130)], ids=str
)
def test_a_good_chain_passes_however_late_its_sout(examine, chips, delays):
    grade, text = examine(Chain(chips, *delays))
    assert grade is Grade.PASSED
    assert "takes data intact at 25 MHz, as read back at 1 MHz" in text


@pytest.mark.parametrize("chips", [1, 64])
@pytest.mark.parametrize("delay", [36, 45, 90])
@pytest.mark.parametrize("flip_every", [None, 500])
def test_a_bad_chain_fails_and_gets_its_own_fastest_clock(examine, chips, delay, flip_every):
    grade, text = examine(Chain(chips, delay, delay, max_hz=13e6, flip_every=flip_every))
    assert grade is Grade.FAILED
    assert "put clock = 12500000" in text


@pytest.mark.parametrize("chips", [4, 64])
def test_the_gateware_reads_back_slowly_what_it_shifted_fast(bench, run, monkeypatch, chips):
    """The virtual board, with each echo at 25 MHz made a bit late on its way to the doctor."""
    shift, read_echo, slowdowns = chain.shift, chain.read_echo, []

    def note_the_clock(board, slowdown, data):
        slowdowns.append(slowdown)
        shift(board, slowdown, data)

    def read_late(board):
        echo = read_echo(board)
        if slowdowns[-1] > 0:
            return echo
        bits = f"{int.from_bytes(echo):01024b}"
        return int(bits[0] + bits[:-1], 2).to_bytes(128)

    monkeypatch.setattr(chain, "shift", note_the_clock)
    monkeypatch.setattr(chain, "read_echo", read_late)
    bench.connect()
    bench.rewire(cat4016_chips=chips)
    shown = run("doctor --chip cat4016")[1]
    assert "ok cat4016 the chain takes data intact at 25 MHz, as read back at 1 MHz" in shown
    assert bench.trace().edges("cat4016_latch") == []
