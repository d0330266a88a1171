"""What only an oscilloscope shows: how fast a pin's edges are, and at which voltages it rests."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ledgen._common.pin_voltages import PinVoltages
from ledgen._common.units import SECOND, format_percent, format_time, round_above
from ledgen._waveform.analog import AnalogTrace, Swings
from ledgen._waveform.signal import Signal, Times

from .limits import Fault, Judgement, Limit, judge, judge_fault
from .not_logic import why_analogue
from .observations import Observations
from .records import Verdict
from .voltages import Supplies, VoltageRule, judge_together, level_rules, rating_rules

_SAMPLES_IN_EDGE = 4
_WANDER_DEVIATIONS = 4
_POWER_UP_EDGES = 100
"""A first rise that takes this many times the limit is the supply coming up."""


@dataclass(frozen=True)
class Inputs:
    """What a chip asks of the voltages on its input pins."""

    pins: tuple[str, ...]
    voltages: PinVoltages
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
    supply: float | None,
    signals: Mapping[str, Signal],
    observed: Observations,
    titles: Mapping[str, str],
) -> tuple[list[Judgement], dict[str, ScopedPin]]:
    """Judge each pin that has a trace. The mappings go by pin, without the chip's prefix."""
    traces = {pin: trace for pin, trace in observed.traces.items() if not trace.inverted}
    for pin in observed.traces.keys() - traces.keys():
        text = "a probe is behind an inverter, so its edges and voltages are not judged"
        observed.note("inverted_probe", observed.traces[pin].times[:1], text)
    if not traces:
        return [], {}
    supplies = Supplies.of(inputs.voltages, supply, traces.get(inputs.output or ""))
    levels = [
        VoltageLine("VIL", float(supplies.low.max())),
        VoltageLine("VIH", float(supplies.high.min())),
    ]

    judgements: list[Judgement] = []
    rules: list[VoltageRule] = []
    scoped = {pin: ScopedPin(trace, [], []) for pin, trace in traces.items()}
    for pin, trace in traces.items():
        if pin in inputs.pins:
            band = [VoltageLine(format_percent(s), s * trace.high) for s in inputs.edge_shares]
            scoped[pin] = ScopedPin(trace, levels, band)
            if inputs.edge_time:
                # A pin that stays low has no high level to take shares of, only noise.
                bounds = band if band and trace.high > trace.low else levels
                swings = trace.swings(*sorted(threshold.volts for threshold in bounds))
                scoped[pin] = ScopedPin(trace, levels, band, swings)
                judgements += _judge_edges(pin, scoped[pin], swings, inputs.edge_time, observed)
                if not band:
                    judgements += _judge_runts(pin, signals[pin], swings, observed.chip)
            if cause := why_analogue(trace):
                observed.note("analogue_wave", trace.times[:1], f"{pin.upper()} {cause}")
            clock = signals.get(inputs.clock or "") if pin != inputs.clock else None
            rules += level_rules(pin, signals[pin], trace, supplies, clock, inputs.spike)
        rules += rating_rules(pin, signals[pin], trace, supplies)
    rules = [rule._replace(title=titles.get(rule.pin)) for rule in rules]
    return judgements + judge_together(rules, supplies, observed), scoped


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


def blur(inputs: Inputs, limit: Limit, scoped: Mapping[str, ScopedPin]) -> tuple[int, int]:
    """How much worse and better than it is a scope can make a margin look."""
    traces = [scoped[pin].trace for pin in (limit.pins[0], limit.pins[-1]) if pin in scoped]
    noise = round(_WANDER_DEVIATIONS * math.hypot(*(trace.wander for trace in traces)))
    if limit not in inputs.between_edges:
        return noise, noise
    # An edge that is over within one sample is drawn across all of it, and so looks slow.
    return noise + sum(trace.step // 4 for trace in traces), noise


def _edges_around(times: Times, scoped: ScopedPin) -> tuple[Times, Times]:
    """The start and end of the edge at each time, or the time itself if it is on no whole edge."""
    swings = scoped.swings
    if swings is None or not len(swings.starts):
        return times, times
    step = scoped.trace.step
    index = np.searchsorted(swings.starts[1:], times + step, "right")
    starts, ends = swings.starts[index], swings.ends[index]
    on_edge = (starts - step <= times) & (times <= ends + step)
    return np.where(on_edge, starts, times), np.where(on_edge, ends, times)


def _judge_edges(
    pin: str, scoped: ScopedPin, swings: Swings, most: int, observed: Observations
) -> Iterator[Judgement]:
    lower, upper = scoped.edges or scoped.levels
    span = f"{lower.label} to {upper.label}"
    starts, ends, rising = swings
    if len(starts) > 1 and rising[0] and ends[0] - starts[0] > _POWER_UP_EDGES * most:
        starts, ends, rising = starts[1:], ends[1:], rising[1:]

    # A scope's own step decides what it can show, whatever rate the user gave.
    step = scoped.trace.step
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


def _judge_runts(pin: str, signal: Signal, swings: Swings, chip: str) -> Iterator[Judgement]:
    """Find pulses that pass from VIL to VIH, so that the chip sees them, but were not decoded."""
    starts, ends = swings.ends[:-1], swings.starts[1:]
    is_missed = signal.at((starts + ends) // 2) != swings.rising[:-1]
    if is_missed.any():
        advice = "the decode lacks it; give a --threshold between the chip's VIL and VIH"
        description = f"The chip sees a small pulse on {pin.upper()}"
        fault = Fault(f"{pin}_runt", description, (pin,), advice, in_doubt=True)
        yield judge_fault(chip, fault, starts[is_missed], ends[is_missed])
