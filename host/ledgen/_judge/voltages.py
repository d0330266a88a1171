"""Hold the voltages on a chip's pins against its thresholds and ratings, at one shared supply."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ledgen._common.pin_voltages import PinRating, PinVoltages
from ledgen._common.units import format_volts
from ledgen._waveform.analog import AnalogTrace
from ledgen._waveform.signal import HIGH, LOW, Floats, Mask, Signal, Times

from .limits import Fault, Judgement, judge_fault, judge_volts
from .observations import Observations
from .records import Relation, Rule, Verdict

_SETTLED = 0.4, 0.75
"""The part of a stay in which neither the edge before it nor the one after it shows."""
_MIN_SAMPLES_IN_STAY = 4
_NOISE_DEVIATIONS = 4
_SPARE_DEVIATIONS = 1.5
_SCOPE_ERROR = 0.03
"""How far past a rail a scope may show a pin that rests on it, as a share of the supply."""
_OUTPUT_DROP = 0.3
_SUPPLY_STEP = 0.01

_RINGING = (
    "the pin rings past its rating; add a series resistor, or shorten the probe's ground lead"
)
_UNDER_GROUND = (
    "the pin rests below its rating; AC coupling would look like this, so set the scope to DC, "
    "and check the probe's ground"
)
_OVER_SUPPLY = "this can destroy the chip; check the probe's ratio, and then the pin's driver"
_CLIPPED = "the scope's range cuts it off; record it at more volts a division"
_ON_THE_RAIL = "it is past its limit by no more than a scope's error, as a pin on the rail may be"


@dataclass(frozen=True)
class Supplies:
    """Each supply that the chip may have, with its thresholds there."""

    volts: Floats
    low: Floats
    high: Floats
    rating: PinRating | None

    @classmethod
    def of(cls, chip: PinVoltages, given: float | None, output: AnalogTrace | None) -> Self:
        """`output` is a pin that the chip drives to its supply, which shows it."""
        least, most = chip.supplies
        if given is None and output and output.high > least - _OUTPUT_DROP:
            given = output.high
        if given is None:
            volts = np.linspace(least, most, round((most - least) / _SUPPLY_STEP) + 1).round(3)
        else:
            # A supply that is itself too high raises no rating.
            volts = np.array([min(given, most)])
        low, high = np.array([chip.thresholds(max(supply, least)) for supply in volts.tolist()]).T
        return cls(volts, low, high, chip.rating)

    def scope_error(self, allowed: float) -> float:
        """How far a pin on a rail may seem to be past a limit that is `allowed` beyond the rail."""
        return max(_SCOPE_ERROR * float(self.volts.max()) - abs(allowed), 0)


class Readings(NamedTuple):
    """A voltage for each span of time, and how far noise may have moved it."""

    starts: Times
    ends: Times
    volts: Floats
    noise: Floats
    clipped: bool = False
    """The true voltages go further than the scope could show."""


class VoltageRule(NamedTuple):
    """Some readings of one pin, and their limit at each of the possible supplies."""

    pin: str
    name: str
    meaning: str
    relation: Relation
    limits: Floats
    readings: Readings
    advice: str | None = None
    scope_error: float = 0
    """A reading that is past the limit by no more than this, and its noise, is unresolved."""
    title: str | None = None
    """The part's own name for the pin."""

    @property
    def description(self) -> str:
        return f"{self.title or self.pin.upper()} {self.meaning}"

    def judge(self, chip: str) -> Judgement:
        """By the supply that suits this rule best."""
        limit = round(float(self.limits.min() if self.relation == ">=" else self.limits.max()), 3)
        name = f"{self.pin}_{self.name}"
        rule = Rule(chip, name, self.description, self.relation, limit, Verdict.NOT_EXERCISED)
        starts, ends, volts, noise, clipped = self.readings
        doubt = noise + self.scope_error
        judgement = judge_volts(replace(rule, unit="V"), self.pin, starts, ends, volts, doubt)
        rule = judgement.rule
        if rule.violations:
            rule = replace(rule, advice=self.advice)
        elif clipped:
            rule = replace(rule, verdict=Verdict.UNRESOLVED, advice=_CLIPPED)
        elif self.scope_error and rule.verdict is Verdict.UNRESOLVED:
            rule = replace(rule, advice=_ON_THE_RAIL)
        return replace(judgement, rule=rule)

    def suits(self, *, surely: bool) -> Mask:
        """Mark the supplies at which it passes, or with `surely` false, does not fail."""
        sign = 1 if self.relation == ">=" else -1
        doubt = 0 if surely else self.readings.noise + self.scope_error
        worst = (sign * self.readings.volts.round(3) + doubt).min(initial=np.inf)
        suits: Mask = worst >= sign * self.limits.round(3)
        return suits


def level_rules(
    pin: str,
    signal: Signal,
    trace: AnalogTrace,
    supplies: Supplies,
    clock: Signal | None,
    spike: int,
) -> Iterator[VoltageRule]:
    """For an input, which is read only while `clock` is high, and ignores a pulse of `spike`."""
    lows, highs = (_levels(signal, trace, level, clock, spike) for level in (LOW, HIGH))
    yield VoltageRule(pin, "low_level", "low level (VIL)", "<=", supplies.low, lows)
    yield VoltageRule(pin, "high_level", "high level (VIH)", ">=", supplies.high, highs)
    if rating := supplies.rating:
        most, meaning = supplies.volts + rating.above_supply, "high level (supply)"
        error = supplies.scope_error(rating.above_supply)
        yield VoltageRule(pin, "high_level_max", meaning, "<=", most, highs, scope_error=error)


def rating_rules(
    pin: str, signal: Signal, trace: AnalogTrace, supplies: Supplies
) -> Iterator[VoltageRule]:
    """For any pin, whose every sample must lie within the rating."""
    if not (rating := supplies.rating):
        return
    lowest, highest = np.full(len(supplies.volts), rating.lowest), supplies.volts + rating.overshoot
    dips = _peaks(signal, trace, LOW, rating.lowest)
    peaks = _peaks(signal, trace, HIGH, highest.max())
    why_under = why_over = _RINGING
    if trace.low < rating.lowest:
        why_under = _UNDER_GROUND
    if trace.high > highest.max():
        why_over = _OVER_SUPPLY
    under, over = supplies.scope_error(rating.lowest), supplies.scope_error(rating.overshoot)
    yield VoltageRule(pin, "undershoot", "lowest voltage", ">=", lowest, dips, why_under, under)
    yield VoltageRule(pin, "overshoot", "highest voltage", "<=", highest, peaks, why_over, over)


def judge_together(
    rules: Sequence[VoltageRule], supplies: Supplies, observed: Observations
) -> list[Judgement]:
    """Each rule alone, and then whether one supply suits them all."""
    judgements = [rule.judge(observed.chip) for rule in rules]
    if not rules or any(judgement.rule.violations for judgement in judgements):
        return judgements
    maybe = np.array([rule.suits(surely=False) for rule in rules])
    suits = np.array([rule.suits(surely=True) for rule in rules])
    # A rule that is sure of no supply is unresolved already.
    suits = np.where(suits.any(axis=1, keepdims=True), suits, maybe)
    if len(suiting := supplies.volts[suits.all(axis=0)]):
        _note_supply(suiting, supplies, observed)
        return judgements

    least = np.where(suits, supplies.volts, np.inf).min(axis=1)
    most = np.where(suits, supplies.volts, 0).max(axis=1)
    needy, wary = rules[least.argmax()], rules[most.argmin()]
    advice = (
        f"{needy.description} needs a supply of at least {format_volts(least.max())}, "
        f"and {wary.description} one of at most {format_volts(most.min())}; "
        "drive the pins from one logic voltage"
    )
    pins, in_doubt = (needy.pin, wary.pin), bool(maybe.all(axis=0).any())
    fault = Fault("no_supply", "No one supply suits the levels", pins, advice, in_doubt=in_doubt)
    shown = judgements[most.argmin()]
    span = slice(shown.worst, shown.worst + 1)
    return [*judgements, judge_fault(observed.chip, fault, shown.starts[span], shown.ends[span])]


def _note_supply(suiting: Floats, supplies: Supplies, observed: Observations) -> None:
    """Say for which supplies the levels are right, unless they are right for all."""
    needs = [
        f"{words} {format_volts(suiting[end], 2)}"
        for words, end in (("at least", 0), ("at most", -1))
        if round(suiting[end], 1) != round(supplies.volts[end], 1)
    ]
    if needs:
        text = f"the chip's supply is not known; these levels need it to be {' and '.join(needs)}"
        observed.note("supply_unknown", next(iter(observed.traces.values())).times[:1], text)


def _levels(
    signal: Signal, trace: AnalogTrace, level: int, clock: Signal | None, spike: int
) -> Readings:
    """The mean voltage of each stay at a level."""
    starts, ends = _settled(signal, level, clock, max(spike, _MIN_SAMPLES_IN_STAY * trace.step))
    if not len(starts):
        # Pulses that are all too brief to settle still show what they usually reach.
        starts, ends = (times[:1] for times in signal.pulses(level))
        usual = trace.high if level == HIGH else trace.low
        doubt = _NOISE_DEVIATIONS * trace.noise
        return Readings(starts, ends, np.full(len(starts), usual), np.full(len(starts), doubt))
    last = len(trace.times) - 1
    firsts = np.minimum(np.searchsorted(trace.times, starts), last)
    stops = np.minimum(np.searchsorted(trace.times, ends, "right"), last)
    counts = np.maximum(stops - firsts, 1)
    sums = np.add.reduceat(trace.volts, np.column_stack([firsts, stops]).ravel())[::2]
    noise = _NOISE_DEVIATIONS * trace.noise / np.sqrt(counts)
    return Readings(starts, ends, sums.astype(float) / counts, noise)


def _settled(
    signal: Signal, level: int, clock: Signal | None, shortest: int
) -> tuple[Times, Times]:
    """The settled part of each stay at a level that lasts over `shortest`."""
    # Two sorted runs merge many times faster than `np.union1d` hashes them.
    both = signal.times if clock is None else np.append(signal.times, clock.times)
    bounds = np.sort(both, kind="stable")
    bounds = bounds[np.append(True, bounds[1:] != bounds[:-1])]
    lengths = np.diff(bounds, append=signal.end)
    chosen = (signal.at(bounds) == level) & (lengths > shortest)
    # An acknowledge may rest higher than the bits beside it, so each bit is taken alone.
    if clock is not None:
        chosen &= clock.at(bounds) == HIGH
    starts, ends = (bounds[chosen] + (lengths[chosen] * s).astype(np.int64) for s in _SETTLED)
    return starts, ends


def _peaks(signal: Signal, trace: AnalogTrace, side: int, limit: float) -> Readings:
    """The furthest voltage to one side between each two edges, less any harmless noise."""
    firsts = np.append(0, np.searchsorted(trace.times[:-2], signal.changes))
    firsts = firsts[np.append(True, firsts[1:] != firsts[:-1])]
    starts, ends = trace.times[firsts], trace.times[np.append(firsts[1:], -1)]
    furthest, sign, rest = (np.maximum, 1, trace.high) if side else (np.minimum, -1, trace.low)
    peaks = furthest.reduceat(trace.volts, firsts).astype(float)

    # Among so many samples, noise alone goes about this far.
    reach = trace.noise * (math.sqrt(2 * math.log(len(trace.volts))) + _SPARE_DEVIATIONS)
    beyond = sign * (peaks - rest)
    is_noise = (beyond > 0) & (beyond <= reach)
    noise = trace.noise * np.where(beyond > reach, _NOISE_DEVIATIONS, 1)
    # Noise that crosses the limit could hide a spike, so it can neither pass nor fail.
    is_unclear = is_noise & (sign * rest <= sign * limit) & (sign * peaks > sign * limit)
    volts, noise = np.where(is_noise & ~is_unclear, rest, peaks), np.where(is_unclear, reach, noise)
    return Readings(starts, ends, volts, noise, side in trace.clipped)
