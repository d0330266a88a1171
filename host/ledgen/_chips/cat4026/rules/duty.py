"""Turn the CAT4026's many PWM periods into a few settings and ramps."""

import numpy as np

from ledgen._common.units import SECOND, format_percent, format_rate, format_time
from ledgen._judge.observations import Observations
from ledgen._judge.steady import jitter, steady_runs, typical
from ledgen._waveform.signal import Times, rows, runs

_MIN_RAMP_STEPS = 5
_MIN_VARYING_PERIODS = 64


def report_duty(periods: Times, observed: Observations) -> None:
    """`periods` has a row for each period: its rise, its fall and the next rise."""
    if not len(periods):
        return
    starts, ends = periods[:, 0], periods[:, 2]
    highs, lengths = periods[:, 1] - starts, ends - starts
    tolerance = jitter(observed.sample_period, observed.traces.get("pwm"))
    time_lost = np.append(0, np.cumsum(starts[1:] != ends[:-1])) * (tolerance + 1)
    firsts, stops = steady_runs(tolerance, highs, lengths, time_lost)

    # From here on, an index counts steady runs, and link i joins run i to run i + 1.
    steps = np.diff(highs[firsts])
    brief = stops - firsts == 1
    joined = np.diff(time_lost[firsts]) == 0
    gliding = joined & (np.abs(np.diff(lengths[firsts])) <= tolerance)
    gliding &= brief[:-1] | (np.abs(steps) <= 2 * tolerance)
    # Coarse samples round a time both ways, so that only its mean is right.
    usual = _mean if tolerance > jitter(0) else typical
    pending = np.ones(len(firsts), bool)

    for sign in (1, -1):
        for first, last in runs(gliding & (sign * steps > 0), at_least=_MIN_RAMP_STEPS):
            pending[first:last] = False
            a, b = firsts[first], firsts[last]
            origin, target = float(highs[a] / lengths[a]), float(highs[b] / lengths[b])
            frequency, duration = SECOND / int(lengths[a]), int(starts[b] - starts[a]) / SECOND
            text = (
                f"ramp from {format_percent(origin)} to {format_percent(target)} "
                f"in {format_time(duration, 3)} at {format_rate(frequency)}"
            )
            values = {"from_duty": origin, "duty": target, "frequency": frequency}
            observed.event(int(starts[a]), "ramp", text, {**values, "duration": duration})

    for first, stop in runs(pending & brief, at_least=_MIN_VARYING_PERIODS):
        pending[first:stop] = False
        span = slice(firsts[first], stops[stop - 1])
        duty = float(highs[span].sum() / lengths[span].sum())
        frequency = SECOND / float(lengths[span].mean())
        text = f"varying around {format_percent(duty)} at {format_rate(frequency)}"
        values = {"duty": duty, "frequency": frequency}
        observed.event(int(starts[span][0]), "varying", text, values)

    for first, stop in observed.while_room(rows(firsts[pending], stops[pending])):
        high, length = (usual(each[first:stop]) for each in (highs, lengths))
        duty, frequency = high / length, SECOND / length
        text = f"PWM {format_percent(duty)} at {format_rate(frequency)}"
        observed.event(int(starts[first]), "pwm", text, {"duty": duty, "frequency": frequency})


def _mean(times: Times) -> int:
    return round(float(times.mean()))
