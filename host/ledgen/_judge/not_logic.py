"""Recognise a scope's trace that is no logic signal, and say why."""

import numpy as np

from ledgen._common.units import format_percent, format_volts
from ledgen._waveform.analog import SMALLEST_SWING, AnalogTrace, Volts

LOWEST_LOGIC_VOLTS = -1

_MOST_IN_EDGES = 0.2
"""Of all samples. A sine spends a quarter of its time between the thresholds."""
_FEWEST_SAMPLES_IN_EDGE = 8
"""Quicker edges may be a fast clock that the scope's bandwidth has rounded."""
_SAMPLES_TO_SURVEY = 100_000
_SPAN_OF_NOISE = 12
"""In standard deviations."""
_SMALLEST_SPAN = 0.02


def why_analogue(trace: AnalogTrace) -> str | None:
    """The rest of a sentence about a pin, if its trace is a slow wave."""
    lower, upper = trace.thresholds
    some = _surveyed(trace)
    share = float(np.mean((lower < some) & (some < upper)))
    if trace.low == trace.high or share < _MOST_IN_EDGES:
        return None
    if trace.edge_time < _FEWEST_SAMPLES_IN_EDGE * trace.step:
        return None
    return (
        f"is between its thresholds for {format_percent(round(share, 2))} of the time, so it is a "
        "slow analogue wave and not a logic signal; check what the probe is on"
    )


def why_unread(trace: AnalogTrace) -> str | None:
    """The rest of a sentence about a pin, if it is the trace's fault that it shows no pulse."""
    if trace.low != trace.high:
        return why_analogue(trace)
    if trace.low < LOWEST_LOGIC_VOLTS:
        return f"stays near {format_volts(trace.low)}, which is no logic level; check the probe"
    least, most = np.quantile(_surveyed(trace), [0.001, 0.999]).tolist()
    if most - least <= max(_SPAN_OF_NOISE * trace.noise, _SMALLEST_SPAN):
        return None
    bound = f"{SMALLEST_SWING} V" if most - least < SMALLEST_SWING else "a third of its voltage"
    return (
        f"swings by only {format_volts(most - least, 2)}, and a swing under {bound} is too small "
        "to read as logic; check the probe's ratio, and what the probe is on"
    )


def _surveyed(trace: AnalogTrace) -> Volts:
    return trace.volts[:: len(trace.volts) // _SAMPLES_TO_SURVEY | 1]
