"""A pin's voltage as a row of a plot, with the thresholds that it was judged against."""

from collections.abc import Callable

import numpy as np

from ledgen._common.units import format_volts
from ledgen._judge.analysis import Analysis
from ledgen._judge.electrical import ScopedPin
from ledgen._waveform.analog import AnalogTrace
from ledgen._waveform.signal import rows

from .markup import tag
from .plot import Plot

_HEIGHT, _GAP = 104, 14
_HEADROOM = 0.12
_LABEL_HEIGHT = 11
_MAX_DOTS = 120
"""Up to this many samples are drawn as dots, which shows how little of an edge the scope saw."""


def draw_pin(plot: Plot, analysis: Analysis, pin: str) -> None:
    """The pin's voltage if a scope recorded it, and otherwise its logic level."""
    label = analysis.chip.pin_title(pin)
    if pin in analysis.scoped:
        _draw_voltage(plot, pin, label, analysis.scoped[pin])
    else:
        plot.trace(pin, label, analysis.pins[pin])


def _draw_voltage(plot: Plot, pin: str, label: str, scoped: ScopedPin) -> None:
    trace = scoped.trace
    top = plot.trace_tops[pin] = plot.y
    marks = [0, trace.low, trace.high, *(threshold.volts for threshold in scoped.levels)]
    spare = _HEADROOM * ((max(marks) - min(marks)) or 1)
    lowest, highest = min(marks) - spare, max(marks) + spare

    def y(volts: float) -> float:
        share = (highest - volts) / (highest - lowest)
        return round(top + _HEIGHT * min(max(share, 0), 1), 1)

    plot.box(plot.left, plot.right, top, _HEIGHT, "rail", behind=True)
    plot.row_label(label, top + _HEIGHT / 2 + 4)
    for volts in {0, round(trace.high, 1)}:
        if abs(y(volts) - top - _HEIGHT / 2) > _LABEL_HEIGHT:
            plot.row_label(format_volts(volts), y(volts) + 4, "tick")
    _draw_samples(plot, trace, y)

    # The two kinds are labelled at opposite sides, since they may lie close together.
    sides = (
        (scoped.levels, plot.right - 4, "level", "end"),
        (scoped.edges, plot.left + 4, "edge", "start"),
    )
    for thresholds, x, kind, anchor in sides:
        label_y = float("inf")
        for label, volts in thresholds:
            line = f"M{plot.left} {y(volts):g}H{plot.right}"
            plot.add(tag("path", d=line, class_=f"threshold {kind}"), behind=True)
            label_y = min(y(volts) - 3, label_y - _LABEL_HEIGHT)
            plot.text(x, label_y, f"{label}: {format_volts(volts)}", f"tick halo {anchor}")
    plot.y += _HEIGHT + _GAP


def _draw_samples(plot: Plot, trace: AnalogTrace, y: Callable[[float], float]) -> None:
    first, stop = np.searchsorted(trace.times, [plot.start, plot.end + 1]).tolist()
    if stop - first > 2 * len(plot.columns):
        _draw_envelope(plot, trace, y)
        return
    inside = slice(first, stop)
    dots = [f"{plot.x(t):g} {y(v):g}" for t, v in rows(trace.times[inside], trace.volts[inside])]
    # The line runs on to the plot's sides, between the samples that lie around them.
    near = slice(max(first - 1, 0), stop + 1)
    sides = np.clip([plot.start, plot.end], trace.times[0], trace.times[-1])
    at_sides = np.interp(sides, trace.times[near], trace.volts[near])
    left, right = (f"{plot.x(time):g} {y(volts):g}" for time, volts in rows(sides, at_sides))
    plot.add(tag("path", d="M" + "L".join([left, *dots, right]), class_="volts"))
    if len(dots) <= _MAX_DOTS:
        plot.add(tag("path", d="".join(f"M{dot}h0" for dot in dots), class_="samples"))


def _draw_envelope(plot: Plot, trace: AnalogTrace, y: Callable[[float], float]) -> None:
    """The least and the most in each column, so that no spike is lost between them."""
    bounds = np.searchsorted(trace.times, plot.columns)
    columns = np.flatnonzero(np.diff(bounds))
    volts, firsts = trace.volts[: bounds[-1]], bounds[columns]
    most, least = (
        [f"{plot.column_x(c) + 1} {y(v):g}" for c, v in rows(columns, pick.reduceat(volts, firsts))]
        for pick in (np.maximum, np.minimum)
    )
    plot.add(tag("path", d=f"M{'L'.join([*most, *reversed(least)])}z", class_="volts envelope"))
