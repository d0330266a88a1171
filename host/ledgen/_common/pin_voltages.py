"""What a chip's datasheet says of its supply, and of the voltages on its logic pins."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple


class PinRating(NamedTuple):
    """The volts beyond which a logic pin may be damaged."""

    lowest: float = -0.3
    above_supply: float = 0.3
    """How far above the supply a pin may rest."""
    overshoot: float = 0.3
    """How far above the supply it may go for a moment."""


@dataclass(frozen=True, kw_only=True)
class PinVoltages:
    """A chip's figures, in volts."""

    supplies: tuple[float, float]
    """The least and the most that the chip works from."""
    thresholds: Callable[[float], tuple[float, float]]
    """VIL and VIH at a supply: an input is sure to read low up to one, and high from the other."""
    rating: PinRating | None = field(default_factory=PinRating)
    """None if the datasheet gives none."""
