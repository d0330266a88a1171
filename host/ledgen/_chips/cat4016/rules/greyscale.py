"""Binary-coded greyscale on a CAT4016: each latch is a bit plane, lit for its weight by BLANK."""

from collections.abc import Iterator

import numpy as np

from ledgen._common.units import MS, SECOND, format_count, format_percent, format_rate
from ledgen._judge.light import Greyscale, Light
from ledgen._judge.observations import Observations
from ledgen._judge.steady import jitter
from ledgen._waveform.signal import HIGH, LOW, Floats, Mask, Signal, Times, runs

SLOWEST_CYCLE = 20 * MS
"""Anything slower is seen as blinking, not as a level."""

_MIN_PLANES = 4
_ALIKE = 0.5
"""In octaves. Two planes whose widths are nearer than this have the same weight."""
_OVERRUN = 1.25
"""Greyscale has stopped once BLANK rests this much longer than it does in a frame."""
_LEVELS_AT_ONCE = 1 << 20


def find_greyscale(
    light: Light, starts: Times, ends: Times, explained: Mask, observed: Observations
) -> Iterator[Greyscale]:
    """Find pulses that each show a fresh latch, for a time that doubles or halves.

    `starts` and `ends` are the lit pulses. Those that are planes get marked in `explained`.
    """
    latches_so_far = np.searchsorted(light.times, starts, "right")
    is_next_plane = (np.diff(latches_so_far) > 0) & (starts[1:] - ends[:-1] < SLOWEST_CYCLE)
    weights = np.log2(ends - starts)
    for first_step, stop_step in runs(is_next_plane, at_least=_MIN_PLANES - 1):
        steps = np.diff(weights[first_step : stop_step + 1])
        direction = 1 if np.sum(steps > _ALIKE) >= np.sum(steps < -_ALIKE) else -1
        doublings = first_step + np.flatnonzero(np.abs(direction * steps - 1) < _ALIKE)
        if 2 * len(doublings) < len(steps):
            continue
        planes = slice(int(doublings[0]), int(doublings[-1]) + 2)
        frames, depths = _whole_frames(starts[planes], direction * weights[planes], light.gate.end)
        # The first frame may show bits that were shifted before the capture began.
        if len(frames) > 1 and light.integrals(*frames[:1].T)[1].any():
            frames, depths = frames[1:], depths[1:]
        start, end = _extent(light.gate, starts[planes], ends[planes], observed)
        if len(frames):
            explained[planes] = True
            first_latch = light.times[latches_so_far[planes.start] - 1]
            observed.sum_up("latch", int(first_latch), int(ends[planes][-1]))
            _report_pictures(light, frames, depths, observed)
        yield Greyscale(start, end, frames)


def _whole_frames(starts: Times, weights: Floats, until: int) -> tuple[Times, Times]:
    """The start and end of each whole frame, and its number of planes. `weights` climb in one."""
    firsts = np.flatnonzero(np.diff(weights) < -_ALIKE) + 1
    if len(firsts) and abs(weights[0] - weights[firsts[0]]) < _ALIKE:
        firsts = np.append(0, firsts)
    elif len(firsts) == 1:
        # Both frames are cut, but together they may hold every plane.
        like_last = np.flatnonzero(np.abs(weights[: firsts[0]] - weights[-1]) < _ALIKE)
        firsts = np.append(like_last[:1], len(weights) - 1)
    bounds, depths = starts[firsts], np.diff(firsts)
    if len(depths) and len(weights) - firsts[-1] == depths[-1]:
        # No frame follows the last, so it is taken to be as long as the one before.
        bounds = np.append(bounds, min(2 * bounds[-1] - bounds[-2], until))
        depths = np.append(depths, depths[-1])
    return np.column_stack([bounds[:-1], bounds[1:]]), depths


def _extent(blank: Signal, starts: Times, ends: Times, observed: Observations) -> tuple[int, int]:
    """The planes' span, and that of the few beside them which a frame's cut leaves unmatched."""
    longest = np.zeros(3)
    longest[LOW], longest[HIGH] = (ends - starts).max(), (starts[1:] - ends[:-1]).max()
    allowed = longest * _OVERRUN + jitter(observed.sample_period)

    def fits(index: int) -> bool:
        until = blank.times[index + 1] if index + 1 < len(blank.times) else blank.end
        return bool(until - blank.times[index] <= allowed[blank.levels[index]])

    first, last = np.searchsorted(blank.times, [starts[0], ends[-1]]).tolist()
    reach = 2 * _MIN_PLANES
    start, end = int(starts[0]), int(ends[-1])
    if first <= reach and all(map(fits, range(first))):
        start = blank.start
    if len(blank.times) - last <= reach and all(map(fits, range(last, len(blank.times)))):
        end = blank.end
    return start, end


def _report_pictures(light: Light, frames: Times, depths: Times, observed: Observations) -> None:
    picture = None
    block = _LEVELS_AT_ONCE // len(light.labels)
    for first in observed.while_room(range(0, len(frames), block)):
        starts, ends = frames[first : first + block].T
        lit = light.lit_time(starts, ends)
        levels = light.integrals(starts, ends)[0] / lit[:, np.newaxis]
        for index, depth in enumerate(depths[first : first + block].tolist()):
            tolerance = max(0.5 ** (depth + 1), 2 * depth * observed.sample_period / lit[index])
            if picture is None or np.abs(levels[index] - picture).max() > tolerance:
                picture = levels[index]
                frequency = SECOND / int(ends[index] - starts[index])
                _report_picture(int(starts[index]), picture, depth, frequency, observed)


def _report_picture(
    time: int, levels: Floats, depth: int, frequency: float, observed: Observations
) -> None:
    text = (
        f"{depth}-bit greyscale at {format_rate(frequency)}: "
        f"{format_count(int(np.count_nonzero(levels)), 'LED')} lit, "
        f"the brightest at {format_percent(levels.max())}"
    )
    values = {"levels": levels.tolist(), "depth": depth, "frequency": frequency}
    observed.event(time, "greyscale", text, values, numbers=len(levels))
