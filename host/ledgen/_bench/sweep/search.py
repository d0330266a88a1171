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

    while (gap := _gap(interval, points)) and abs(gap[0] - gap[1]) > step:
        middle = round(sum(gap) / 2 / step) * step
        points[middle] = measure(middle)
    return settle(interval, points, measure)


def settle(
    interval: Interval, points: dict[int, Point], measure: Callable[[int], Point]
) -> list[Point]:
    """Also try each value on which the verdict hangs, if the points leave it open."""
    last_allowed = _last_allowed(interval)
    for value in (_limit_or_past(interval), last_allowed, last_allowed + interval.rise):
        if (gap := _gap(interval, points)) and min(gap) < value < max(gap):
            points[value] = measure(value)
    return [points[value] for value in safest_first(interval, list(points))]


def _gap(interval: Interval, points: dict[int, Point]) -> tuple[int, int] | None:
    """The last value up to which all work, and the first that does not."""
    tried = safest_first(interval, list(points))
    working = list(takewhile(lambda value: points[value].is_reliable, tried))
    return (working[-1], tried[len(working)]) if 0 < len(working) < len(tried) else None


def _coarse_values(interval: Interval, step: int) -> list[int]:
    """In equal ratios, with the datasheet's limit among them whatever the step."""
    ends = interval.safe, interval.harsh
    spread = np.geomspace(*ends, _COARSE_POINTS)[1:-1].tolist()
    values = [*(round(value / step) * step for value in spread), _limit_or_past(interval)]
    inside = [value for value in values if min(ends) < value < max(ends)]
    return safest_first(interval, [*ends, *inside])


def _limit_or_past(interval: Interval) -> int:
    """A chip that works here has met its datasheet, even if the limit is not on the grid."""
    limit = interval.limit
    return limit.time // CYCLE if limit.relation == ">=" else -(-limit.time // CYCLE)


def _last_allowed(interval: Interval) -> int:
    limit = interval.limit
    if limit.relation == ">=":
        return -(-limit.time // CYCLE)
    return (limit.time - 1 if limit.relation == "<" else limit.time) // CYCLE
