"""The circuit of one chip of the chain, as its part file describes it."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property

from ledgen._circuit.chip_circuit import ChipCircuit, or_nan
from ledgen._circuit.figure import Allowed, Figure
from ledgen._circuit.remedies import (
    Remedy,
    lower_vf_remedy,
    nearest_first,
    remedy,
    resistor_remedy,
    tenths,
)
from ledgen._circuit.resistors import CurrentResistor, e96
from ledgen._circuit.wording import amount
from ledgen._common.chip_settings import LOW_VOLTAGE

from .part import shipped_parts
from .settings import LED_OHMS, CAT4016Settings
from .voltages import voltages_of

_KEYS_FOR_ANY_PART = "supply", "theta_ja", "level_shifter", "led_supply", "led_vf", "led_ohms"


class Cat4016Circuit(ChipCircuit[CAT4016Settings]):
    """A part either sinks a constant current, or only switches LEDs that each have a resistor."""

    chip = "cat4016"

    def __init__(self, settings: CAT4016Settings, ambient: float) -> None:
        super().__init__(settings, ambient)
        self._part = settings.datasheet
        self._outputs = self._part.outputs
        self.part, self.datasheet = self._part.name, self._part.source
        self.voltages = voltages_of(self._part, settings.supply)
        self._rail = "supply" if self._outputs.are_push_pull else "led_supply"

    def figures(self) -> Iterator[Figure]:
        outputs, part = self._outputs, self._part
        yield from self._regulated() if outputs.rset_volts else self._switched()

        ambient = self._allowed("heat", "ambient", *part.heat.ambient)
        yield from self.surroundings(ambient, self._allowed("", "supply"))
        supply = self.settings.supply
        between = supply and part.columns[0] < supply < part.columns[-1]
        between = between and supply not in part.columns
        threshold = self._allowed("levels", "high")
        if part.thresholds_at(part.supply[0]) is None:
            threshold = threshold._replace(unknown="input threshold")
        yield from self.inputs(
            threshold,
            self._allowed("levels", "above_supply"),
            "the limit is interpolated between the datasheet's supplies" if between else "",
        )
        yield self.push_pull_output(part.pin("sout"))

    def _regulated(self) -> Iterator[Figure]:
        settings, outputs = self.settings, self._outputs
        milliamps = or_nan(settings.milliamps)
        needs = ["rset"]
        rated = self._allowed("outputs", "max_current", outputs.min_current, outputs.max_current)
        note = f"at an rset of {amount(or_nan(settings.known_rset), 'Ω')}"
        yield self.figure("current", milliamps, "mA", rated, note, needs=needs)

        spread = (outputs.tolerance or 0) + (outputs.matching or 0)
        least, most = milliamps * (1 - spread), milliamps * (1 + spread)
        # The range is that of the setting, so the tolerance may carry the current past it.
        tolerance = self._allowed("outputs", "tolerance")
        allowed = rated._replace(
            low=None,
            firm=False,
            second_hand=rated.second_hand or tolerance.second_hand,
            unknown="" if spread else "tolerance",
        )
        yield self.highest_current(milliamps, spread, tolerance.source, allowed, needs)
        if settings.budget_ma and spread:
            note = "budget_ma is nominal, so the chain's mean current may be this much"
            yield self.figure(
                "budget_max", settings.budget_ma * (1 + spread), "mA", tolerance, note
            )
        yield from self._total(most, needs)

        kilohms = (settings.led_ohms or 0) / 1000
        if kilohms:
            yield self._headroom(self._spare_volts - most * kilohms, needs)
        else:
            yield self._headroom(self._spare_volts, [])
        yield from self._led_pin()

        # A resistor takes more of the voltage as the current rises, so the chip's heat has a peak.
        worst = min(max(self._spare_volts / 2 / kilohms, least), most) if kilohms else most
        volts = max(self._spare_volts - worst * kilohms, 0)
        lit = min(self._part.bits, (settings.budget_ma or math.inf) / milliamps)
        note = f"one chip, with {lit:.3g} outputs at {amount(worst, 'mA')} and {amount(volts, 'V')}"
        if lit < self._part.bits:
            note += ", which is all that budget_ma allows"
        yield from self._heat(lit * worst * volts / 1000, note, [*needs, self._rail, "led_vf"])

    def _switched(self) -> Iterator[Figure]:
        needs = [self._rail, "led_vf", "led_ohms"]
        volts = max(self._spare_volts, 0)
        milliamps = 1000 * volts / or_nan(self.settings.led_ohms)
        rated = self._allowed("outputs", "max_current", high=self._outputs.max_current)
        note = f"({self._rail} - led_vf) / led_ohms; the output's own drop can only lower it"
        yield self.figure("current", milliamps, "mA", rated, note, needs=needs)
        yield self.figure("current_max", milliamps, "mA", rated, needs=needs)
        yield from self._total(milliamps, needs)
        yield self._headroom(self._spare_volts, [])
        yield from self._led_pin()

        # An output takes the most power when its resistance equals that of the LED's resistor.
        watts = self._part.bits * volts * milliamps / 4 / 1000
        note = f"one chip, with {self._part.bits} outputs lit, whatever their own resistance"
        yield from self._heat(watts, note, needs)

    @cached_property
    def _spare_volts(self) -> float:
        """What an LED leaves for its output and its resistor."""
        return or_nan(getattr(self.settings, self._rail)) - or_nan(self.settings.led_vf)

    def _total(self, milliamps: float, needs: list[str]) -> Iterator[Figure]:
        if limit := self._outputs.chip_current:
            allowed = self._allowed("outputs", "chip_current", high=limit)
            note = f"one chip, with all {self._part.bits} outputs lit"
            total = self._part.bits * milliamps
            yield self.figure("current_total", total, "mA", allowed, note, needs=needs)

    def _headroom(self, volts: float, needs: list[str]) -> Figure:
        outputs, needs = self._outputs, [*needs, self._rail, "led_vf"]
        if not outputs.headroom:
            allowed = self._allowed("outputs", "headroom", low=0)._replace(strict=True)
            note = "the part file does not say how much an output needs, so leave some to spare"
            return self.figure("headroom", volts, "V", allowed, note, needs=needs)

        # The row at or above the current, or else the last, which asks for the most.
        currents = outputs.headroom_at
        row = bisect_left(currents[:-1], self.settings.milliamps or math.inf)
        allowed = self._allowed("outputs", "headroom", low=outputs.headroom[row])
        note = f"the limit is the one for {amount(currents[row], 'mA')}" if currents else ""
        return self.figure("headroom", volts, "V", allowed, note, needs=needs)

    def _led_pin(self) -> Iterator[Figure]:
        """An output that is off rises towards the LEDs' supply."""
        volts = self.settings.led_supply
        if not self._outputs.are_push_pull:
            allowed = self._allowed("outputs", "max_volts", high=self._outputs.max_volts)
            yield self.figure("led_supply", volts, "V", allowed, needs=["led_supply"])
        elif volts and volts != self.settings.supply:
            note = "not used: the outputs swing only to the chip's supply, so feed the LEDs from it"
            yield self.figure("led_supply", volts, "V", self._allowed("", "supply"), note)

    def _heat(self, watts: float, note: str, needs: list[str]) -> Iterator[Figure]:
        heat = self._part.heat
        junction = self._allowed("heat", "max_junction", high=heat.max_junction)
        return self.heat(watts, note, needs, junction, max(heat.theta_ja, default=None))

    def _allowed(
        self, table: str, key: str, low: float | None = None, high: float | None = None
    ) -> Allowed:
        sources = self._part.sources
        source = sources.get(key) or sources.get(table, "")
        return Allowed(source, low, high, second_hand=self._part.is_second_hand(table, key))

    def is_given(self, key: str) -> bool:
        return bool(self.settings.known_rset) if key == "rset" else super().is_given(key)

    def resistor(self) -> CurrentResistor:
        outputs = self._outputs
        if outputs.rset_volts:
            source = self._allowed("outputs", "rset_volts").source
            return CurrentResistor("rset", outputs.rset_volts, outputs.rset_range, source)
        if not self._spare_volts > 0:
            raise ValueError(
                f"the {self.part}'s current is set by a resistor in series with each LED: "
                f"give {self._rail} and a lower led_vf under [{self.chip}] in the rig file"
            )
        least = max(1000 * self._spare_volts / (outputs.max_current or math.inf), LED_OHMS[0])
        return CurrentResistor("led_ohms", self._spare_volts, (least, LED_OHMS[1]), "")

    def remedies(self) -> Iterator[Remedy]:
        settings = self.settings
        lowest, highest = LOW_VOLTAGE
        volts = tenths(lowest, self._outputs.max_volts or highest)
        volts = nearest_first(volts, settings.led_supply)
        yield remedy("led_supply", volts, "V", "feed the LEDs from {}")
        ohms = nearest_first(e96(*self._useful_led_ohms()), settings.led_ohms or 0)
        yield remedy("led_ohms", ohms, "Ω", "put {} in series with each LED")
        if self._outputs.rset_volts and settings.milliamps:
            full = round(self._part.bits * settings.milliamps)
            budgets = sorted({int(float(f"{each:.2g}")) for each in range(1, full)}, reverse=True)
            yield remedy("budget_ma", budgets, "mA", "limit the chain's mean current to {}")
            yield resistor_remedy(self.resistor(), settings.known_rset)
        yield from super().remedies()
        yield lower_vf_remedy(settings.led_vf)

    def _useful_led_ohms(self) -> tuple[float, float]:
        """Beside a constant current, a larger one would leave the output no voltage at all."""
        least, most = LED_OHMS
        if self._outputs.rset_volts and self.settings.milliamps and self._spare_volts > 0:
            most = min(most, math.ceil(1000 * self._spare_volts / self.settings.milliamps))
        return least, most

    def alternatives(self) -> dict[str, "Cat4016Circuit"]:
        """Each shipped part in this one's place, and this one by its own name."""
        kept = {key: getattr(self.settings, key) for key in _KEYS_FOR_ANY_PART}
        others = {
            name: Cat4016Circuit(CAT4016Settings(part=name, **kept), self.ambient)
            for name in shipped_parts()
        }
        return others | {self.part.lower(): self}


CIRCUIT = Cat4016Circuit
