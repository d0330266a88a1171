"""The NCP5623's circuit: three LEDs from the chip's own supply into its current sinks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ledgen._circuit.chip_circuit import ChipCircuit, or_nan
from ledgen._circuit.figure import Allowed, Cure, Figure
from ledgen._circuit.remedies import Remedy, lower_vf_remedy, resistor_remedy
from ledgen._circuit.resistors import CurrentResistor
from ledgen._circuit.wording import amount
from ledgen._common.values import is_default
from ledgen_gateware.spec import ncp5623 as spec

from .settings import NCP5623Settings
from .voltages import VOLTAGES

_VOLTS = spec.CURRENT_GAIN * spec.REFERENCE_VOLTS
_RATED_OHMS = 1000 * _VOLTS / spec.MAX_LED_MILLIAMPS, spec.MAX_RBIAS
_RBIAS = CurrentResistor("rbias", _VOLTS, _RATED_OHMS, "Equation 2")
_LEDS = len(spec.PWM_REGISTERS)
_TOLERANCE = 0.03
_THETA_JA = 170
_RATINGS = "Maximum Ratings"


class Ncp5623Circuit(ChipCircuit[NCP5623Settings]):
    chip = "ncp5623"
    part = "NCP5623"
    datasheet = "onsemi NCP5623/D"
    voltages = VOLTAGES

    def figures(self) -> Iterator[Figure]:
        milliamps = spec.led_milliamps(spec.MAX_VALUE, self.settings.rbias)
        each = Allowed("Pin Assignment", high=spec.MAX_LED_MILLIAMPS)
        note = f"at an rbias of {amount(self.settings.rbias, 'Ω')}, and the highest step"
        yield self.figure("current", milliamps, "mA", each, note)
        yield self.highest_current(milliamps, _TOLERANCE, "typical, Power Supply", each)
        total = Allowed("Features", high=spec.MAX_TOTAL_MILLIAMPS)
        yield self.figure("current_total", _LEDS * milliamps, "mA", total)

        drops = [or_nan(self.settings.supply) - vf for vf in self._forward_volts()]
        needs = "supply", "led_vf"
        # Only the NCP5623C has the other address, and its pump can light an LED above the supply.
        is_plain = self.settings.address == spec.ADDRESSES[0]
        allowed = Allowed("Pin Assignment", low=0, strict=True, firm=is_plain)
        note = "the datasheet does not say how much the sinks need, so leave some to spare"
        yield self.figure("headroom", min(drops), "V", allowed, note, needs=needs)

        watts = sum(max(drop, 0) for drop in drops) * milliamps * (1 + _TOLERANCE) / 1000
        note = (
            "all three LEDs at current_max. Headroom and heat are for the plain part, "
            "and not for the B or the C, which have a charge pump"
        )
        yield from self.heat(watts, note, needs, Allowed(_RATINGS, high=125), _THETA_JA)

        yield from self.surroundings(Allowed(_RATINGS, -40, 85), Allowed("Power Supply"))
        yield from self.inputs(Allowed("Digital Parameters"), Allowed(_RATINGS))
        yield self.open_drain_output("SCL and SDA")

    def _forward_volts(self) -> Sequence[float]:
        vf = self.settings.led_vf
        return vf if isinstance(vf, Sequence) else [or_nan(vf)] * _LEDS

    def resistor(self) -> CurrentResistor:
        return _RBIAS

    def remedies(self) -> Iterator[Remedy]:
        yield resistor_remedy(_RBIAS, self.settings.rbias)
        yield from super().remedies()
        if self.settings.led_vf is not None:
            present = self._forward_volts()
            yield [
                Cure(key, tuple(min(vf, most) for vf in present), f"{text} at most")
                for key, most, text in lower_vf_remedy(max(present))
                if not isinstance(most, tuple)
            ]

    @property
    def stops_the_bench(self) -> bool:
        """A small Rbias alone has always been allowed, since the driver refuses its top steps."""
        bare = replace(self.settings, supply=None, led_vf=None, theta_ja=None, level_shifter=False)
        return self.settings != bare or not is_default(self.ambient)


CIRCUIT = Ncp5623Circuit
