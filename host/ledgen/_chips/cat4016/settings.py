"""The CAT4016's table in the rig file."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Literal

from ledgen._common.chip_settings import LOW_VOLTAGE, ChipSettings, check_one_of
from ledgen._common.quantity import COUNT, HERTZ, MILLIAMPS, OHMS, VOLTS
from ledgen._common.values import DefaultFloat, DefaultInt, DefaultText, is_default
from ledgen_gateware.spec import cat4016
from ledgen_gateware.spec.clock import NS_PER_SECOND
from ledgen_gateware.spec.ranges import number, whole

if TYPE_CHECKING:
    from .part import Part

CHAIN_BITS = cat4016.MAX_CHIPS * cat4016.CHANNELS
DEFAULT_SLOT = DefaultFloat(cat4016.DEFAULT_SLOT_NS / NS_PER_SECOND)
"""Greyscale lengthens it for a part that needs that."""
LED_OHMS = 1, 100_000
_ANY_PART = DefaultText("cat4016")
_TYPICAL_RSET = DefaultInt(cat4016.TYPICAL_RSET)
_ANY_CLOCK = DefaultInt(cat4016.MAX_CLOCK_HZ)
"""Where the rig names none, the one that the board already has stays."""


@dataclass(frozen=True, kw_only=True)
class CAT4016Settings(ChipSettings):
    """The rig file's [cat4016] table.

    Attributes:
        part: "cat4016", "74hc595", "mbi5026", "tlc5916", or the path of a part file.
        chips: The length of the chain, up to 1024 bits: 64 CAT4016s.
        rset: The resistor that sets the current, 600 to 30e3 ohms for a CAT4016. If it is left
            out, it is the part's typical one, or else the current is unknown.
        clock: CLK, from 97657 Hz to the part's highest. If it is left out, the board keeps the one
            that it has, unless that is too fast for the part.
        budget_ma: The most that all the chain's LEDs may draw together, in mA, or `None`.
            It is nominal: the real current may exceed it by the chip's tolerance.
        over_budget: Whether to "refuse" or to "dim" what would draw more.
        led_supply, led_vf: The LEDs' supply and their forward voltage, in volts.
        led_ohms: The resistor in series with each LED, if there is one.
        supply, theta_ja: The chip's supply in volts, and from its junction to air in °C/W.
        level_shifter: One stands between the FPGA and the chip.

    Raises:
        ValueError: a value is out of range, or the part file is not valid.
    """

    _chip = "cat4016"
    _file_keys = ("part",)

    part: str = _ANY_PART
    chips: Annotated[int, COUNT] = 1
    rset: Annotated[float, OHMS] = _TYPICAL_RSET
    clock: Annotated[float, HERTZ] = _ANY_CLOCK
    budget_ma: Annotated[float | None, MILLIAMPS] = None
    over_budget: Literal["refuse", "dim"] = "refuse"
    led_supply: Annotated[float | None, VOLTS] = None
    led_vf: Annotated[float | None, VOLTS] = None
    led_ohms: Annotated[float | None, OHMS] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.part, os.PathLike):
            object.__setattr__(self, "part", os.path.abspath(self.part))
        if not isinstance(self.part, str):
            raise ValueError(f"cat4016.part must be a name or a path, in quotes, not {self.part!r}")
        whole("cat4016.chips", self.chips, 1, self.most_chips)
        if not is_default(self.rset):
            self._check_rset()
        if not is_default(self.clock):
            number("cat4016.clock", self.clock, cat4016.MIN_CLOCK_HZ, self.highest_clock, "Hz")
        if self.budget_ma is not None:
            most = cat4016.MAX_CHIPS * cat4016.CHANNELS * cat4016.MAX_MILLIAMPS
            number("cat4016.budget_ma", self.budget_ma, 0.001, most, "mA")
        check_one_of("cat4016.over_budget", self.over_budget, "refuse", "dim")
        self._check_if_given("led_supply", *LOW_VOLTAGE, "V")
        self._check_if_given("led_vf", *LOW_VOLTAGE, "V")
        self._check_if_given("led_ohms", *LED_OHMS, "ohms")
        if self.budget_ma is not None and self.milliamps is None:
            raise ValueError(
                f"cat4016.budget_ma needs the {self.datasheet.name}'s current: "
                f"give {self.current_keys}"
            )

    @cached_property
    def datasheet(self) -> "Part":
        """The figures of `part`."""
        from .part import load_part  # Every command loads this module, and most need no part.

        return load_part(self.part)

    @property
    def title(self) -> str:
        """The part's name."""
        return self.datasheet.name

    @property
    def most_chips(self) -> int:
        """How long a chain of this part can be."""
        return CHAIN_BITS // self.datasheet.bits

    @property
    def highest_clock(self) -> float:
        """The most that `clock` may be, in Hz."""
        return min(self.datasheet.timing_at(self.supply).clock, cat4016.MAX_CLOCK_HZ)

    @property
    def known_rset(self) -> float | None:
        """`rset` if it is given, or else the part's typical one, if it has one."""
        return self.datasheet.outputs.typical_rset if is_default(self.rset) else self.rset

    @cached_property
    def milliamps(self) -> float | None:
        """The nominal current in a lit channel, or `None` if the rig does not say."""
        if rset_volts := self.datasheet.outputs.rset_volts:
            return 1000 * rset_volts / self.known_rset if self.known_rset else None
        volts = self.supply if self.datasheet.outputs.are_push_pull else self.led_supply
        if volts and self.led_vf and self.led_ohms and volts > self.led_vf:
            return 1000 * (volts - self.led_vf) / self.led_ohms
        return None

    @property
    def current_keys(self) -> str:
        """The keys that `milliamps` needs."""
        outputs = self.datasheet.outputs
        if outputs.rset_volts:
            return "rset"
        return f"{'supply' if outputs.are_push_pull else 'led_supply'}, led_vf and led_ohms"

    def _check_rset(self) -> None:
        outputs = self.datasheet.outputs
        if not (outputs.rset_volts and outputs.max_current):
            raise ValueError(
                f"the {self.datasheet.name} takes no cat4016.rset: "
                "give the resistor in series with each LED as led_ohms"
            )
        number("cat4016.rset", self.rset, *outputs.rset_range, "ohms")


SETTINGS = CAT4016Settings
