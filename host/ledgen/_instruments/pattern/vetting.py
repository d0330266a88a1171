"""Holds a pattern against the checker's rules and the chips' ratings, as the pins would show it."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from ledgen._common.units import MS, SECOND, format_instant, format_time
from ledgen._judge.analysis import analyse_chips
from ledgen._judge.records import Rule, Verdict
from ledgen._waveform.capture import Capture
from ledgen._waveform.signal import Signal
from ledgen_gateware.spec.features import Feature

from ..connection import Connection

_REST = 100 * MS
"""Longer than any limit, so it stands for all the time before a pattern, and after it."""
_FEWEST_LAPS = 3
"""A rule about what repeats needs two seams."""
_ENOUGH_LAPS = 1_100
"""A loop that shifts one bit in each lap has then filled the longest chain."""
_ENOUGH_TIME = 3 * MS
_MOST_EDGES = 400_000


class PlacedPattern(NamedTuple):
    """A pattern in its place. Times are in picoseconds."""

    signals: Mapping[str, Signal]
    """The pins that it names. None is unknown."""
    before: Mapping[str, int]
    """The level of every output of its chips, just before it starts."""
    driven: Collection[str]
    """The pins that it names, and those that an earlier pattern has left held."""
    period: int | None


def find_faults(connection: Connection, chips: Feature, placed: PlacedPattern) -> list[str]:
    """A sentence for each rule or rating that the pattern would break."""
    signals = _unrolled(placed)
    end = next(iter(signals.values())).end
    # With no sample rate, the times count as exact, as they are.
    capture = Capture("pattern", signals, {}, -_REST, end, sample_rate=None)
    analyses = analyse_chips(capture, connection.decoders())
    frames = [frame for analysis in analyses for frame in analysis.observed.i2c_frames]
    faults = [
        _describe(analysis.chip.title, each.rule, placed.period)
        for analysis in analyses
        for each in analysis.judgements
        if each.rule.verdict is Verdict.FAIL
    ]
    for chip in connection.chips_in(chips):
        faults += chip.overloads(connection.channel, signals, frames, driven=placed.driven)
    return faults


def left_lit(connection: Connection, chips: Feature, placed: PlacedPattern) -> list[str]:
    """A sentence for each dimming pin that the pattern pulses, and then leaves in a pulse."""
    if placed.period is not None:
        return []
    return [
        f"the pattern ends inside a pulse of {pin}, so {dimmer.undimmed} until the chip's next "
        "call or `ledgen off`: end it between two pulses, or loop it"
        for chip in connection.chips_in(chips)
        for pin, dimmer in chip.dimmers.items()
        if pin in placed.signals and _ends_in_pulse(placed.signals[pin], dimmer.lit_level)
    ]


def _ends_in_pulse(signal: Signal, level: int) -> bool:
    return bool(signal.levels[-1] == level and np.count_nonzero(signal.levels == level) > 1)


def _unrolled(placed: PlacedPattern) -> dict[str, Signal]:
    """With the rest before it, and then either its first laps or the rest after it."""
    signals, before, _, period = placed
    if period is None:
        lap_starts = np.zeros(1, np.int64)
        end = max(signal.end for signal in signals.values()) + _REST
    else:
        edges = sum(len(signal.times) for signal in signals.values())
        wanted = max(_ENOUGH_LAPS, _ENOUGH_TIME // period)
        affordable = min(_MOST_EDGES // edges, max(SECOND // period, _FEWEST_LAPS))
        lap_starts = np.arange(max(_FEWEST_LAPS, min(wanted, affordable))) * period
        end = len(lap_starts) * period

    unrolled = {pin: Signal.constant(level, -_REST, end) for pin, level in before.items()}
    for pin, signal in signals.items():
        times = np.append(-_REST, np.add.outer(lap_starts, signal.times))
        levels = np.append(before[pin], np.tile(signal.levels, len(lap_starts))).astype(np.uint8)
        unrolled[pin] = Signal.from_changes(times, levels, -_REST, end)
    return unrolled


def _describe(title: str, rule: Rule, period: int | None) -> str:
    assert rule.worst is not None
    assert rule.time is not None
    began = round(rule.time * SECOND)
    if period is not None:
        began %= period
    where = f"at {format_instant(began / SECOND)}"
    name = f"the {title}'s {rule.name} ({rule.description})"
    if rule.unit == "count":
        return f"{name} happens {where}, and never may"

    if period is not None and began + round(rule.worst * SECOND) >= period:
        where += ", across the loop's seam"
    bound = {">=": "at least", "<=": "at most", "<": "under"}[rule.relation]
    worst, limit = format_time(rule.worst), format_time(rule.limit)
    second_hand = " (second-hand)" if rule.second_hand else ""
    return f"{name} is {worst} {where}, and must be {bound} {limit}{second_hand}"
