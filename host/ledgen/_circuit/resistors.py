"""The E96 series, and the choice of the resistor that sets a chip's current."""

from decimal import ROUND_CEILING, Context
from typing import NamedTuple

from ledgen_gateware.spec.ranges import number

from .figure import DECIMALS

_E96 = [round(100 * 10 ** (step / 96)) for step in range(96)]


def e96(low: float, high: float) -> list[float]:
    """The values from `low` to `high` ohms, in order. A whole one is an `int`."""
    values = (digits * 10**decade / 100 for decade in range(9) for digits in _E96)
    return [int(ohms) if ohms.is_integer() else ohms for ohms in values if low <= ohms <= high]


class CurrentResistor(NamedTuple):
    """A resistor that sets an LED's current to `volts` divided by its resistance."""

    key: str
    volts: float
    ohms: tuple[float, float]
    """The least and the most that the chip takes."""
    source: str

    def milliamps(self, ohms: float) -> float:
        return round(1000 * self.volts / ohms, DECIMALS)

    def choose(self, part: str, milliamps: float) -> float:
        """The E96 value that gives the most current up to `milliamps`."""
        values = e96(*self.ohms)
        least, most = self.milliamps(values[-1]), self.milliamps(self.ohms[0])
        # The least is rounded up, so that the number in the message is one that works.
        least = float(Context(3, ROUND_CEILING).create_decimal(str(least)))
        number(f"the {part}'s current", milliamps, least, float(f"{most:.4g}"), "mA")
        return next(ohms for ohms in values if self.milliamps(ohms) <= milliamps)
