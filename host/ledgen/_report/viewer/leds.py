"""A chip's LEDs as a table, with a row for each moment at which they change."""

from typing import Any

import numpy as np

from ledgen._judge.analysis import Analysis
from ledgen._judge.light import Light
from ledgen._waveform.capture import Capture
from ledgen._waveform.signal import Mask, Times

from .detail import Detail

_MOST_ROWS = 4096
"""Each takes the judge a fraction of a millisecond."""
_LEAST_ROWS = 64
_VALUES_PER_ENTRY = 4


def led_table(analysis: Analysis, capture: Capture, detail: Detail) -> dict[str, Any] | None:
    """The values are those of `Result.leds`, with NaN for unknown."""
    lights = [each for each in analysis.observed.lights if each.labels[each.first_led :]]
    if not lights:
        return None
    labels = list(dict.fromkeys(label for light in lights for label in _labels(light)))
    columns = {label: column for column, label in enumerate(labels)}
    moments = np.concatenate([[capture.start], *map(_moments, lights)])
    moments = np.unique(moments.clip(capture.start, capture.end))
    rows = _VALUES_PER_ENTRY * detail.budget // len(labels)
    kept = detail.keep(moments, min(max(rows, _LEAST_ROWS), _MOST_ROWS))
    times = moments[kept.indices]

    values = np.full((len(times), len(labels)), np.nan, np.float32)
    for row, time in zip(values, times.tolist(), strict=True):
        shining = (light for light in lights if light.gate.start <= time <= light.gate.end)
        if known := [columns[label] for light in shining for label in _labels(light)]:
            row[known] = np.array(analysis.leds(time), float)
    first = lights[0]
    return {
        "labels": labels,
        "unit": first.unit,
        "full": 1 if first.unit == "%" else float(np.nanmax(values, initial=0)),
        "perChip": first.leds_per_chip,
        "times": times,
        "skips": kept.skips,
        "values": values,
    }


def _labels(light: Light) -> list[str]:
    return light.labels[light.first_led :]


def _moments(light: Light) -> Times:
    """Every time at which `light.at` may change."""
    gate, periods = light.gate, light.periods
    parts = [gate.times[~_within(gate.times, periods)], light.times, np.array([gate.end + 1])]
    if len(periods):
        starts, ends = periods.T
        lengths, lit = ends - starts, light.lit_time(starts, ends)
        ends_train = np.append(starts[1:] != ends[:-1], True)
        is_new = np.append(True, ends_train[:-1] | (np.diff(lengths) != 0) | (np.diff(lit) != 0))
        parts += [starts[is_new], ends[ends_train], (ends + lengths + 1)[ends_train]]
    spells = np.array([(each.start, each.end + 1) for each in light.greyscales], np.int64)
    spells = spells.reshape(-1, 2)
    moments = np.concatenate(parts)
    frames = (each.frames[:, 0] for each in light.greyscales)
    return np.concatenate([moments[~_within(moments, spells)], spells.ravel(), *frames])


def _within(times: Times, spans: Times) -> Mask:
    """Whether each time is in one of the spans, which are in order and do not overlap."""
    return (np.searchsorted(spans.ravel(), times, "right") % 2).astype(bool)
