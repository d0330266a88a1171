"""The NCP5623's table in the rig file."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Annotated

from ledgen._common.chip_settings import LOW_VOLTAGE, ChipSettings, check_one_of
from ledgen._common.quantity import ADDRESS, HERTZ, OHMS, VOLTS
from ledgen._common.values import is_list
from ledgen_gateware.spec import i2c, ncp5623
from ledgen_gateware.spec.ranges import number


@dataclass(frozen=True, kw_only=True)
class NCP5623Settings(ChipSettings):
    """The rig file's [ncp5623] table.

    Attributes:
        address: 0x38, or 0x39 for an NCP5623C.
        order: The colours on LED1, LED2 and LED3.
        rbias: The resistor that sets the current, 30e3 to 200e3 ohms.
        rate: That of SCL, 400e3 or 100e3 Hz.
        led_vf: The forward voltages on LED1, LED2 and LED3, or one for all three.
        supply, theta_ja: The chip's supply in volts, and from its junction to air in °C/W.
        level_shifter: One stands between the FPGA and the chip.

    Raises:
        ValueError: a value is out of range.
    """

    _chip = "ncp5623"

    address: Annotated[int, ADDRESS] = ncp5623.ADDRESSES[0]
    order: str = "rgb"
    rbias: Annotated[float, OHMS] = ncp5623.TYPICAL_RBIAS
    rate: Annotated[float, HERTZ] = i2c.FAST.max_hz
    led_vf: Annotated[float | Sequence[float] | None, VOLTS] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_one_of("ncp5623.address", self.address, *ncp5623.ADDRESSES, style="#x")
        check_one_of("ncp5623.order", self.order, *map("".join, permutations("rgb")))
        number("ncp5623.rbias", self.rbias, ncp5623.MIN_RBIAS, ncp5623.MAX_RBIAS, "ohms")
        rate = int(self.rate) if self.rate in (i2c.FAST.max_hz, i2c.STANDARD.max_hz) else self.rate
        check_one_of("ncp5623.rate", rate, i2c.FAST.max_hz, i2c.STANDARD.max_hz)
        if is_list(self.led_vf):
            self._check_list("led_vf", ["LED1", "LED2", "LED3"], *LOW_VOLTAGE, "V")
        else:
            self._check_if_given("led_vf", *LOW_VOLTAGE, "V")


SETTINGS = NCP5623Settings
