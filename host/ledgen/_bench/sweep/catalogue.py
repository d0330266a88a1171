"""The catalogue of what can be swept, and of why the checker's other rules cannot."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ledgen._judge.electrical import Inputs
from ledgen_platforms.names import unknown

from .interval import Interval

ANALOGUE = "it is analogue, and the board's pins have fixed edges and levels"


class ChipSweeps(NamedTuple):
    """The form in which a chip hands over its sweeps."""

    intervals: tuple[Interval, ...]
    inputs: Inputs
    """Its analogue rules are about these."""
    refused: Mapping[str, str] = {}
    """Why each of its other rules cannot be swept."""


class Catalogue:
    def __init__(self, chips: Sequence[ChipSweeps]) -> None:
        self.intervals = {each.name: each for chip in chips for each in chip.intervals}
        self.refused = {name: why for chip in chips for name, why in chip.refused.items()}
        pins = "|".join(pin for chip in chips for pin in chip.inputs.pins)
        self._analogue = re.compile(rf"({pins})_(rise|fall|low_level|high_level|high_level_max)")

    def interval_called(self, rule: object) -> Interval:
        """Raises `ValueError`, with the reason, for a rule that cannot be swept."""
        name = str(rule).strip().lower().replace("-", "_")
        reason = ANALOGUE if self._analogue.fullmatch(name) else self.refused.get(name)
        if reason:
            raise ValueError(
                f"{name} cannot be swept: {reason}. `ledgen margin --list` says what can"
            )
        if name not in self.intervals:
            raise unknown("rule", name, self.intervals)
        return self.intervals[name]
