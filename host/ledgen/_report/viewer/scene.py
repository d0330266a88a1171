"""All that the viewer shows of one capture, within a given size. Times are in picoseconds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ledgen._common.units import SECOND
from ledgen._judge.analysis import Analysis
from ledgen._judge.limits import Judgement
from ledgen._judge.records import Event
from ledgen._waveform.capture import Capture

from .. import wording
from .detail import Detail
from .leds import led_table
from .packing import pack
from .tracks import Track, field_track, level_track, span_track, text_column, volts_track

_HOPED_BYTES_PER_ENTRY = 2
_LEAST_BUDGET, _MOST_BUDGET = 2048, 4_000_000
_ENTRIES_PER_EVENT = _ENTRIES_PER_FAILURE = 16


def packed_scene(capture: Capture, analyses: Sequence[Analysis], most_bytes: int) -> bytes:
    """How well a capture packs shows only afterwards, so an attempt may be too large."""
    budget = min(most_bytes // _HOPED_BYTES_PER_ENTRY, _MOST_BUDGET)
    while True:
        packed = pack(_scene(capture, analyses, Detail(capture, analyses, budget)))
        if len(packed) <= most_bytes or budget <= _LEAST_BUDGET:
            return packed
        budget = max(budget * most_bytes // (2 * len(packed)), _LEAST_BUDGET)


def _scene(capture: Capture, analyses: Sequence[Analysis], detail: Detail) -> dict[str, Any]:
    chips = [_chip(analysis, capture, detail) for analysis in analyses]
    return {"start": capture.start, "end": capture.end, "chips": chips, "remark": detail.remark()}


def _chip(analysis: Analysis, capture: Capture, detail: Detail) -> dict[str, Any]:
    fields = [decode() for decode in analysis.observed.fields]
    pins = []
    for pin, signal in analysis.pins.items():
        own_fields = [each for each in fields if each.pin == pin and len(each.starts)]
        scoped = analysis.scoped.get(pin)
        pins.append(
            {
                "name": pin,
                "label": analysis.chip.pin_title(pin),
                "channel": capture.channels[f"{analysis.chip.name}_{pin}"],
                "logic": level_track(signal, detail),
                "volts": volts_track(scoped, detail) if scoped else None,
                "fields": field_track(own_fields, detail) if own_fields else None,
            }
        )
    return {
        "title": analysis.chip.title,
        "pins": pins,
        "events": _event_track(analysis.observed.headlines(), detail),
        "leds": led_table(analysis, capture, detail),
        "rules": [_rule(each, detail) for each in analysis.judgements if each.rule.measurements],
    }


def _event_track(events: Sequence[Event], detail: Detail) -> Track:
    times = np.rint(np.array([event.time for event in events]) * SECOND).astype(np.int64)
    kept = detail.keep(times, detail.budget // _ENTRIES_PER_EVENT)
    texts = text_column(np.arange(len(events)), lambda index: events[index].text, kept)
    return span_track(times, times, kept) | texts


def _rule(judgement: Judgement, detail: Detail) -> dict[str, Any]:
    rule, text = judgement.rule, wording.rule_text(judgement.rule)
    starts, ends = judgement.starts[judgement.failed], judgement.ends[judgement.failed]
    order = np.argsort(starts, kind="stable")
    kept = detail.keep(starts[order], detail.budget // _ENTRIES_PER_FAILURE)
    return {
        "id": f"{rule.chip}-{rule.name}",
        "description": rule.description,
        "verdict": rule.verdict,
        "outcome": text.verdict,
        "worst": text.worst,
        "limit": text.limit,
        "limitTime": judgement.limit and judgement.limit.time,
        "advice": wording.advice(rule),
        "pins": judgement.pins,
        "start": int(judgement.starts[judgement.worst]),
        "end": int(judgement.ends[judgement.worst]),
        "failures": span_track(starts[order], ends[order], kept),
    }
