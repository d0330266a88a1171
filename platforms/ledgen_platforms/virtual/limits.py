"""The true limits that can be planted in the virtual chips, for a margin sweep to find."""

import math
from collections.abc import Mapping

from ledgen_gateware.spec import cat4026
from ledgen_gateware.spec.clock import CLOCK_HZ, cycles_lasting
from ledgen_gateware.spec.ranges import number

from ..names import unknown
from .ports import BUS_LIMITS, CLOCK_LIMITS, CONTROLS, LIMIT_BITS

_TIMED_ON_THE_BENCH = (*BUS_LIMITS, *CLOCK_LIMITS)
_SHORTEST = (
    *_TIMED_ON_THE_BENCH,
    *("cntl_low", "cntl_high", "cntl_period", "frame_gap", "cntl_wake", "cntl_off"),
    *("latch_width", "latch_setup", "clk_to_latch", "latch_hold", "latch_low"),
    *("pwm_pulse", "pwm_shutdown"),
)
_LONGEST = ("cntl_high_max", "cntl_period_max", "pwm_low_max")
NAMES = (*_SHORTEST, *_LONGEST)

_MOST_SECONDS = 1
_ROUNDING_DIGITS = 6
"""Without them, 60e-9 s would be a hair over three cycles."""


def check_limits(limits: object) -> None:
    if not isinstance(limits, Mapping):
        raise ValueError(f"limits must be seconds by rule, as {{'scl_low': 4e-7}}, not {limits!r}")
    for name, seconds in limits.items():
        if name not in NAMES:
            raise unknown("limit", name, NAMES)
        number(f"the limit {name}", seconds, 1e-9, _MOST_SECONDS, "s")
        if name in _TIMED_ON_THE_BENCH:
            number(f"the limit {name}", seconds, 1e-9, ((1 << LIMIT_BITS) - 1) / CLOCK_HZ, "s")
    if "pwm_low_max" in limits and "pwm_shutdown" in limits:
        raise ValueError("pwm_low_max and pwm_shutdown are two sides of one threshold: give one")


def in_cycles(limits: Mapping[str, float]) -> dict[str, int]:
    """The last whole number of cycles that is within each limit. `pwm_shutdown` is always there."""
    cycles = {}
    for name, seconds in limits.items():
        exact = round(float(seconds) * CLOCK_HZ, _ROUNDING_DIGITS)
        cycles[name] = math.floor(exact) if name in _LONGEST else math.ceil(exact)
    if "pwm_low_max" in cycles:
        cycles["pwm_shutdown"] = cycles["pwm_low_max"] + 1
    cycles.setdefault("pwm_shutdown", cycles_lasting(cat4026.SHUTDOWN_NS))
    return cycles


def limit_controls(limits: Mapping[str, float]) -> dict[str, int]:
    """The fields of `CONTROLS` for the limits that show on a pin."""
    cycles = in_cycles(limits)
    return {name: cycles.get(name, 0) for name in NAMES if name in CONTROLS.widths}
