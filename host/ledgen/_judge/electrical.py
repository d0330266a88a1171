"""What only an oscilloscope shows: how fast a pin's edges are, and at which voltages it rests."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ledgen._common.units import SECOND, format_percent, format_time, format_volts, round_above
from ledgen._waveform.analog import AnalogTrace, Swings
from ledgen._waveform.signal import HIGH, LOW, Floats, Signal, Times

from .limits import Judgement, Limit, judge, judge_volts
from .observations import Observations
from .records import Relation, Rule, Verdict

_SETTLED = 0.4, 0.75
"""The part of a stay in which neither the edge before it nor the one after it shows."""
_MIN_SAMPLES_IN_STAY = 4
_SAMPLES_IN_EDGE = 4
_SAMPLES_TO_SURVEY = 100_000
_NOISE_DEVIATIONS = 4
_POWER_UP_EDGES = 100
"""A first rise that takes this many times the limit is the supply coming up."""
_OVERSHOOT_VOLTS = 0.3


@dataclass(frozen=True)
class Inputs:
    """What a chip asks of the voltages on its input pins."""

    pins: tuple[str, ...]
    low: float
    """VIL, the highest voltage that is sure to read as low."""
    high: float
    """VIH, the lowest voltage that is sure to read as high."""
    supply: tuple[float, float] | None = None
    """The range of the chip's supply, if no input may exceed it."""
    scales_with_supply: bool = False
    """`low` and `high` are shares of the supply, and not volts."""
    output: str | None = None
    """A pin that the chip drives to its supply, and so shows it."""
    edge_time: int | None = None
    edge_shares: tuple[float, ...] = ()
    """Edges are timed between these shares of the high level, or else from VIL to VIH."""
    between_edges: tuple[Limit, ...] = ()
    """These run from the end of one edge to the start of another, so a slow edge shortens them."""
    clock: str | None = None
    """The other pins are read only while this one is high."""
    spike: int = 0


class VoltageLine(NamedTuple):
    label: str
    volts: float


class ScopedPin(NamedTuple):
    """A pin's voltage, and the thresholds that it was judged against."""

    trace: AnalogTrace
    levels: list[VoltageLine]
    edges: list[VoltageLine]
    swings: Swings | None = None
    """Its edges, if the chip limits their time."""


def judge_inputs(
    inputs: Inputs,
    signals: Mapping[str, Signal],
    traces: Mapping[str, AnalogTrace],
    observed: Observations,
) -> tuple[list[Judgement], dict[str, ScopedPin]]:
    """Judge each input that has a trace. The mappings go by pin, without the chip's prefix."""
    judgements: list[Judgement] = []
    scoped = {pin: ScopedPin(trace, [], []) for pin, trace in traces.items() if not trace.inverted}
    supply = _supply(inputs, scoped)
    low, high = inputs.low, inputs.high
    if inputs.scales_with_supply and supply:
        low, high = low * supply[1], high * supply[0]

    for pin in inputs.pins:
        if pin not in traces or pin not in signals:
            continue
        trace = traces[pin]
        if trace.inverted:
            text = "a probe is behind an inverter, so its edges and voltages are not judged"
            observed.note("inverted_probe", trace.times[:1], text)
            continue
        levels = [VoltageLine("VIL", low), VoltageLine("VIH", high)]
        band = [VoltageLine(format_percent(s), s * trace.high) for s in inputs.edge_shares]
        scoped[pin] = ScopedPin(trace, levels, band)
        if inputs.edge_time:
            swings = trace.swings(*sorted(threshold.volts for threshold in band or levels))
            scoped[pin] = ScopedPin(trace, levels, band, swings)
            judgements += _judge_edges(pin, scoped[pin], swings, inputs.edge_time, observed)

        clock = signals.get(inputs.clock or "") if pin != inputs.clock else None
        shortest = max(inputs.spike, _MIN_SAMPLES_IN_STAY * _step(trace))
        for level, rule in _level_rules(observed.chip, pin, low, high, supply):
            starts, ends = _settled(signals[pin], level, clock, shortest)
            judgements.append(judge_volts(rule, pin, starts, ends, *_means(trace, starts, ends)))

    judged = [scoped[pin].trace for pin in inputs.pins if pin in scoped]
    if judged and supply and supply[0] < supply[1]:
        _note_supply(inputs, supply, judged, observed)
    return judgements, scoped


def between_edges(
    limit: Limit, starts: Times, ends: Times, scoped: Mapping[str, ScopedPin]
) -> tuple[Times, Times]:
    """Move each start to where its edge is over, and each end to where its edge begins."""
    opening, closing = (scoped.get(pin) for pin in (limit.pins[0], limit.pins[-1]))
    if opening:
        _, starts = _edges_around(starts, opening)
    if closing:
        ends, _ = _edges_around(ends, closing)
    return starts, np.maximum(starts, ends)


def _edges_around(times: Times, scoped: ScopedPin) -> tuple[Times, Times]:
    """The start and end of the edge at each time, or the time itself if it is on no whole edge."""
    swings = scoped.swings
    if swings is None or not len(swings.starts):
        return times, times
    step = _step(scoped.trace)
    index = np.searchsorted(swings.starts[1:], times + step, "right")
    starts, ends = swings.starts[index], swings.ends[index]
    on_edge = (starts - step <= times) & (times <= ends + step)
    return np.where(on_edge, starts, times), np.where(on_edge, ends, times)


def _level_rules(
    chip: str, pin: str, low: float, high: float, supply: tuple[float, float] | None
) -> Iterator[tuple[int, Rule]]:
    """Each rule on a pin's voltage, with the logic level that it is about."""

    def rule(name: str, meaning: str, relation: Relation, volts: float) -> Rule:
        name, description = f"{pin}_{name}", f"{pin.upper()} {meaning}"
        limit = round(volts, 3)
        return Rule(chip, name, description, relation, limit, Verdict.NOT_EXERCISED, unit="V")

    yield LOW, rule("low_level", "low level (VIL)", "<=", low)
    yield HIGH, rule("high_level", "high level (VIH)", ">=", high)
    if supply:
        yield (
            HIGH,
            rule("high_level_max", "high level (supply)", "<=", supply[1] + _OVERSHOOT_VOLTS),
        )


def _supply(inputs: Inputs, scoped: Mapping[str, ScopedPin]) -> tuple[float, float] | None:
    """The least and the most that the supply can be."""
    output = scoped.get(inputs.output or "")
    if inputs.supply and output and output.trace.high > inputs.supply[0] - _OVERSHOOT_VOLTS:
        return output.trace.high, output.trace.high
    return inputs.supply


def _note_supply(
    inputs: Inputs, supply: tuple[float, float], traces: list[AnalogTrace], observed: Observations
) -> None:
    """Say for which supplies the levels are right, unless they are right for all."""
    moving = [trace for trace in traces if trace.high > trace.low]
    if not moving:
        return
    least = max(trace.high for trace in moving) - _OVERSHOOT_VOLTS
    most = supply[1]
    if inputs.scales_with_supply:
        least = max(least, *(trace.low / inputs.low for trace in moving))
        most = min(trace.high for trace in moving) / inputs.high
    needs = []
    if least > supply[0]:
        needs.append(f"at least {format_volts(least, 2)}")
    if most < supply[1]:
        needs.append(f"at most {format_volts(most, 2)}")
    if needs:
        text = f"the chip's supply is not known; these levels need it to be {' and '.join(needs)}"
        observed.note("supply_unknown", moving[0].times[:1], text)


def _judge_edges(
    pin: str, scoped: ScopedPin, swings: Swings, most: int, observed: Observations
) -> Iterator[Judgement]:
    lower, upper = scoped.edges or scoped.levels
    span = f"{lower.label} to {upper.label}"
    starts, ends, rising = swings
    if len(starts) > 1 and rising[0] and ends[0] - starts[0] > _POWER_UP_EDGES * most:
        starts, ends, rising = starts[1:], ends[1:], rising[1:]

    # A scope's own step decides what it can show, whatever rate the user gave.
    step = _step(scoped.trace)
    for name, chosen in (("rise", rising), ("fall", ~rising)):
        limit = Limit(f"{pin}_{name}", f"{pin.upper()} {name} time ({span})", (pin,), most, "<=")
        judgement = judge(observed.chip, limit, starts[chosen], ends[chosen], SECOND / step)
        rule = judgement.rule
        if rule.worst is not None and rule.worst * SECOND < step:
            text = (
                f"some edges are over within one sample of {format_time(step / SECOND)}, "
                "so their times show the sample rate and not the signal"
            )
            if "edges_between_samples" not in observed.notes:
                observed.note("edges_between_samples", starts[chosen][:1], text)
            if rule.verdict is Verdict.UNRESOLVED:
                needed = round_above(max(_SAMPLES_IN_EDGE * SECOND / most, SECOND / step))
                judgement = replace(judgement, rule=replace(rule, sample_rate_needed=needed))
        if name == "rise" and rule.verdict is Verdict.FAIL and scoped.edges and rule.worst:
            times_too_slow = rule.worst * SECOND / most
            advice = (
                "the pull-up is too weak for this bus; "
                f"divide its resistance by more than {times_too_slow:.1f}, or shorten the wires"
            )
            judgement = replace(judgement, rule=replace(rule, advice=advice))
        yield judgement


def _step(trace: AnalogTrace) -> int:
    return max(int(np.median(np.diff(trace.times[:_SAMPLES_TO_SURVEY]))), 1)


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


def _means(trace: AnalogTrace, starts: Times, ends: Times) -> tuple[Floats, Floats]:
    """The mean voltage in each window, and how far the trace's noise may have moved it."""
    if not len(starts):
        return np.empty(0), np.empty(0)
    last = len(trace.times) - 1
    firsts = np.minimum(np.searchsorted(trace.times, starts), last)
    stops = np.minimum(np.searchsorted(trace.times, ends, "right"), last)
    counts = np.maximum(stops - firsts, 1)
    sums = np.add.reduceat(trace.volts, np.column_stack([firsts, stops]).ravel())[::2]
    deviation = float(np.median(np.abs(np.diff(trace.volts[:_SAMPLES_TO_SURVEY]))))
    return sums.astype(float) / counts, _NOISE_DEVIATIONS * deviation / np.sqrt(counts)
