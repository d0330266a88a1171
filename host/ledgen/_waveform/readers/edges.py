"""Turn an oscilloscope's volts into logic levels."""

from dataclasses import replace

import numpy as np

from ledgen._common.units import SECOND, format_count, format_instant

from ..analog import SMALLEST_SWING, AnalogTrace, Volts
from ..signal import HIGH, LOW, Times
from . import limits
from .common import Changes, Samples, toggling

_LOWER, _UPPER = 0.3, 0.7
"""The thresholds, as shares of the swing. They are those of the I²C specification."""
_HYSTERESIS = 0.1
"""The share of the swing on each side of a threshold that the user gives."""
_STEADY_THRESHOLD, _STEADY_HYSTERESIS = 1.0, 0.1
_SURE_SWING = 0.8
"""In volts. A smaller swing is a signal only if it stands well clear of the noise."""
_MOST_VOLTS, _MOST_WHOLE_VOLTS = 60, 12
_OUT_OF_RANGE = 1e30
"""Instruments write 9.9e37 for a sample that they could not measure."""
_OUTLIERS = 1e-3
_BINS = 64
_SAMPLES_FOR_A_LEVEL = 1 << 18
_LONGEST_GAP = 4
_BLOCK = 1 << 20


def find_edges(
    pin: str, samples: Samples, threshold: float | None
) -> tuple[Changes, AnalogTrace | None, dict[str, str]]:
    """The levels, the trace unless its values are not volts, and notes by their names."""
    notes: dict[str, str] = {}
    times, volts, _ = _measured(pin, samples, notes)
    low, high = _resting_levels(volts)
    lower, upper = _thresholds(low, high, threshold)
    trace = AnalogTrace(times, volts, low, high, (lower, upper))
    if "clipped" in notes:
        beyond = {LOW: samples.volts <= -_OUT_OF_RANGE, HIGH: samples.volts >= _OUT_OF_RANGE}
        trace = replace(trace, clipped=tuple(side for side in beyond if beyond[side].any()))

    if low == high and threshold is None:
        level = HIGH if high > _STEADY_THRESHOLD else LOW
        changes = Changes(times[:1], np.array([level], np.uint8))
    else:
        changes = _changes(times, volts, lower, upper)
    notes["thresholds"] = _threshold_note(pin, trace, changes)

    if threshold is None and low != high:
        inset = (upper - lower) / 4
        narrower = _changes(times, volts, lower + inset, upper - inset)
        if runts := (len(narrower.times) - len(changes.times)) // 2:
            notes["runt_pulses"] = (
                f"{pin} has {format_count(runts, 'pulse')} that passed the middle but not the far "
                "threshold and did not count; if the chip would see them, give --threshold"
            )
    if not _could_be_volts(trace, samples.has_unit):
        notes["not_volts"] = (
            f"{pin} reaches {max(low, high, key=abs):.4g}, which cannot be volts, so only its "
            "timing is judged; export volts, or name the unit, as in 'CH1 [mV]'"
        )
        del notes["thresholds"]
        return changes, None, notes
    return changes, trace, notes


def _could_be_volts(trace: AnalogTrace, has_unit: bool) -> bool:
    """Some oscilloscopes save their converter's counts, even under a heading that says volts."""
    furthest = max(abs(trace.low), abs(trace.high))
    some = trace.volts[:_SAMPLES_FOR_A_LEVEL]
    if not (some == np.rint(some)).all():
        return has_unit or furthest <= _MOST_VOLTS
    # Counts have noise, which a simulator's round volts do not.
    is_clean = np.isin(some, (trace.low, trace.high)).all()
    return furthest <= (_MOST_VOLTS if is_clean else _MOST_WHOLE_VOLTS)


def _measured(pin: str, samples: Samples, notes: dict[str, str]) -> Samples:
    """Leave out the samples that have no value, and clip those beyond the range."""
    times, volts, _ = samples
    if not -_OUT_OF_RANGE < volts.min() <= volts.max() < _OUT_OF_RANGE:
        if (missing := np.isnan(volts)).any():
            times, volts = times[~missing], volts[~missing]
            _check_gaps(pin, times)
        in_range = volts[np.abs(volts) < _OUT_OF_RANGE]
        if not len(in_range):
            volts = in_range
        elif clipped := len(volts) - len(in_range):
            volts = volts.clip(in_range.min(), in_range.max())
            notes["clipped"] = (
                f"{pin} is beyond the instrument's range in {format_count(clipped, 'sample')}, "
                "so its true levels and edges may differ; record it at more volts a division"
            )
    if len(volts) < 2:
        raise ValueError(f"{pin} has fewer than two measured samples; export the capture again")
    return Samples(times, volts)


def _check_gaps(pin: str, times: Times) -> None:
    gaps = np.diff(times)
    if len(gaps) and gaps.max() > _LONGEST_GAP * np.median(gaps):
        instant = format_instant(int(times[gaps.argmax()]) / SECOND)
        raise ValueError(
            f"{pin} has a gap in its samples after {instant}; export a part that has no gap"
        )


def _resting_levels(volts: Volts) -> tuple[float, float]:
    """The low and the high level, which are the same if there is only noise."""
    some = _thinned(volts)
    ordered = np.sort(some)
    outliers = int(len(some) * _OUTLIERS)
    noise = _quantile(np.abs(np.diff(volts[:_SAMPLES_FOR_A_LEVEL])), 0.25)

    # Spikes are set aside at first. If that leaves only noise, they may be the signal.
    low, high = _modes(volts, float(ordered[outliers]), float(ordered[-1 - outliers]))
    smallest = min(max(8 * noise, SMALLEST_SWING), _SURE_SWING)
    if _is_logic(low, high, smallest):
        return low, high
    low, high = _modes(volts, float(volts.min()), float(volts.max()))
    if _is_logic(low, high, _SURE_SWING):
        return low, high
    steady = float(ordered[len(ordered) // 2])
    return steady, steady


def _is_logic(low: float, high: float, smallest_swing: float) -> bool:
    """A swing that is small beside the voltage itself is ripple or crosstalk on one level."""
    return high - low >= max(smallest_swing, high / 3, -low / 3)


def _modes(volts: Volts, bottom: float, top: float) -> tuple[float, float]:
    """The most common value near each end of the range. A slow edge does not drag it inwards."""
    reach = 0.4 * (top - bottom)
    low = _mode(_thinned(volts[volts <= bottom + reach]), bottom, bottom + reach)
    high = -_mode(-_thinned(volts[volts >= top - reach]), -top, reach - top)
    return low, high


def _mode(volts: Volts, outer: float, inner: float) -> float:
    width = (inner - outer) / _BINS
    if not width > 0 or not len(volts):
        return outer
    bins = ((volts.astype(np.float64) - outer) / width).clip(0, _BINS).astype(np.intp)
    # Noise spreads a level over some bins, and an 8-bit converter fills only every few.
    spread = _BINS // 16
    counts = np.convolve(np.bincount(bins, minlength=_BINS), np.ones(2 * spread + 1), "same")
    return _quantile(volts[np.abs(bins - counts.argmax()) <= spread], 0.5)


def _quantile(values: Volts, share: float) -> float:
    index = int(share * len(values))
    return float(np.partition(values, index)[index])


def _thinned(volts: Volts) -> Volts:
    """A random choice, since every nth sample could be in step with a clock."""
    if len(volts) <= _SAMPLES_FOR_A_LEVEL:
        return volts
    return volts[np.random.default_rng(0).integers(len(volts), size=_SAMPLES_FOR_A_LEVEL)]


def _thresholds(low: float, high: float, given: float | None) -> tuple[float, float]:
    swing = high - low
    if given is None and swing:
        return low + _LOWER * swing, low + _UPPER * swing
    middle = _STEADY_THRESHOLD if given is None else given
    hysteresis = _HYSTERESIS * swing or _STEADY_HYSTERESIS
    if low < middle < high:
        hysteresis = min(hysteresis, (middle - low) / 2, (high - middle) / 2)
    return middle - hysteresis, middle + hysteresis


def _changes(times: Times, volts: Volts, lower: float, upper: float) -> Changes:
    """An edge counts once it passes both thresholds, and is timed where it crosses their middle."""
    middle = (lower + upper) / 2
    outside = (volts > upper) | (volts < lower)
    level = bool(volts[outside.argmax()] > middle)
    first_level = level
    edges: list[Times] = [times[:1]]
    count, last_crossing = 0, 0
    # In blocks, so that a noisy trace cannot fill memory before the limit is seen.
    for first in range(0, len(volts) - 1, _BLOCK):
        block = slice(first, first + _BLOCK + 1)
        is_high, is_outside = volts[block] > middle, outside[block]
        crossed = is_high[1:] != is_high[:-1]
        arrivals = np.flatnonzero(is_outside[1:] & (crossed | ~is_outside[:-1])) + 1
        sides = np.append(level, is_high[arrivals])
        arrivals = first + arrivals[sides[1:] != sides[:-1]]
        crossings = np.append(last_crossing, first + np.flatnonzero(crossed))
        before = crossings[np.searchsorted(crossings, arrivals) - 1]
        edges.append(_interpolated(times, volts, before, middle))
        level, last_crossing = bool(sides[-1]), int(crossings[-1])
        count += len(arrivals)
        limits.check_changes(count)
    return toggling(np.concatenate(edges), first_level)


def _interpolated(times: Times, volts: Volts, before: Times, level: float) -> Times:
    earlier = volts[before].astype(np.float64)
    share = ((level - earlier) / (volts[before + 1] - earlier)).clip(0, 1)
    steps = times[before + 1] - times[before]
    crossings: Times = times[before] + np.rint(share * steps).astype(np.int64)
    return crossings


def _threshold_note(pin: str, trace: AnalogTrace, changes: Changes) -> str:
    lower, upper = trace.thresholds
    if trace.low == trace.high:
        levels = f"stays near {_volts(trace.high)}"
    else:
        levels = f"swings from {_volts(trace.low)} to {_volts(trace.high)}"
    if len(changes.times) == 1:
        reading = f"{'high' if changes.levels[0] else 'low'} throughout"
    else:
        reading = f"low under {_volts(lower)} and high over {_volts(upper)}"
    return f"{pin} {levels}, and is read as {reading}; --threshold changes that"


def _volts(value: float) -> str:
    return f"{value:z.2f} V"
