"""The voltages that a chip can take, which the checker and the circuit review both judge by."""

import math
from typing import NamedTuple


class Ratings(NamedTuple):
    """A chip's supply range, and what its inputs survive. All are in volts."""

    supply: tuple[float, float]
    above_supply: float = 0.3
    """How far above the supply an input may rest. It is infinite if the datasheet does not say."""
    overshoot: float = 0.0
    """How much higher still an input may go for a moment."""
    ceiling: float = math.inf
    """The most on an input, whatever the supply."""
    lowest_input: float = -0.3

    def highest_input(self, supply: float) -> float:
        return min(supply + self.above_supply, self.ceiling)
