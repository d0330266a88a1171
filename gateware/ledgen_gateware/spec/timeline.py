"""The timeline's memory map, and the timing that a host needs to schedule cues exactly."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from . import cat4016, commands, i2c, ncp5612
from .clock import cycles_lasting
from .commands import Command
from .features import CHIPS, Feature
from .record import Record

MEMORY_BYTES = 8192
"""The usual size in block RAM. In SPRAM, the memory fills the range of its addresses."""
ENTRY_BYTES = 1 + commands.JUMP.arguments.size
PROGRAM_START = len(CHIPS) * ENTRY_BYTES

MAX_SECONDS = 3600
SYNC_CYCLES = cycles_lasting(1_000)
MIN_SYNC_SPACING = 2 * SYNC_CYCLES
"""From one pulse on `sync` to the next, whether it starts a lap or is a mark."""
MIN_LOOP_CYCLES = MIN_SYNC_SPACING

LEAD_IN_CYCLES = 1024
"""Time for every lane to fetch its first cue, and for its engine to start, before the sync edge."""
SYNC_PIPELINE = 3
"""The registers between the decision to start a lap and the `sync` pin."""
FIRST_SYNC_CYCLE = LEAD_IN_CYCLES + SYNC_PIPELINE
"""The first sync edge, counted from the moment that WAITs count from."""

ARMED_CYCLE = 752
"""Where in the lead-in time stands still for the trigger. The lanes have fetched by then."""
TRIGGERED_LEAD_CYCLES = FIRST_SYNC_CYCLE - ARMED_CYCLE
"""The rest of the lead-in."""
_PAUSE_PIPELINE = 2
"""A WAIT that ends so soon after `ARMED_CYCLE` is already on its way out of the lane's counter."""
EARLIEST_TRIGGERED_CUE = _PAUSE_PIPELINE - TRIGGERED_LEAD_CYCLES
"""From the sync edge to the first cycle that waits for the trigger. Any `edge_delay` fits in it."""

MARK = Record(last=1, pulse=1, coarse=25, fine=5)
"""An entry in the table of marks. It is one word of the memory, so it is stored low byte first."""
MARK_COARSE_SHIFT = 3
"""An entry is read once in 2**3 cycles, so `coarse` counts in those."""
MARK_RANGE_CYCLES = 1 << (MARK.widths["coarse"] + MARK_COARSE_SHIFT)
"""`coarse` wraps in this time, so an entry must be nearer than that to the one before."""
_MARK_NOTICE_CYCLES = 16
"""`coarse` is this much early, which leaves time to wait for `fine`."""
_MARK_PIPELINE = 2
"""The registers between the comparison with `fine` and the `sync` pin."""

_HAND_OVER_CYCLES = 10
"""From the end of a WAIT, through the lane and the player, to the pin of the quickest engines."""
_ENGINE_CYCLES = {
    commands.NCP5612_FRAME: 0,
    commands.NCP5612_WAKE: 0,
    commands.NCP5623_WRITE: 0,
    commands.CAT4016_BLANK: 0,
    commands.CAT4016_WRITE: 2,
    commands.CAT4026_ANALOG: 2,
    commands.CAT4016_DIM: 3,
    commands.CAT4026_PWM: 3,
}
"""The further registers that each command passes in its engine. Protocol 1 fixes them."""

_FETCH_CYCLES_PER_BYTE = 8
_FETCH_CYCLES_PER_COMMAND = 16
_HANDSHAKE_CYCLES = 16
"""An upper bound on the time from an engine's last wait to its taking the next command."""


class Rates(NamedTuple):
    """The settings that a cue's timing depends on."""

    slow_i2c: bool
    slowdown: int
    wide_latch: bool = False

    @property
    def i2c(self) -> i2c.Phases:
        return i2c.phases(i2c.STANDARD if self.slow_i2c else i2c.FAST)


def entry_address(chip: Feature) -> int:
    """Where a chip's lane starts. There is room for one JUMP."""
    return list(CHIPS).index(chip) * ENTRY_BYTES


def edge_delay(command: Command, rates: Rates) -> int:
    """The exact cycles from the end of a WAIT to the first edge of the command after it."""
    delay = _HAND_OVER_CYCLES + _ENGINE_CYCLES[command]
    if command is commands.NCP5623_WRITE:
        delay += rates.i2c.free  # The bus must be seen to be free before the START.
    elif command is commands.CAT4016_WRITE:
        delay += rates.slowdown  # CLK's first half period is low.
    return delay


def mark_entry(cycle: int, *, pulse: bool) -> bytes:
    """The table's entry for a time after the sync edge. Without `pulse` it only bridges a gap."""
    # The board's count of a lap is ahead of the pin by the sync edge's own pipeline.
    count = cycle + SYNC_PIPELINE - _MARK_PIPELINE
    coarse = ((count - _MARK_NOTICE_CYCLES) % MARK_RANGE_CYCLES) >> MARK_COARSE_SHIFT
    fine = count % (1 << MARK.widths["fine"])
    return MARK.pack(last=0, pulse=pulse, coarse=coarse, fine=fine)[::-1]


END_OF_MARKS = MARK.pack(last=1, pulse=0, coarse=0, fine=0)[::-1]


@cache
def fetch_cycles(command: Command) -> int:
    """The most that a lane takes to get a command ready, with the first byte of any words."""
    size = 1 + command.arguments.size
    if command.words:
        size += 1
    return _FETCH_CYCLES_PER_COMMAND + _FETCH_CYCLES_PER_BYTE * size


CUE_FETCH_CYCLES = fetch_cycles(commands.JUMP) + fetch_cycles(commands.WAIT)


def shift_cycles(words: int, rates: Rates) -> int:
    """How long CLK runs for so many CAT4016s."""
    return 2 * cat4016.CHANNELS * words * (1 + rates.slowdown)


def busy_cycles(command: Command, arguments: Mapping[str, int], words: int, rates: Rates) -> int:
    """The most that a command keeps its engine, unless a chip stretches SCL.

    An NCP5612 is taken to be awake. From off, a frame with pulses also takes a wake-up's time.
    """
    match command:
        case commands.CAT4026_PWM:
            return arguments["period"]
        case commands.NCP5612_FRAME if arguments["pulses"]:
            work = arguments["pulses"] * arguments["period"] - arguments["period"] // 2
            work += cycles_lasting(ncp5612.STORE_NS + ncp5612.IDLE_NS)
        case commands.NCP5612_FRAME:
            work = cycles_lasting(ncp5612.OFF_NS)
        case commands.NCP5612_WAKE:
            work = cycles_lasting(ncp5612.STORE_NS + ncp5612.IDLE_NS)
        case commands.NCP5623_WRITE:
            hold, high, free = rates.i2c
            clocks = 2 * 9 + 1  # two bytes with their acknowledgements, and the stop
            work = free + high + clocks * (2 * hold + high + i2c.SEEN_HIGH_CYCLES + 1) + hold
        case commands.CAT4016_WRITE:
            pause, latch = cat4016.latch_cycles(wide=rates.wide_latch)
            work = shift_cycles(words, rates) + rates.slowdown + 2 * pause + latch
        case _:
            work = 0
    return work + _HANDSHAKE_CYCLES
