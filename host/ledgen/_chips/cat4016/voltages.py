"""A part's supply range, input thresholds and pin ratings."""

from ledgen._common.pin_voltages import PinRating, PinVoltages

from .part import Part


def voltages_of(part: Part, supply: float | None) -> PinVoltages:
    """Where the part gives no thresholds, only the rails themselves are sure to be read."""
    levels = part.levels[part.column_at(supply)]
    below, above = levels.below_ground, levels.above_supply
    return PinVoltages(
        supplies=part.supply,
        thresholds=lambda volts: part.thresholds_at(volts) or (0, volts),
        rating=None if below is None or above is None else PinRating(0 - below, above, above),
    )
