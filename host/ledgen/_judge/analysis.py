"""Run each chip's decoder over a capture, and judge what it measured."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ledgen._common.units import SECOND
from ledgen._waveform.capture import BOARD_FORMAT, Assurance, Capture
from ledgen._waveform.signal import UNKNOWN, known_stretches

from .decoder import Decoder, PinSignals
from .electrical import ScopedPin, between_edges, blur, judge_inputs
from .limits import Judgement, judge, judge_fault
from .not_logic import LOWEST_LOGIC_VOLTS, why_unread
from .observations import Observations

MAX_GAPS = 10_000
MAX_RECORDS = 1_000_000
"""Events and frames that are listed, so that they fit in memory beside the edges."""

_LED_DIGITS = 9
"""Enough to keep every real difference, and to drop the noise of floating point."""


@dataclass(frozen=True)
class Analysis:
    """All that the judge has found of one chip in one capture."""

    chip: Decoder
    pins: PinSignals
    observed: Observations
    judgements: list[Judgement]
    scoped: dict[str, ScopedPin]
    """The pins that an oscilloscope recorded."""

    def leds(self, time: int) -> tuple[float | None, ...]:
        """The mean output of each LED at a time, in mA or as a share of full."""
        lights = [each for each in self.observed.lights if each.gate.start <= time <= each.gate.end]
        means: list[float] = []
        for light in lights:
            unit = 100 if light.unit == "%" else 1
            means += (light.at(time)[light.first_led :] / unit).tolist()
        if not means:
            return (None,) * self.chip.led_count
        return tuple(None if math.isnan(mean) else round(mean, _LED_DIGITS) for mean in means)


def analyse(capture: Capture, decoders: Sequence[Decoder]) -> list[Analysis]:
    """Like `analyse_chips`, but raises `ValueError` if there is nothing to judge."""
    analyses = analyse_chips(capture, decoders)
    is_at_rest = Assurance.OWN_PADS in capture.assurances and any(map(_is_checked, analyses))
    if not is_at_rest and not any(map(_shows_something, analyses)):
        raise ValueError(_why_nothing_to_judge(capture, analyses))
    return analyses


def analyse_chips(capture: Capture, decoders: Sequence[Decoder]) -> list[Analysis]:
    """An analysis of each chip that has a pin in the capture."""
    analyses = []
    room = MAX_RECORDS
    for chip in decoders:
        pins = {
            pin.removeprefix(f"{chip.name}_"): signal
            for pin, signal in capture.signals.items()
            if pin.startswith(chip.name) and (signal.levels != UNKNOWN).any()
        }
        if pins:
            analyses.append(_analyse_chip(chip, pins, capture, room))
            # One busy chip must not silence the next.
            room = max(analyses[-1].observed.room, MAX_RECORDS // 10)
    return analyses


def _analyse_chip(chip: Decoder, pins: PinSignals, capture: Capture, room: int) -> Analysis:
    rate = capture.sample_rate
    traces = {name: trace for name in pins if (trace := capture.traces.get(f"{chip.name}_{name}"))}
    observed = Observations(chip.name, -(-SECOND // rate) if rate else 0, traces, room)
    observed.assurances = capture.assurances
    if missing := [f"{chip.name}_{name}" for name in chip.required if name not in pins]:
        cure = "record it too" if _is_from_board(capture) else f"add --map {missing[0]}=CHANNEL"
        text = f"not checked, for lack of {missing[0]}; {cure}"
        observed.note("missing_pin", [capture.start], text)
    else:
        framing = [pins[name] for name in chip.framing if name in pins]
        stretches = known_stretches(framing, capture.start, capture.end)
        if len(stretches) - 1 > MAX_GAPS:
            raise ValueError(
                f"the {chip.title}'s pins are unknown (X or Z) more than the limit of "
                f"{MAX_GAPS:,} times; drive them, or model their pull resistors"
            )
        for start, end in stretches:
            known = {name: signal.between(start, end) for name, signal in pins.items()}
            chip.decode(known, observed)
        observed.note(
            "no_data",
            [end for _, end in stretches if end < capture.end],
            "a pin's level is unknown (X or Z); nothing is measured across the gap",
        )
    observed.events.sort(key=lambda event: event.time)
    electrical, scoped = judge_inputs(chip.inputs, chip.supply, pins, observed, chip.pin_titles)
    judgements = []
    for limit in chip.limits:
        starts, ends = observed.intervals(limit)
        if scoped and limit in chip.inputs.between_edges:
            starts, ends = between_edges(limit, starts, ends, scoped)
        judgements.append(
            judge(chip.name, limit, starts, ends, rate, blur(chip.inputs, limit, scoped))
        )
    for fault in observed.faults.values():
        judgements.append(judge_fault(chip.name, fault, *observed.intervals(fault)))
    for name, text in chip.caveats.items():
        observed.note(name, [capture.start], text)
    judgements = [
        replace(each, rule=replace(each.rule, second_hand=each.rule.name in chip.second_hand))
        for each in judgements + electrical
    ]
    return Analysis(chip, pins, observed, judgements, scoped)


def _is_checked(analysis: Analysis) -> bool:
    return "missing_pin" not in analysis.observed.notes


def _shows_something(analysis: Analysis) -> bool:
    """Whether a rule was exercised, or the pins do something to the LEDs that needs no timing."""
    if not _is_checked(analysis):
        return False
    exercised = [each for each in analysis.judgements if each.rule.measurements]
    if any(each.limit in analysis.chip.limits for each in exercised):
        return True
    # One edge is enough to judge its speed, unless the signal is plainly no logic level.
    if any(scoped.trace.low < LOWEST_LOGIC_VOLTS for scoped in analysis.scoped.values()):
        return False
    if any(each.rule.unit != "V" or each.rule.violations for each in exercised):
        return True
    kinds = {event.kind for event in analysis.observed.events}
    if not any(len(signal.changes) for signal in analysis.pins.values()):
        return not kinds.isdisjoint(analysis.chip.steady_events)
    return not kinds.issubset(analysis.chip.idle_events)


def _why_nothing_to_judge(capture: Capture, analyses: list[Analysis]) -> str:
    for analysis in analyses:
        if missing := analysis.observed.notes.get("missing_pin"):
            return f"nothing to judge: the {analysis.chip.title} is {missing.text}"
        for pin, scoped in analysis.scoped.items():
            if pin in analysis.chip.inputs.pins and (cause := why_unread(scoped.trace)):
                return f"nothing to judge: {analysis.chip.name}_{pin} {cause}"
    cure = "check the probes" if _is_from_board(capture) else "choose other channels with --map"
    return (
        f"nothing to judge: there is no whole pulse to measure on {', '.join(capture.signals)}; "
        f"a rule needs two edges or more, so record for longer or {cure}"
    )


def _is_from_board(capture: Capture) -> bool:
    return capture.format == BOARD_FORMAT
