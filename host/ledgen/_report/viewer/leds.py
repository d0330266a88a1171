"""A chip's LEDs as a table, with a row for each moment at which they change."""

from typing import Any

import numpy as np

from ledgen._judge.analysis import Analysis
from ledgen._judge.light import Light
from ledgen._waveform.capture import Capture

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
    moments = np.concatenate([[capture.start, capture.end], *(each.moments() for each in lights)])
    moments = np.unique(moments.clip(capture.start, capture.end))
    rows = _VALUES_PER_ENTRY * detail.budget // len(labels)
    kept = detail.keep(moments, min(max(rows, _LEAST_ROWS), _MOST_ROWS))
    times = moments[kept.indices]

    values = np.full((len(times), len(labels)), np.nan, np.float32)
    for row, time in zip(values, times.tolist(), strict=True):
        shining = (light for light in lights if light.gate.start <= time <= light.gate.end)
        if known := [columns[label] for light in shining for label in _labels(light)]:
            row[known] = np.array(analysis.leds(time), float)
    if capture.overflowed:
        values[-1] = np.nan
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
