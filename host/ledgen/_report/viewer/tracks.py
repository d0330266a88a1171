"""The rows of the viewer: a pin's levels, its volts, and spans of time with a text."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ledgen._common.units import format_volts
from ledgen._judge.electrical import ScopedPin
from ledgen._judge.observations import Fields
from ledgen._waveform.signal import Signal, Times, rows

from .detail import Detail, Kept

Track = dict[str, Any]

_LEFT_OUT = 3
"""The level of a stretch whose edges were left out."""
_ENTRIES_PER_SPAN = 4


def level_track(signal: Signal, detail: Detail) -> Track:
    index, skips = detail.keep(signal.times)
    levels = np.where(skips, np.uint8(_LEFT_OUT), signal.levels[index])
    return {"times": signal.times[index], "levels": levels}


def volts_track(scoped: ScopedPin, detail: Detail) -> Track:
    times, volts = scoped.trace.times, scoped.trace.volts
    index, skips = detail.keep(times)
    # The extremes of what is left out stay, so that no spike is lost.
    extremes = [
        first + pick(volts[first:stop])
        for first, stop in rows(index[skips], index[np.flatnonzero(skips) + 1])
        for pick in (np.argmin, np.argmax)
    ]
    index, skips = Kept.of(np.union1d(index, np.array(extremes, np.intp)))
    thresholds = [
        {"kind": kind, "volts": float(level), "text": f"{label}: {format_volts(level)}"}
        for kind, lines in (("level", scoped.levels), ("edge", scoped.edges))
        for label, level in lines
    ]
    return {
        "times": times[index],
        "values": volts[index],
        "skips": skips,
        "rests": (float(scoped.trace.low), float(scoped.trace.high)),
        "thresholds": thresholds,
    }


def field_track(stretches: Sequence[Fields], detail: Detail) -> Track:
    """One pin's decoded values, which come in a part for each stretch between gaps."""
    starts = np.concatenate([each.starts for each in stretches])
    ends = np.concatenate([each.ends for each in stretches])
    values = np.concatenate([each.values for each in stretches])
    kept = detail.keep(starts, detail.budget // _ENTRIES_PER_SPAN)
    return span_track(starts, ends, kept) | text_column(values, stretches[0].text, kept)


def span_track(starts: Times, ends: Times, kept: Kept) -> Track:
    """A span that skips stands for those left out after it too, and so ends with the last."""
    last = np.append(kept.indices[1:], len(starts))[: len(kept.indices)] - 1
    return {"starts": starts[kept.indices], "ends": ends[last], "skips": kept.skips}


def text_column(values: Times, text: Callable[[int], str], kept: Kept) -> Track:
    """Each distinct text once, and which of them each span has."""
    distinct, which = np.unique(values[kept.indices], return_inverse=True)
    texts: dict[str, int] = {}
    places = [texts.setdefault(text(value), len(texts)) for value in distinct.tolist()]
    return {"texts": list(texts), "text": np.array(places, np.int32)[which]}
