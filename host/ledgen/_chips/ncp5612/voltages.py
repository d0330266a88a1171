"""The NCP5612's supply range, input thresholds and pin ratings."""

from ledgen._common.pin_voltages import PinRating, PinVoltages
from ledgen_gateware.spec import ncp5612 as spec

VOLTAGES = PinVoltages(
    supplies=spec.SUPPLY_VOLTS,
    thresholds=lambda _: (spec.MAX_LOW_VOLTS, spec.MIN_HIGH_VOLTS),
    rating=PinRating(above_supply=0),
)
