"""The generator's pins, under the names that rig files, VCDs and the checker use."""

from enum import Enum
from typing import NamedTuple

from .features import NO_FEATURES, Feature


class Direction(Enum):
    """As the FPGA sees it."""

    OUTPUT = "output"
    INPUT = "input"
    OPEN_DRAIN = "open drain"


class Pin(NamedTuple):
    name: str
    direction: Direction
    feature: Feature
    idles_high: bool = False
    """For an output, its level from reset."""


PINS = (
    Pin("ncp5612_cntl", Direction.OUTPUT, Feature.NCP5612),
    Pin("cat4016_clk", Direction.OUTPUT, Feature.CAT4016),
    Pin("cat4016_sin", Direction.OUTPUT, Feature.CAT4016),
    Pin("cat4016_latch", Direction.OUTPUT, Feature.CAT4016),
    Pin("cat4016_blank", Direction.OUTPUT, Feature.CAT4016, idles_high=True),
    Pin("cat4016_sout", Direction.INPUT, Feature.CAT4016),
    Pin("ncp5623_scl", Direction.OPEN_DRAIN, Feature.NCP5623),
    Pin("ncp5623_sda", Direction.OPEN_DRAIN, Feature.NCP5623),
    Pin("cat4026_pwm", Direction.OUTPUT, Feature.CAT4026),
    Pin("cat4026_anlg", Direction.OUTPUT, Feature.CAT4026, idles_high=True),
    Pin("cat4026_flt_oca_n", Direction.INPUT, Feature.CAT4026),
    Pin("cat4026_flt_sca_n", Direction.INPUT, Feature.CAT4026),
    Pin("uart_rx", Direction.INPUT, NO_FEATURES),
    Pin("uart_tx", Direction.OUTPUT, NO_FEATURES, idles_high=True),
    Pin("sync", Direction.OUTPUT, Feature.TIMELINE),
    Pin("trigger", Direction.INPUT, Feature.TRIGGER),
)

PROBES = tuple(Pin(f"probe{number}", Direction.INPUT, Feature.CAPTURE) for number in range(8))
"""Inputs that only a capture reads. A bitstream has those that its rig file gives a place."""

PAD_ROUND_TRIP = 2
"""The cycles from an engine's output, through the pads' two registers, back to its input."""


def pins_of(features: Feature) -> tuple[Pin, ...]:
    """The pins that a bitstream with these features uses."""
    return tuple(pin for pin in PINS if pin.feature in features)
