"""The NCP5612's circuit: two LEDs behind a charge pump."""

from collections.abc import Iterator

from ledgen._circuit.chip_circuit import ChipCircuit, or_nan
from ledgen._circuit.figure import Allowed, Figure
from ledgen._circuit.remedies import Remedy, lower_vf_remedy, resistor_remedy
from ledgen._circuit.resistors import CurrentResistor
from ledgen._circuit.wording import amount
from ledgen_gateware.spec import ncp5612 as spec

from .settings import NCP5612Settings
from .voltages import VOLTAGES

_RBIAS = CurrentResistor("rbias", 300, (spec.MIN_RBIAS, spec.MAX_RBIAS), "Load Current")
_LEDS = 2
_TOLERANCE = 0.01
_PUMP_RATIO = 1.5
_PUMP_STOPS_VOLTS = 4.8
_SINK_VOLTS = 0.4
"""The most that the current mirror drops."""
_THETA_JA = 200
_RATINGS = "Maximum Ratings"


class Ncp5612Circuit(ChipCircuit[NCP5612Settings]):
    chip = "ncp5612"
    part = "NCP5612"
    datasheet = "onsemi NCP5612/D"
    voltages = VOLTAGES

    def figures(self) -> Iterator[Figure]:
        milliamps, _ = spec.led_milliamps(spec.MAX_PULSES, self.settings.rbias)
        # The datasheet's own typical circuit is over this limit by its own table.
        allowed = Allowed("Pin Function", high=30, firm=False)
        note = (
            f"at an rbias of {amount(self.settings.rbias, 'Ω')}, by the datasheet's table. "
            "That reads 3 % above its text, which allows 30 mA an LED and 60 mA in all"
        )
        yield self.figure("current", milliamps, "mA", allowed, note)
        yield self.highest_current(milliamps, _TOLERANCE, "typical, Power Supply", allowed)

        supply, vf = or_nan(self.settings.supply), or_nan(self.settings.led_vf)
        needs = "supply", "led_vf"
        headroom = min(_PUMP_RATIO * supply, _PUMP_STOPS_VOLTS) - vf
        allowed = Allowed("DC/DC Operation", low=_SINK_VOLTS)
        note = f"the pump gives up to {_PUMP_RATIO} × supply, and may stop at {_PUMP_STOPS_VOLTS} V"
        yield self.figure("headroom", headroom, "V", allowed, note, needs=needs)

        ratio = 1 if round(supply - vf, 6) >= _SINK_VOLTS else _PUMP_RATIO
        watts = max(ratio * supply - vf, 0) * _LEDS * milliamps * (1 + _TOLERANCE) / 1000
        note = f"both LEDs at current_max, with the pump at {ratio} ×"
        yield from self.heat(watts, note, needs, Allowed(_RATINGS, high=125), _THETA_JA)

        yield from self.surroundings(Allowed(_RATINGS, -40, 85), Allowed("Power Supply"))
        yield from self.inputs(Allowed("Digital Parameters"), Allowed(_RATINGS))

    def resistor(self) -> CurrentResistor:
        return _RBIAS

    def remedies(self) -> Iterator[Remedy]:
        yield resistor_remedy(_RBIAS, self.settings.rbias)
        yield from super().remedies()
        yield lower_vf_remedy(self.settings.led_vf)


CIRCUIT = Ncp5612Circuit
