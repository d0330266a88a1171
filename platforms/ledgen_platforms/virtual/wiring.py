"""What is attached to the virtual board, and what is wrong with it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields

from ledgen_gateware.spec import cat4016, ncp5623
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.ranges import number, whole

from ..names import unknown
from .limits import check_limits, limit_controls
from .ports import CONTROLS, PIN_BITS, SHORTABLE

_WIRE_FARADS = 12e-12
"""Little more than a pad and a chip's pin have by themselves."""
_MOST_SERIES_OHMS = 100
"""A larger one would delay the edges, which the model does not."""
_PULL_DOWN_OHMS = (100, 1_000_000)


@dataclass(frozen=True, kw_only=True)
class Wiring:
    """What is attached to a virtual board. The defaults are one of each chip, wired correctly.

    Attributes:
        cat4016_chips: The real length of the chain.
        cat4016_bits: The width of each of its chips.
        cat4016_edge_latch: They latch on LATCH's rise, and are not transparent while it is high.
        cat4016_max_clock_hz: In Hz. Clocked any faster, the chain misses each 1 that follows a 0,
            as if SIN rose too slowly.
        sout_seconds: From CLK's rise to SOUT's change. It is rounded to the 20 ns grid.
        sout_unwired: SOUT reads high, through the FPGA's pull-up.
        ncp5623_address: `None` leaves the chip out, and a pair puts two chips on the bus.
        stretch_seconds: The seconds for which the chip holds SCL low after it acknowledges a byte.
        sda_stuck_clocks: The chip holds SDA low until SCL has fallen this often, counted from the
            last rewiring.
        scl_sda_swapped: The two wires are crossed.
        sout_shorted, scl_shorted, sda_shorted, oca_shorted, sca_shorted: A short to ground.
        shorted_to_ground, shorted_to_supply: Any of the chips' pins, and `sync`. The chips and a
            capture both see the short.
        shorted_together: Two or more pins that touch. They are all low while any is driven low.
        series_ohms: A resistor at each of those pads; the iCEBreaker has 33. With any, the shorts
            lie beyond it, so a pad that is driven reads its own level.
        pull_down_ohms: Those on CNTL, LATCH and PWM, or `None`. Each wire has 12 pF, which they
            discharge while its pad floats.
        limits: The chips' true limits in seconds, by the name that a margin sweep has for each.
            With any mapping, even an empty one, `VirtualBoard.chips` says what the chips hold.

    Raises:
        ValueError: a value is out of range.
    """

    cat4016_chips: int = 1
    cat4016_bits: int = cat4016.CHANNELS
    cat4016_edge_latch: bool = False
    cat4016_max_clock_hz: float = cat4016.MAX_CLOCK_HZ
    sout_seconds: float = 1 / CLOCK_HZ
    sout_unwired: bool = False
    sout_shorted: bool = False

    ncp5623_address: int | tuple[int, ...] | None = ncp5623.ADDRESSES[0]
    stretch_seconds: float = 0.0
    sda_stuck_clocks: int = 0
    scl_shorted: bool = False
    sda_shorted: bool = False
    scl_sda_swapped: bool = False

    oca_shorted: bool = False
    sca_shorted: bool = False

    shorted_to_ground: tuple[str, ...] = ()
    shorted_to_supply: tuple[str, ...] = ()
    shorted_together: tuple[str, ...] = ()
    series_ohms: float = 0
    pull_down_ohms: float | None = 3_300

    limits: Mapping[str, float] | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        most_bits = cat4016.MAX_CHIPS * cat4016.CHANNELS
        bits = whole("cat4016_bits", self.cat4016_bits, 1, most_bits)
        whole("cat4016_chips", self.cat4016_chips, 1, most_bits // bits)
        slowest = math.ceil(CLOCK_HZ / _largest("min_clock_period"))
        number("cat4016_max_clock_hz", self.cat4016_max_clock_hz, slowest, CLOCK_HZ)
        number("sout_seconds", self.sout_seconds, 1 / CLOCK_HZ, _largest("sout_lag") / CLOCK_HZ)
        addresses = _addresses_of(self)
        if len(addresses) > len(ncp5623.ADDRESSES):
            raise ValueError(f"ncp5623_address must be at most two addresses, not {addresses!r}")
        for address in addresses:
            whole("ncp5623_address", address, 0, _largest("address"))
        number("stretch_seconds", self.stretch_seconds, 0, _largest("stretch") // CLOCK_HZ)
        whole("sda_stuck_clocks", self.sda_stuck_clocks, 0, _largest("stuck_clocks"))
        for name in ("shorted_to_ground", "shorted_to_supply", "shorted_together"):
            _check_pins(name, getattr(self, name))
        if len(set(self.shorted_together)) == 1:
            raise ValueError("shorted_together needs two pins or more: add the neighbour")
        number("series_ohms", self.series_ohms, 0, _MOST_SERIES_OHMS)
        if self.pull_down_ohms is not None:
            number("pull_down_ohms", self.pull_down_ohms, *_PULL_DOWN_OHMS)
        if self.limits is not None:
            check_limits(self.limits)
        for each in fields(self):
            value = getattr(self, each.name)
            if each.type is bool and not isinstance(value, bool):
                raise ValueError(f"{each.name} must be True or False, not {value!r}")


def controls_of(wiring: Wiring) -> dict[str, int]:
    """The fields of `CONTROLS` that describe this wiring."""
    addresses = _addresses_of(wiring)
    seconds_to_half = (wiring.pull_down_ohms or math.inf) * _WIRE_FARADS * math.log(2)
    controls = {
        "chain_bits": int(wiring.cat4016_chips) * int(wiring.cat4016_bits),
        "min_clock_period": math.ceil(CLOCK_HZ / wiring.cat4016_max_clock_hz),
        "sout_lag": round(wiring.sout_seconds * CLOCK_HZ) - 1,
        "sout_unwired": wiring.sout_unwired,
        "sout_shorted": wiring.sout_shorted,
        "present": bool(addresses),
        "address": min(addresses, default=0),
        "second_address": max(addresses, default=0),
        "stretch": round(wiring.stretch_seconds * CLOCK_HZ),
        "stuck_clocks": wiring.sda_stuck_clocks,
        "scl_shorted": wiring.scl_shorted,
        "sda_shorted": wiring.sda_shorted,
        "swapped": wiring.scl_sda_swapped,
        "oca_shorted": wiring.oca_shorted,
        "sca_shorted": wiring.sca_shorted,
        "grounded": _pin_bits(wiring.shorted_to_ground),
        "supplied": _pin_bits(wiring.shorted_to_supply),
        "joined": _pin_bits(wiring.shorted_together),
        "series_resistors": wiring.series_ohms > 0,
        "quick_pull_downs": seconds_to_half < 1 / CLOCK_HZ,
        **limit_controls(wiring.limits or {}),
    }
    return {name: int(value) for name, value in controls.items()}  # NumPy's would overflow.


def _check_pins(name: str, pins: object) -> None:
    if not isinstance(pins, tuple | list):
        raise ValueError(f"{name} must be a tuple of pins, such as ('cat4016_clk',), not {pins!r}")
    for pin in pins:
        if pin not in SHORTABLE:
            raise unknown("pin", str(pin), SHORTABLE)


def _pin_bits(pins: tuple[str, ...]) -> int:
    return sum({1 << PIN_BITS[pin] for pin in pins})


def _addresses_of(wiring: Wiring) -> tuple[int, ...]:
    given = wiring.ncp5623_address
    if given is None:
        return ()
    return given if isinstance(given, tuple) else (given,)


def _largest(control: str) -> int:
    return (1 << CONTROLS.widths[control]) - 1
