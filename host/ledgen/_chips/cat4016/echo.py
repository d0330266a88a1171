"""The CAT4016 chain, seen through SOUT. Nothing is latched, so no LED changes.

At 25 MHz, the way from CLK through the chip and back from SOUT can take longer than a clock period.
That spoils the echo of a good chain, so a spoilt echo is checked by reading the chain back slowly.
"""

import math
import random
from collections.abc import Iterator
from enum import Enum, auto

from ledgen._bench.finding import Finding, failed, passed, unchecked
from ledgen._common.chip_settings import settings_of
from ledgen._control.channel import BoardChannel
from ledgen._control.steps import step
from ledgen_gateware.spec import cat4016, commands
from ledgen_gateware.spec.pages import PAGE_BYTES, Page

from .driver import Cat4016
from .engine_timing import EngineTiming
from .part import Part
from .settings import CHAIN_BITS, CAT4016Settings

PROBE_BYTES = 2 * commands.MAX_WORDS
_ROUNDS = 4
_ECHOED_BITS = 8 * PROBE_BYTES * _ROUNDS
_STORED_BITS = 256
"""The fewest to read back slowly. Each chainful takes an exchange with the board."""
_MAX_LATE_BITS = 3


class _Data(Enum):
    """What becomes of data at one clock rate."""

    INTACT = auto()
    ECHOED_LATE = auto()
    CORRUPTED = auto()


def check_chain(channel: BoardChannel) -> Iterator[Finding]:
    chain = Cat4016(channel)
    if chain.state().greyscale:
        yield unchecked("it is showing greyscale: run `ledgen off` first")
        return
    chosen = round(cat4016.MAX_CLOCK_HZ / chain.clock) - 1
    safe = channel.choices.get(EngineTiming).safe_slowdown(chosen)
    try:
        part = settings_of(channel.rig, CAT4016Settings).datasheet
        yield from _findings(channel, part, chain.chips, chosen, safe)
    finally:
        # Were the chain longer than the rig says, the next write would latch what is left in it.
        shift(channel, safe, bytes(PROBE_BYTES))
        channel.send(step(commands.CAT4016_CLOCK, slowdown=chosen))


def _findings(
    channel: BoardChannel, part: Part, expected: int, chosen: int, safe: int
) -> Iterator[Finding]:
    clk, sin, sout = map(part.pin, ("clk", "sin", "sout"))
    sent, echo = _probe(channel, safe, seed=0)
    if set(echo) == {0xFF}:
        yield unchecked(
            f"{sout} stays high, so it is not wired and ledgen could not check the chain: "
            f"connect the last chip's {sout} to cat4016_sout"
        )
        return
    if set(echo) == {0x00}:
        yield failed(
            f"{sout} stays low: {clk} or {sin} is not connected or they are swapped, a link "
            f"between two chips is open, the chain has no power, or {sout} is shorted to ground"
        )
        return
    lengths = range(1, CHAIN_BITS + 1)
    bits = next((bits for bits in lengths if not _wrong_bits(sent, echo, bits)), None)
    if bits is None:
        yield _garbled(safe, sout)
        return

    chips, spare = divmod(bits, part.bits)
    if spare:
        yield failed(
            f"the chain has {bits} bits, and a {part.name} has {part.bits}: take {sout} from the "
            "last chip's serial output, or name your `part` under [cat4016] in the rig file"
        )
        return
    if chips == expected:
        yield passed(f"the chain's length is {chips}, as the rig says")
    else:
        yield failed(
            f"the chain's length is {chips}, not {expected}: take {sout} from the last "
            f"chip, or put chips = {chips} under [cat4016] in the rig file"
        )
    yield _judge_clock(channel, chosen, safe, bits, sout)


def _judge_clock(channel: BoardChannel, chosen: int, safe: int, bits: int, sout: str) -> Finding:
    data = _try_clock(channel, chosen, safe, bits)
    if data is _Data.INTACT:
        return passed(f"{_ECHOED_BITS} bits came back intact at {_megahertz(chosen)}")
    if data is _Data.ECHOED_LATE:
        return passed(
            f"the chain takes data intact at {_megahertz(chosen)}, as read back at "
            f"{_megahertz(safe)}; {sout} is too late to be read at full speed, which affects no LED"
        )
    for slower in range(chosen + 1, safe + 1):
        if _try_clock(channel, slower, safe, bits) is not _Data.CORRUPTED:
            return failed(
                f"bits came back wrong at {_megahertz(chosen)}, and none at {_megahertz(slower)}: "
                f"shorten the wires, or put clock = {_hertz(slower)} under [cat4016] in the "
                "rig file"
            )
    return _garbled(safe, sout)


def _garbled(slowdown: int, sout: str) -> Finding:
    return failed(
        f"{sout} is garbled even at {_megahertz(slowdown)}: join the grounds, and power the chain "
        "at 3.3 V or shift levels, since at 5 V it cannot read the FPGA's signals"
    )


def _try_clock(channel: BoardChannel, slowdown: int, safe: int, bits: int) -> _Data:
    probes = [_probe(channel, slowdown, seed) for seed in range(_ROUNDS)]
    if not any(_wrong_bits(sent, echo, bits) for sent, echo in probes):
        return _Data.INTACT
    # A slow edge on SIN gives the same echo as one on SOUT. Only what the chain holds differs.
    could_be_late = all(_could_be_late(sent, echo, bits) for sent, echo in probes)
    if could_be_late and _stores_intact(channel, slowdown, safe, bits):
        return _Data.ECHOED_LATE
    return _Data.CORRUPTED


def _could_be_late(sent: bytes, echo: bytes, bits: int) -> bool:
    """Whether one delay explains the echo. Sampled on an edge, SOUT gives either of two bits."""
    for late in range(_MAX_LATE_BITS):
        wrong_both_ways = _wrong_bits(sent, echo, bits, late)
        wrong_both_ways &= _wrong_bits(sent, echo, bits, late + 1)
        if not wrong_both_ways:
            return True
    return False


def _stores_intact(channel: BoardChannel, slowdown: int, safe: int, bits: int) -> bool:
    """Fill the chain at one clock, and empty it at the safe one, where SOUT's delay is harmless."""
    for seed in range(math.ceil(_STORED_BITS / bits)):
        sent = random.Random(seed).randbytes(PROBE_BYTES)
        shift(channel, slowdown, sent)
        shift(channel, safe, bytes(PROBE_BYTES))
        if not _as_bits(sent)[-bits:].startswith(held_bits(channel, bits)):
            return False
    return True


def _probe(channel: BoardChannel, slowdown: int, seed: int) -> tuple[bytes, bytes]:
    """Shift enough to fill the longest chain. Returns it, and the echo of its last part."""
    sent = random.Random(seed).randbytes(3 * PROBE_BYTES)
    shift(channel, slowdown, sent)
    return sent, read_echo(channel)


def _wrong_bits(sent: bytes, echo: bytes, bits: int, late: int = 0) -> int:
    """A mask of where the echo differs from that of a good chain, read `late` bits late."""
    # The echo lags by the chain's length, and by the byte that the board is collecting.
    lag = bits + 8 + late
    expected = (int.from_bytes(sent) >> lag) % (1 << (8 * len(echo)))
    return int.from_bytes(echo) ^ expected


def shift(channel: BoardChannel, slowdown: int, data: bytes) -> None:
    probes = (data[at : at + PROBE_BYTES] for at in range(0, len(data), PROBE_BYTES))
    channel.send(
        step(commands.CAT4016_CLOCK, slowdown=slowdown),
        *(step(commands.CAT4016_PROBE, probe) for probe in probes),
    )


def held_bits(channel: BoardChannel, bits: int) -> str:
    """What the chain held before the last probe, farthest first. The longest lacks a byte."""
    return _as_bits(read_echo(channel)[1:])[:bits]


def _as_bits(data: bytes) -> str:
    return f"{int.from_bytes(data):0{8 * len(data)}b}"


def read_echo(channel: BoardChannel) -> bytes:
    """What SOUT gave, oldest first: from the byte before the last probe, to its last but one."""
    pages = range(Page.ECHO, Page.ECHO + PROBE_BYTES // PAGE_BYTES)
    return b"".join(channel.read(page) for page in pages)[::-1]


def _hertz(slowdown: int) -> int:
    return math.ceil(cat4016.MAX_CLOCK_HZ / (1 + slowdown))


def _megahertz(slowdown: int) -> str:
    return f"{_hertz(slowdown) / 1e6:.3g} MHz"
