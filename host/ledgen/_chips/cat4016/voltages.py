"""The CAT4016's supply range, input thresholds and pin ratings."""

from ledgen._common.pin_voltages import PinVoltages
from ledgen_gateware.spec import cat4016 as spec

VOLTAGES = PinVoltages(
    supplies=spec.SUPPLY_VOLTS,
    thresholds=lambda supply: (spec.MAX_LOW_SHARE * supply, spec.MIN_HIGH_SHARE * supply),
)
