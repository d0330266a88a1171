"""The E96 series, and the choice of the resistor that sets a chip's current."""

from typing import NamedTuple

from ledgen_gateware.spec.ranges import number

from .figure import DECIMALS
from .wording import amount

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
        most, least = (float(f"{self.milliamps(ohms):.4g}") for ohms in self.ohms)
        number(f"the {part}'s current", milliamps, least, most, "mA")
        if not values:
            raise ValueError(f"the {part} takes no E96 value: check its range of currents")
        if (faintest := self.milliamps(values[-1])) > milliamps:
            raise ValueError(
                f"every E96 value that the {part} takes gives more than {milliamps:g} mA: "
                f"fit the largest, {amount(values[-1], 'Ω')}, for {faintest:.4g} mA"
            )
        return next(ohms for ohms in values if self.milliamps(ohms) <= milliamps)
