"""The CAT4016's table in the rig file."""

from dataclasses import dataclass
from typing import Annotated, Literal

from ledgen._common.chip_settings import LOW_VOLTAGE, ChipSettings, check_one_of
from ledgen._common.quantity import COUNT, HERTZ, MILLIAMPS, OHMS, VOLTS
from ledgen._common.values import DefaultInt
from ledgen_gateware.spec import cat4016
from ledgen_gateware.spec.ranges import number, whole

_ANY_CLOCK = DefaultInt(cat4016.MAX_CLOCK_HZ)
"""Where the rig names none, the one that the board already has stays."""


@dataclass(frozen=True, kw_only=True)
class CAT4016Settings(ChipSettings):
    """The rig file's [cat4016] table.

    Attributes:
        chips: The length of the chain, 1 to 64.
        rset: The resistor that sets the current, 600 to 30e3 ohms.
        clock: CLK, 97657 to 25e6 Hz. If it is left out, the board keeps the one that it has.
        budget_ma: The most that all the chain's LEDs may draw together, in mA, or `None`.
            It is nominal: the real current may exceed it by the chip's tolerance.
        over_budget: Whether to "refuse" or to "dim" what would draw more.
        led_supply, led_vf: The LEDs' supply and their forward voltage, in volts.
        led_ohms: The resistor in series with each LED, if there is one.
        supply, theta_ja: The chip's supply in volts, and from its junction to air in °C/W.
        level_shifter: One stands between the FPGA and the chip.

    Raises:
        ValueError: a value is out of range.
    """

    _chip = "cat4016"

    chips: Annotated[int, COUNT] = 1
    rset: Annotated[float, OHMS] = cat4016.TYPICAL_RSET
    clock: Annotated[float, HERTZ] = _ANY_CLOCK
    budget_ma: Annotated[float | None, MILLIAMPS] = None
    over_budget: Literal["refuse", "dim"] = "refuse"
    led_supply: Annotated[float | None, VOLTS] = None
    led_vf: Annotated[float | None, VOLTS] = None
    led_ohms: Annotated[float | None, OHMS] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        whole("cat4016.chips", self.chips, 1, cat4016.MAX_CHIPS)
        currents = cat4016.MAX_MILLIAMPS, cat4016.MIN_MILLIAMPS
        low, high = (1000 * cat4016.RSET_VOLTS / milliamps for milliamps in currents)
        number("cat4016.rset", self.rset, low, high, "ohms")
        clocks = cat4016.MIN_CLOCK_HZ, cat4016.MAX_CLOCK_HZ
        number("cat4016.clock", self.clock, *clocks, "Hz")
        if self.budget_ma is not None:
            most = cat4016.MAX_CHIPS * cat4016.CHANNELS * cat4016.MAX_MILLIAMPS
            number("cat4016.budget_ma", self.budget_ma, 0.001, most, "mA")
        check_one_of("cat4016.over_budget", self.over_budget, "refuse", "dim")
        self._check_if_given("led_supply", *LOW_VOLTAGE, "V")
        self._check_if_given("led_vf", *LOW_VOLTAGE, "V")
        self._check_if_given("led_ohms", 1, 100_000, "ohms")


SETTINGS = CAT4016Settings
