"""The CAT4026's table in the rig file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from ledgen._common.chip_settings import ChipSettings
from ledgen._common.quantity import HERTZ, OHMS, VOLTS
from ledgen._common.values import DefaultInt
from ledgen_gateware.spec import cat4026
from ledgen_gateware.spec.ranges import number

_ANY_FREQUENCY = DefaultInt(cat4026.DEFAULT_HZ)
"""Where the rig names none, the one that the board already has stays."""
RSET_VOLTS = 1.0
"""Across `rset`, at full scale."""
RSET_OHMS = 1, 1000
"""The datasheet sets no range, since the current flows outside the chip. This is 1 A to 1 mA."""


@dataclass(frozen=True, kw_only=True)
class CAT4026Settings(ChipSettings):
    """The rig file's [cat4026] table.

    Attributes:
        frequency: That of the PWM, 60 to 20e3 Hz. If it is left out, the board keeps its own.
        filter_ohms: The resistor between the FPGA and ANLG, 0 to 15e3 ohms.
        rset: The resistor that sets each string's current, 1 to 1000 ohms.
        string_vf: The forward voltages of the lowest and the highest string.
        oca_divider: The ohms from the anodes to OCA, and from OCA to ground.
        supply, theta_ja: The chip's supply in volts, and from its junction to air in °C/W.
        level_shifter: One stands between the FPGA and the chip.

    Raises:
        ValueError: a value is out of range.
    """

    _chip = "cat4026"

    frequency: Annotated[float, HERTZ] = _ANY_FREQUENCY
    filter_ohms: Annotated[float, OHMS] = cat4026.MAX_FILTER_OHMS
    rset: Annotated[float | None, OHMS] = None
    string_vf: Annotated[Sequence[float] | None, VOLTS] = None
    oca_divider: Annotated[Sequence[float] | None, OHMS] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        number("cat4026.frequency", self.frequency, cat4026.MIN_HZ, cat4026.MAX_HZ, "Hz")
        number("cat4026.filter_ohms", self.filter_ohms, 0, cat4026.MAX_FILTER_OHMS, "ohms")
        self._check_if_given("rset", *RSET_OHMS, "ohms")
        if self.string_vf is not None:
            self._check_list("string_vf", ["lowest", "highest"], 1, 1000, "V")
            if self.string_vf[0] > self.string_vf[1]:
                raise ValueError("cat4026.string_vf must give the lowest string first")
        if self.oca_divider is not None:
            self._check_list("oca_divider", ["Ra to the anodes", "Rb to ground"], 10, 1e8, "ohms")


SETTINGS = CAT4026Settings
