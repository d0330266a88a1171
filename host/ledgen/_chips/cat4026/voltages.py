"""The CAT4026's supply range, input thresholds and pin ratings."""

from ledgen._common.pin_voltages import PinVoltages
from ledgen_gateware.spec import cat4026 as spec

# The pins' other rating, 7 V, is never the lower one at these supplies.
VOLTAGES = PinVoltages(
    supplies=(4.5, 5.5),
    thresholds=lambda _: (spec.MAX_LOW_VOLTS, spec.MIN_HIGH_VOLTS),
)
