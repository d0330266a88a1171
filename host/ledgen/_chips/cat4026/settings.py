"""The CAT4026's table in the rig file."""

from dataclasses import dataclass
from typing import Annotated

from ledgen._common.chip_settings import ChipSettings
from ledgen._common.quantity import HERTZ, OHMS
from ledgen._common.values import DefaultInt
from ledgen_gateware.spec import cat4026
from ledgen_gateware.spec.ranges import number

_ANY_FREQUENCY = DefaultInt(cat4026.DEFAULT_HZ)
"""Where the rig names none, the one that the board already has stays."""


@dataclass(frozen=True, kw_only=True)
class CAT4026Settings(ChipSettings):
    """The rig file's [cat4026] table.

    Attributes:
        frequency: That of the PWM, 60 to 20e3 Hz. If it is left out, the board keeps its own.
        filter_ohms: The resistor between the FPGA and ANLG, 0 to 15e3 ohms.

    Raises:
        ValueError: a value is out of range.
    """

    _chip = "cat4026"

    frequency: Annotated[float, HERTZ] = _ANY_FREQUENCY
    filter_ohms: Annotated[float, OHMS] = cat4026.MAX_FILTER_OHMS

    def __post_init__(self) -> None:
        number("cat4026.frequency", self.frequency, cat4026.MIN_HZ, cat4026.MAX_HZ, "Hz")
        number("cat4026.filter_ohms", self.filter_ohms, 0, cat4026.MAX_FILTER_OHMS, "ohms")


SETTINGS = CAT4026Settings
