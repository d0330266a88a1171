"""The NCP5612's table in the rig file."""

from dataclasses import dataclass
from typing import Annotated

from ledgen._common.chip_settings import LOW_VOLTAGE, ChipSettings
from ledgen._common.quantity import HERTZ, OHMS, VOLTS
from ledgen_gateware.spec import ncp5612
from ledgen_gateware.spec.ranges import number


@dataclass(frozen=True, kw_only=True)
class NCP5612Settings(ChipSettings):
    """The rig file's [ncp5612] table.

    Attributes:
        rbias: The resistor that sets the current, 10e3 to 600e3 ohms.
        rate: The pulse rate, 13e3 to 400e3 Hz.
        led_vf: The forward voltage of an LED.
        supply, theta_ja: The chip's supply in volts, and from its junction to air in °C/W.
        level_shifter: One stands between the FPGA and the chip.

    Raises:
        ValueError: a value is out of range.
    """

    _chip = "ncp5612"

    rbias: Annotated[float, OHMS] = ncp5612.TYPICAL_RBIAS
    rate: Annotated[float, HERTZ] = ncp5612.MAX_RATE_HZ
    led_vf: Annotated[float | None, VOLTS] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        number("ncp5612.rbias", self.rbias, ncp5612.MIN_RBIAS, ncp5612.MAX_RBIAS, "ohms")
        rates = ncp5612.MIN_RATE_HZ, ncp5612.MAX_RATE_HZ
        number("ncp5612.rate", self.rate, *rates, "Hz")
        self._check_if_given("led_vf", *LOW_VOLTAGE, "V")


SETTINGS = NCP5612Settings
