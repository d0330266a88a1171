"""Find the stretches in which a modulated signal keeps its setting."""

import numpy as np

from ledgen._common.units import NS
from ledgen._waveform.analog import AnalogTrace
from ledgen._waveform.signal import Times, rows

SAME_PERIOD = 0.05
"""Periods that differ by no more than this share belong to one waveform."""

_JITTER = 100 * NS
"""One sample of a slow analyser, for files that state no rate."""
_SPAN_OF_WANDER = 8
"""In standard deviations of an edge's time. A difference of two pulses has four edges."""


def jitter(sample_period: int, trace: AnalogTrace | None = None) -> int:
    """How far two measurements of one pulse may differ."""
    # An edge that is placed between two samples may be off by a little more than one.
    noise = round(_SPAN_OF_WANDER * trace.wander) if trace else 0
    return max(_JITTER, sample_period * 3 // 2 + noise)


def steady_runs(tolerance: int, *columns: Times) -> tuple[Times, Times]:
    """Slice bounds of the runs in which every column stays near its first value in the run."""
    count = len(columns[0])
    changed = np.flatnonzero(np.any([np.diff(column) != 0 for column in columns], axis=0)) + 1
    firsts = [0] if count else []
    reference = [int(column[0]) for column in columns] if count else []
    # Comparing with the neighbour instead would hide a slow ramp.
    for index, *values in rows(changed, *(column[changed] for column in columns)):
        for value, first in zip(values, reference, strict=True):
            if abs(value - first) > tolerance:
                firsts.append(index)
                reference = values
                break
    bounds = np.array([*firsts, count])
    return bounds[:-1], bounds[1:]


def typical(values: Times) -> int:
    """The median, as one of the values."""
    return int(np.sort(values)[len(values) // 2])
