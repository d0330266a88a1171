"""The CAT4026's ANLG level, from the pulses before its filter or the voltage behind it."""

import numpy as np

from ledgen._common.units import NS, format_percent
from ledgen._judge.light import Light
from ledgen._judge.observations import Observations
from ledgen._judge.steady import steady_runs
from ledgen._waveform.analog import AnalogTrace
from ledgen._waveform.signal import HIGH, UNKNOWN, Floats, Signal, Times, rows
from ledgen_gateware.spec import cat4026 as spec

_WINDOW_SAMPLES = 256
_WINDOW = _WINDOW_SAMPLES * spec.ANLG_SAMPLE_NS * NS
_LONGEST_PATTERN = spec.ANLG_FULL * spec.ANLG_SAMPLE_NS * NS
_PARTS = 10_000
_TOLERANCE = 2 * _PARTS // _WINDOW_SAMPLES
_MAX_VOLTAGE_WINDOWS = 10_000
_PULSE_SWING = 0.9 * spec.PIN_VOLTS
"""A trace that swings less than this was taken behind the filter, or comes from a DAC."""


def is_filtered(trace: AnalogTrace) -> bool:
    return not trace.inverted and trace.high - trace.low < _PULSE_SWING


def decode_pulses(anlg: Signal, observed: Observations) -> Light | None:
    """Report the share of time that ANLG is high, which is the level behind its filter."""
    known = np.flatnonzero(anlg.levels != UNKNOWN)
    if not len(known) or anlg.times[known[0]] == anlg.end:
        return None
    anlg = anlg.between(int(anlg.times[known[0]]), anlg.end)
    bounds = _windows(anlg)
    levels = np.diff(anlg.time_at(HIGH, bounds)) / np.diff(bounds)
    if len(anlg.changes) or levels[0] < 1:
        ends_steady = _report_levels(bounds, levels, observed)
        # The capture's end cuts the last window's pattern, which would bias its level.
        if len(levels) > 1 and not ends_steady and _cuts_pattern(anlg, bounds):
            levels[-1] = levels[-2]
    return _light(bounds, levels)


def decode_volts(trace: AnalogTrace, start: int, end: int, observed: Observations) -> Light | None:
    """Report the voltage from `start` to `end` as a share of the chip's full scale."""
    window = max(_WINDOW, (end - start) // _MAX_VOLTAGE_WINDOWS)
    stop = np.searchsorted(trace.times, end, "right")
    firsts = np.unique(np.searchsorted(trace.times, np.arange(start, end, window)))
    firsts = firsts[firsts < stop - 1]
    if not len(firsts):
        return None
    volts = np.add.reduceat(trace.volts[:stop], firsts) / np.diff(firsts, append=stop)
    levels = np.clip(volts / spec.ANLG_FULL_SCALE_VOLTS, 0, 1).astype(float)
    bounds = np.concatenate([[start], trace.times[firsts[1:]], [end]])
    _report_levels(bounds, levels, observed)
    return _light(bounds, levels)


def _report_levels(bounds: Times, levels: Floats, observed: Observations) -> bool:
    """Report each steady run of windows, and give all its `levels` their mean.

    Returns whether the last window is part of a longer run.
    """
    totals = np.append(0, np.cumsum(np.rint(levels * np.diff(bounds)).astype(np.int64)))
    firsts, stops = steady_runs(_TOLERANCE, np.rint(levels * _PARTS).astype(np.int64))
    # A lone window between two levels holds a little of each.
    lengths = bounds[stops] - bounds[firsts]
    next_window = np.diff(bounds, append=bounds[-1])[stops]
    settled = lengths > np.minimum(1.5 * next_window, _LONGEST_PATTERN)
    settled[0] = True
    for first, stop in observed.while_room(rows(firsts[settled], stops[settled])):
        a, b = (first + 1, stop - 1) if stop - first > 2 else (first, stop)
        level = float((totals[b] - totals[a]) / (bounds[b] - bounds[a]))
        levels[first:stop] = level
        text = f"ANLG at {format_percent(round(level, 3))}"
        observed.event(int(bounds[first]), "analog", text, {"level": level})
    return bool(stops[-1] - firsts[-1] > 1)


def _light(bounds: Times, levels: Floats) -> Light:
    always = Signal.constant(HIGH, int(bounds[0]), int(bounds[-1]))
    return Light(["ANLG"], "%", bounds[:-1], levels[:, np.newaxis], always, scale=100, first_led=1)


def _cuts_pattern(anlg: Signal, bounds: Times) -> bool:
    """Whether ANLG is still switching at the end, as it did in the window before the last."""
    before = anlg.between(int(bounds[-3]), int(bounds[-2]))
    longest_stay = np.diff(before.times, append=before.end).max()
    return len(before.changes) > 0 and bool(anlg.end - anlg.times[-1] <= longest_stay)


def _windows(anlg: Signal) -> Times:
    """Bounds for averaging. They lie on rising edges, so that any carrier cancels out."""
    rises = anlg.rises
    first_in_window = np.diff(rises // _WINDOW, prepend=anlg.start // _WINDOW) > 0
    times = np.append(anlg.times, anlg.end)
    constant = np.diff(times) > _LONGEST_PATTERN
    constant[[0, -1]] |= np.diff(times)[[0, -1]] > _WINDOW
    marks = [rises[first_in_window & (rises < anlg.end - _WINDOW // 2)], times[[0, -1]]]
    return np.unique(np.concatenate([*marks, times[:-1][constant], times[1:][constant]]))
