"""The CAT4026's circuit: six strings, each with a transistor and a resistor outside the chip."""

import math
from collections.abc import Iterator

from ledgen._circuit.chip_circuit import ChipCircuit, or_nan
from ledgen._circuit.figure import Allowed, Cure, Figure
from ledgen._circuit.remedies import Remedy
from ledgen._circuit.resistors import CurrentResistor, e96
from ledgen._circuit.wording import amount

from .settings import RSET_OHMS, RSET_VOLTS, CAT4026Settings
from .voltages import VOLTAGES

_RSET = CurrentResistor("rset", RSET_VOLTS, RSET_OHMS, "Table 4")
_STRINGS = 6
_TOLERANCE = 0.03
"""Of the voltage on RSET, and of OCA's threshold."""
_OCA_VOLTS = 1.0
_CATHODE_VOLTS = 3
"""The feedback holds the lowest cathode here."""
_MOST_BASE_MILLIAMPS = 5
_OWN_MILLIAMPS = 16 - _STRINGS * 0.8
"""Table 4's quiescent current, less the base currents that it includes."""
_THETA_JA = 79
_UNKNOWN_PAIR = math.nan, math.nan


class Cat4026Circuit(ChipCircuit[CAT4026Settings]):
    chip = "cat4026"
    part = "CAT4026"
    datasheet = "onsemi CAT4026/D"
    voltages = VOLTAGES

    def figures(self) -> Iterator[Figure]:
        yield from self._strings()
        yield self._oca_trip()

        milliamps = _OWN_MILLIAMPS + _STRINGS * _MOST_BASE_MILLIAMPS
        watts = or_nan(self.settings.supply) * milliamps / 1000
        note = f"of the chip alone, with the full {_MOST_BASE_MILLIAMPS} mA from each BASE pin"
        junction = Allowed("Tables 1 and 2", high=150)
        yield from self.heat(watts, note, ["supply"], junction, _THETA_JA)

        yield from self.surroundings(Allowed("Table 3", -40, 85), Allowed("Table 3"))
        yield from self.inputs(Allowed("Table 4"), Allowed("Table 1"), "the limit is only typical")
        yield self.open_drain_output("FLT-OCA and FLT-SCA")

    def _strings(self) -> Iterator[Figure]:
        """The transistors and the LEDs' supply are the user's, so the datasheet sets no limits."""
        milliamps = _RSET.milliamps(or_nan(self.settings.rset))
        most = milliamps * (1 + _TOLERANCE)
        note = f"each transistor needs a gain of at least {most / _MOST_BASE_MILLIAMPS:.3g}"
        yield self.figure("current", milliamps, "mA", Allowed("Table 4"), note, needs=["rset"])
        yield self.highest_current(milliamps, _TOLERANCE, "", Allowed("Table 4"), ["rset"])

        lowest, highest = self.settings.string_vf or _UNKNOWN_PAIR
        note = f"to hold it, the LEDs' supply must reach {amount(highest + _CATHODE_VOLTS, 'V')}"
        source = Allowed("VCS pin")
        yield self.figure("headroom", _CATHODE_VOLTS, "V", source, note, needs=["string_vf"])

        watts = (_CATHODE_VOLTS + highest - lowest - RSET_VOLTS) * most / 1000
        note = "the hottest, on the lowest string, at current_max: compare it with its own rating"
        needs = "rset", "string_vf"
        yield self.figure("transistor", watts, "W", Allowed("Shorted LED"), note, needs=needs)

    def _oca_trip(self) -> Figure:
        upper, lower = self.settings.oca_divider or _UNKNOWN_PAIR
        _, highest = self.settings.string_vf or _UNKNOWN_PAIR
        nominal = _OCA_VOLTS * (upper + lower) / lower
        note = (
            f"the lowest of {amount(nominal, 'V')} ±{100 * _TOLERANCE:g} %; "
            "the limit is the highest string and its headroom"
        )
        return self.figure(
            "oca_trip",
            nominal * (1 - _TOLERANCE),
            "V",
            Allowed("Table 4", low=highest + _CATHODE_VOLTS, strict=True),
            note,
            needs=["oca_divider"],
            limit_needs=["string_vf"],
        )

    def resistor(self) -> CurrentResistor:
        return _RSET

    def remedies(self) -> Iterator[Remedy]:
        yield from super().remedies()
        if self.settings.oca_divider:
            upper, lower = self.settings.oca_divider
            yield [
                Cure("oca_divider", (ohms, lower), f"fit {amount(ohms, 'Ω')} as Ra")
                for ohms in e96(upper, math.inf)
            ]


CIRCUIT = Cat4026Circuit
