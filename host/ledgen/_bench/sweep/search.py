"""Chooses the values to try, in cycles: a few across the whole range, and then by halving."""

from collections.abc import Callable
from itertools import takewhile

import numpy as np

from ledgen._common.units import CYCLE

from .interval import Interval
from .result import Point

_COARSE_POINTS = 7


def safest_first(interval: Interval, values: list[int]) -> list[int]:
    return sorted(set(values), reverse=interval.safe > interval.harsh)


def search(interval: Interval, step: int, measure: Callable[[int], Point]) -> list[Point]:
    """An intermittent point counts as a failure. The points come back safest first."""
    points: dict[int, Point] = {}
    for value in _coarse_values(interval, step):
        points[value] = measure(value)
        if not points[value].worked and any(point.worked for point in points.values()):
            break  # a chip is pushed no further than is needed

    tried = list(points)
    working = list(takewhile(lambda value: points[value].is_reliable, tried))
    if 0 < len(working) < len(tried):
        good, bad = working[-1], tried[len(working)]
        while abs(bad - good) > step:
            half = max(abs(bad - good) // step // 2, 1) * step
            middle = good + half if bad > good else good - half
            points[middle] = measure(middle)
            if points[middle].is_reliable:
                good = middle
            else:
                bad = middle
    return [points[value] for value in safest_first(interval, list(points))]


def _coarse_values(interval: Interval, step: int) -> list[int]:
    """In equal ratios, with the last value that the datasheet allows among them."""
    ends = interval.safe, interval.harsh
    spread = np.geomspace(*ends, _COARSE_POINTS)[1:-1].tolist()
    values = [round(value / step) * step for value in spread]

    limit, unit = interval.limit, step * CYCLE
    if limit.relation == ">=":
        values.append(-(-limit.time // unit) * step)
    else:
        longest = limit.time - 1 if limit.relation == "<" else limit.time
        values.append(longest // unit * step)
    inside = [value for value in values if min(ends) < value < max(ends)]
    return safest_first(interval, [*ends, *inside])
