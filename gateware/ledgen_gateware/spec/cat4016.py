"""CAT4016, a 16-channel shift-and-latch LED driver (onsemi datasheet CAT4016/D)."""

from typing import NamedTuple

from .clock import CLOCK_HZ, cycles_lasting

CHANNELS = 16
MAX_CHIPS = 64

MAX_CLOCK_HZ = 25_000_000
MIN_CLOCK_HIGH_NS = 20
MIN_CLOCK_LOW_NS = 20
MIN_LATCH_NS = 20
LATCH_SETUP_NS = 800
"""Tlsu, read as LATCH to the next CLK rise. The engine leaves it on both sides of LATCH."""
SETTLE_NS = 900
"""LATCH to the last output: 300 ns, and 40 ns for each of the other 15 channels."""
BLANK_DELAY_NS = 300

MAX_MILLIAMPS = 100
TYPICAL_RSET = 3_000

# The rest is what ledgen makes of the chip.

MAX_SLOWDOWN = 255
"""Cycles that can be added to each half of CLK."""
MIN_CLOCK_HZ = -(-MAX_CLOCK_HZ // (1 + MAX_SLOWDOWN))
DIMMING_HZ = 10_000
"""The rate at which the datasheet shows PWM on BLANK."""
MAX_DEPTH = 12
DEFAULT_SLOT_NS = 200
MAX_SLOT_CYCLES = 4095

WIDE_LATCH_NS = 500
"""LATCH's width for a slower part, if the host asks for it."""
MAX_BLANK_HOLD = 63
"""Cycles that each level of BLANK can be made to last beyond its first."""

TICK_CYCLES = 256
"""The unit of the clock that paces frames."""
TICK_BITS = 32
STAMP_BYTES = TICK_BITS // 8
LOG_STAMPS = 64
"""For how many frames the board remembers when they were lit."""

# What the greyscale engine's own registers add. A test measures them at its pins.
_CYCLES_AROUND_A_SHIFT = 8
_CYCLES_AROUND_A_LIGHT = 6
_CYCLES_TO_CHOOSE = 2


def latch_cycles(clock_hz: int = CLOCK_HZ, *, wide: bool = False) -> tuple[int, int]:
    """The engine's pause on each side of LATCH, and its width: twice the minimum, or `wide`."""
    pause = cycles_lasting(max(LATCH_SETUP_NS, SETTLE_NS), clock_hz)
    return pause, cycles_lasting(WIDE_LATCH_NS if wide else 2 * MIN_LATCH_NS, clock_hz)


class RefreshTiming(NamedTuple):
    """In cycles, from one fall of BLANK to another."""

    whole: int
    last_plane: int
    """The engine chooses the frame for the next refresh as this plane is lit."""


def refresh_timing(
    chips: int, slowdown: int, depth: int, slot: int, *, wide_latch: bool = False
) -> RefreshTiming:
    """How long greyscale takes over a refresh. Each plane is lit while the next one is shifted."""
    pause, latch = latch_cycles(wide=wide_latch)
    shift = (2 * CHANNELS * chips + 1) * (1 + slowdown) + pause + _CYCLES_AROUND_A_SHIFT
    fade = cycles_lasting(BLANK_DELAY_NS) + _CYCLES_AROUND_A_LIGHT

    def plane(number: int, choosing: int) -> int:
        return max((slot << number) + fade, shift + choosing) + latch + pause

    last_plane = plane(depth - 1, _CYCLES_TO_CHOOSE)
    return RefreshTiming(sum(plane(each, 0) for each in range(depth - 1)) + last_plane, last_plane)
