"""A part's datasheet figures. One that the datasheet does not give is `None`, and has no rule."""

from bisect import bisect_right
from collections.abc import Mapping
from typing import NamedTuple

PIN_ROLES = ("clk", "sin", "latch", "blank", "sout")
"""The names that the rig file, the board and JSON have for the pins of every part."""
_OPEN_OHMS = 1e6


class Timing(NamedTuple):
    """The [timing] table at one supply. Times are in ns, and are minima unless named otherwise."""

    clock: float
    """The highest, in Hz."""
    clock_high: float | None = None
    clock_low: float | None = None
    data_setup: float | None = None
    data_hold: float | None = None
    latch_high: float | None = None
    latch_low: float | None = None
    clock_to_latch: float | None = None
    latch_to_clock: float | None = None
    settle: float | None = None
    """The most from LATCH to the last output."""
    blank_pulse: float | None = None
    strong_blank_pulse: float | None = None
    """It takes the place of `blank_pulse` from `Outputs.strong_current` on."""
    sout_min: float | None = None
    sout_max: float | None = None


class InputLevels(NamedTuple):
    """The [levels] table at one supply, in volts."""

    low: float | None = None
    high: float | None = None
    low_share: float | None = None
    high_share: float | None = None
    """A datasheet gives its thresholds either in volts, or as these shares of the supply."""
    below_ground: float | None = None
    above_supply: float | None = None
    """How far an input may go past each rail."""


class Outputs(NamedTuple):
    """The [outputs] table, in mA, volts and ohms."""

    rset_volts: float | None = None
    """A constant-current part sinks this over `rset`. Without it, each LED has a resistor."""
    typical_rset: float | None = None
    min_current: float | None = None
    max_current: float | None = None
    chip_current: float | None = None
    strong_current: float | None = None
    tolerance: float | None = None
    """Of a chip's current, as a share."""
    matching: float | None = None
    """Between its channels, on top of `tolerance`."""
    max_volts: float | None = None
    headroom: tuple[float, ...] = ()
    """The least on a lit output: one figure, or one for each of `headroom_at`."""
    headroom_at: tuple[float, ...] = ()

    @property
    def are_push_pull(self) -> bool:
        """They feed the LEDs from the chip's own supply. Any others sink from the LEDs' supply."""
        return self.rset_volts is None and self.max_volts is None

    @property
    def rset_range(self) -> tuple[float, float]:
        """The least and the most ohms, of a part that has `rset_volts`."""
        assert self.rset_volts
        assert self.max_current
        millivolts = 1000 * self.rset_volts
        most = millivolts / self.min_current if self.min_current else _OPEN_OHMS
        return millivolts / self.max_current, most


class Heat(NamedTuple):
    """The [heat] table."""

    theta_ja: tuple[float, ...] = ()
    """In °C/W, from the best package's to the worst's."""
    max_junction: float | None = None
    ambient: tuple[float, ...] = ()
    """The coldest and the hottest air, in °C."""


class Part(NamedTuple):
    """What a part file says. docs/reference/parts.md describes each key."""

    name: str
    source: str
    bits: int
    edge_latch: bool
    """It takes the register on LATCH's rise, and is not transparent while LATCH is high."""
    supply: tuple[float, float]
    columns: tuple[float, ...]
    """The rising supplies that `timings` and `levels` are for."""
    timings: tuple[Timing, ...]
    levels: tuple[InputLevels, ...]
    outputs: Outputs
    heat: Heat
    pins: Mapping[str, tuple[str, ...]]
    """Every name of each of `PIN_ROLES`."""
    sources: Mapping[str, str]
    """Where in `source` a table or a key is from."""
    second_hand: tuple[str, ...]
    """The tables and keys whose figures were not read in `source` itself."""
    unclear_latch_symbol: str | None
    """The datasheet's symbol for `latch_to_clock`, if it might mean `clock_to_latch`."""
    special_mode: tuple[str, str] | None
    """What BLANK and LATCH read on clocks in a row, as 0s and 1s, to leave the normal mode."""

    def pin(self, role: str) -> str:
        """The name that people see."""
        return self.pins[role][0]

    @property
    def pin_titles(self) -> dict[str, str]:
        return {role: self.pin(role) for role in self.pins}

    def column_at(self, supply: float | None) -> int:
        """The one at or below the supply. The lowest is the slowest, so it stands for any."""
        return max(bisect_right(self.columns, supply or 0) - 1, 0)

    def timing_at(self, supply: float | None, milliamps: float | None = None) -> Timing:
        """Its `blank_pulse` is the one for that current."""
        timing = self.timings[self.column_at(supply)]
        strong = self.outputs.strong_current
        if strong and milliamps and milliamps >= strong:
            return timing._replace(blank_pulse=timing.strong_blank_pulse)
        return timing

    def thresholds_at(self, supply: float) -> tuple[float, float] | None:
        """The most that reads as low and the least that reads as high, in volts."""
        index = self.column_at(supply)
        levels = self.levels[index]
        if levels.low_share is not None and levels.high_share is not None:
            return levels.low_share * supply, levels.high_share * supply
        if levels.low is None or levels.high is None:
            return None
        if index + 1 == len(self.columns):
            return levels.low, levels.high
        # VIH climbs with the supply, so the column below would pass a level that is too low.
        below, above = self.columns[index : index + 2]
        climb = (self.levels[index + 1].high or levels.high) - levels.high
        return levels.low, levels.high + climb * max(supply - below, 0) / (above - below)

    def is_second_hand(self, table: str, key: str) -> bool:
        return table in self.second_hand or key in self.second_hand
