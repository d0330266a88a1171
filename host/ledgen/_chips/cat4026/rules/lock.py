"""Find where a capture cuts a period whose length it cannot tell, since the PWM may be locked.

A PWM that is locked to a trigger keeps its pulses, and stretches or cuts the period before an edge.
"""

import numpy as np

from ledgen._common.units import NS
from ledgen._judge.observations import Observations
from ledgen._judge.steady import SAME_PERIOD, jitter
from ledgen._waveform.capture import Assurance
from ledgen._waveform.signal import Signal, Times
from ledgen_gateware.spec import cat4026 as spec

_PERIODS_TO_COMPARE = 3


def doubtful_ends(pwm: Signal, periods: Times, observed: Observations) -> list[tuple[int, int]]:
    """The spans before the first of `periods` and after the last whose duty is not known."""
    if not len(periods):
        return []
    slack = jitter(observed.sample_period)
    highs, lengths = periods[:, 1] - periods[:, 0], periods[:, 2] - periods[:, 0]
    same_pulse = np.abs(np.diff(highs)) <= slack
    # The sign says whether each period is longer or shorter than the last, with the same pulse.
    steps = np.diff(lengths)
    steps = np.sign(steps) * (same_pulse & (np.abs(steps) > SAME_PERIOD * lengths[1:] + slack))
    has_waited = bool(((steps[:-1] > 0) & (steps[1:] < 0)).any())
    may_wait = has_waited or Assurance.UNLOCKED not in observed.assurances

    def is_doubtful(seen: int, nearest_first: slice, *, may_wait: bool) -> bool:
        """`seen` is how long the cut period has lasted at least."""
        beside = lengths[nearest_first][:_PERIODS_TO_COMPARE]
        usual = int(beside.max())
        wait = min(usual // 2, spec.MAX_STRETCH_NS * NS) if may_wait else 0
        is_unlike = seen > beside[0] + slack or steps[nearest_first][:1].any()
        return bool(is_unlike and seen <= usual + wait + slack)

    spans = []
    first, last = int(periods[0, 0]), int(periods[-1, 2])
    if first == pwm.rises[0]:
        dark_from = int(pwm.times[np.searchsorted(pwm.times, first) - 1])
        if is_doubtful(first - dark_from + highs[0], slice(None), may_wait=may_wait):
            spans.append((pwm.start, first - 1))
    if last == pwm.rises[-1]:
        # A new width before a silence is a last setting, unless the capture has shown a lock.
        is_same = bool(abs(pwm.times[-1] - last - highs[-1]) <= slack)
        may_wait = has_waited or (may_wait and is_same)
        if is_doubtful(pwm.end - last, slice(None, None, -1), may_wait=may_wait):
            spans.append((last, pwm.end))
    return spans
