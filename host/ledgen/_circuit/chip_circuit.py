"""The form in which a chip hands the review its circuit, and the figures that all chips share."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Generic, Self, TypeVar

from ledgen._common.chip_settings import ChipSettings
from ledgen._common.pin_voltages import PinVoltages

from .figure import DECIMALS, Allowed, Cure, Figure, FigureVerdict
from .remedies import Remedy, ambient_remedy, supply_remedy
from .resistors import CurrentResistor
from .wording import amount

FPGA_VOLTS = 3.3
_FPGA_PIN = Allowed("iCE40 ratings", high=3.6)
"""From Lattice's iCE40 HX datasheet, Absolute Maximum Ratings."""

_Settings = TypeVar("_Settings", bound=ChipSettings)


def or_nan(value: float | None) -> float:
    """Lets a formula run without an input. `ChipCircuit.figure` drops what it then gives."""
    return math.nan if value is None else value


class ChipCircuit(Generic[_Settings]):
    """One chip as a rig describes it. The review makes others, to try out each cure."""

    chip: ClassVar[str]
    part: str
    datasheet: str
    voltages: PinVoltages

    def __init__(self, settings: _Settings, ambient: float) -> None:
        self.settings = settings
        self.ambient = ambient

    @classmethod
    def in_rig(cls, rig: Any) -> Self:
        return cls(getattr(rig, cls.chip), rig.ambient)

    def figures(self) -> Iterator[Figure]:
        raise NotImplementedError

    def resistor(self) -> CurrentResistor:
        raise NotImplementedError

    def remedies(self) -> Iterator[Remedy]:
        """Each thing that the user could change. The review finds out which figures it cures."""
        yield supply_remedy(self.settings.supply, self.voltages.supplies)
        yield [Cure("level_shifter", True, "shift the levels, both ways")]
        yield ambient_remedy(self.ambient)

    def alternatives(self) -> Mapping[str, "ChipCircuit[_Settings]"]:
        """The circuit with each other part that may take the chip's place, by the part's name."""
        return {}

    @property
    def stops_the_bench(self) -> bool:
        """Whether a failing figure fails the doctor, and keeps the self-test from lighting it."""
        return True

    def figure(
        self,
        name: str,
        value: float | None,
        unit: str,
        allowed: Allowed,
        note: str = "",
        *,
        needs: Sequence[str] = (),
        limit_needs: Sequence[str] = (),
    ) -> Figure:
        """Judge a value. `needs` are the keys that it rests on, and `limit_needs` its limit's."""
        if self._missing(needs):
            value, note = None, ""
        elif value is not None:
            value = round(value, DECIMALS)
        if allowed.unknown:
            note = f"the part file gives no {allowed.unknown}{'; ' if note else ''}{note}"
        lacks_limit = allowed.unknown or self._missing(limit_needs)
        known = Allowed(allowed.source) if lacks_limit else allowed
        relation, limit, margin = known.nearest(value)

        if (missing := self._missing([*needs, *limit_needs])) or allowed.unknown:
            verdict = FigureVerdict.NOT_CHECKED
        elif margin is not None and (margin > 0 or (margin == 0 and not allowed.strict)):
            verdict = FigureVerdict.PASS
        elif margin is not None and allowed.firm:
            verdict = FigureVerdict.FAIL
        else:
            verdict = FigureVerdict.NOTE
        return Figure(
            chip=self.chip,
            part=self.part,
            name=name,
            value=value,
            unit=unit,
            relation=relation,
            limit=limit,
            margin=margin,
            verdict=verdict,
            datasheet=self.datasheet,
            source=allowed.source,
            second_hand=allowed.second_hand and verdict is not FigureVerdict.NOT_CHECKED,
            note=note,
            missing=missing,
        )

    def _missing(self, keys: Sequence[str]) -> tuple[str, ...]:
        return tuple(key for key in dict.fromkeys(keys) if not self.is_given(key))

    def is_given(self, key: str) -> bool:
        return getattr(self.settings, key) is not None

    def highest_current(
        self, nominal: float, share: float, cited: str, allowed: Allowed, needs: Sequence[str] = ()
    ) -> Figure:
        """`share` is the tolerance, and `cited` says where that is from."""
        low, high = nominal * (1 - share), nominal * (1 + share)
        note = f"{amount(low, 'mA')} to {amount(high, 'mA')}, at ±{100 * share:g} %"
        note += f" ({cited})" if cited else ""
        return self.figure("current_max", high, "mA", allowed, note if share else "", needs=needs)

    def heat(
        self,
        watts: float,
        note: str,
        needs: Sequence[str],
        junction: Allowed,
        theta_ja: float | None,
    ) -> Iterator[Figure]:
        """`theta_ja` is the datasheet's, if it gives one."""
        theta = or_nan(self.settings.theta_ja or theta_ja)
        theta_needs = () if theta_ja else ("theta_ja",)
        if junction.high is None:
            junction = junction._replace(unknown="max_junction")
        rise = or_nan(junction.high) - self.ambient
        if math.isnan(theta) and watts > 0 and rise > 0:
            note += f"; that needs a theta_ja of at most {amount(rise / watts, '°C/W')}"
        allowed = junction._replace(high=max(rise, 0) / theta)
        yield self.figure(
            "dissipation", watts, "W", allowed, note, needs=needs, limit_needs=theta_needs
        )
        celsius = self.ambient + theta * watts
        needs = (*needs, *theta_needs)
        note = f"at the datasheet's {theta:g} °C/W, since the rig gives no theta_ja"
        note = "" if self.settings.theta_ja else note
        yield self.figure("junction", celsius, "°C", junction, note, needs=needs)

    def surroundings(self, ambient: Allowed, supply: Allowed) -> Iterator[Figure]:
        """`supply` takes its range from `voltages`."""
        if ambient.high is not None:
            yield self.figure("ambient", self.ambient, "°C", ambient)
        low, high = self.voltages.supplies
        allowed = supply._replace(low=low, high=high)
        yield self.figure("supply", self.settings.supply, "V", allowed, needs=["supply"])

    def inputs(self, threshold: Allowed, rating: Allowed, note: str = "") -> Iterator[Figure]:
        """Whether the FPGA's high reads as high, and does no harm. `voltages` gives the limits."""
        voltages, supply = self.voltages, or_nan(self.settings.supply)
        shifted = self.settings.level_shifter
        high, needs = (supply, ["supply"]) if shifted else (FPGA_VOLTS, [])

        at_each_end = {voltages.thresholds(end)[1] for end in voltages.supplies}
        limit_needs = ["supply"] if len(at_each_end) > 1 else []
        _, least = voltages.thresholds(self.settings.supply or voltages.supplies[0])
        allowed = threshold._replace(low=least)
        yield self.figure(
            "input_high", high, "V", allowed, note, needs=needs, limit_needs=limit_needs
        )

        if voltages.rating is None:
            allowed = rating._replace(unknown="input rating")
            yield self.figure("input_max", high, "V", allowed, needs=needs)
        else:
            allowed = rating._replace(high=supply + voltages.rating.above_supply)
            yield self.figure("input_max", high, "V", allowed, needs=needs, limit_needs=["supply"])

    def push_pull_output(self, pin: str) -> Figure:
        """What a pin that swings to the chip's supply puts on the FPGA's."""
        if self.settings.level_shifter:
            return self.figure("output_high", FPGA_VOLTS, "V", _FPGA_PIN)
        note = f"{pin} puts the chip's supply on the FPGA's pin"
        supply = self.settings.supply
        return self.figure("output_high", supply, "V", _FPGA_PIN, note, needs=["supply"])

    def open_drain_output(self, pins: str) -> Figure:
        note = f"pull {pins} up to {FPGA_VOLTS} V at the FPGA, and never to 5 V"
        return self.figure("output_high", None, "V", _FPGA_PIN, note)
