"""The points that a sweep measured, and what follows from them. Times are in seconds."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import takewhile
from typing import Literal

from ledgen._judge.records import Relation, Verdict
from ledgen_gateware.spec.clock import CLOCK_HZ

_PICOSECOND_DIGITS = 12
_GRID = 1 / CLOCK_HZ
_SHARP_SHARE = 0.02
"""A limit is one figure, and no range, if the gap after it is this small. Default steps are."""


class Outcome(StrEnum):
    """How a sweep came out. An erratic chip fails even at the safest value, but not always."""

    FOUND = "found"
    NEVER_FAILS = "never fails"
    ALWAYS_FAILS = "always fails"
    ERRATIC = "erratic"


@dataclass(frozen=True)
class Point:
    """The trials at one value.

    Attributes:
        value: The interval, in seconds.
        trials: How often it was tried.
        worked: How many of those trials worked.
        also_broken: The names of the other rules that the waveform had to break.
    """

    value: float
    trials: int
    worked: int
    also_broken: tuple[str, ...] = ()

    @property
    def is_reliable(self) -> bool:
        """Whether every trial worked."""
        return self.worked == self.trials

    @property
    def verdict(self) -> Literal["works", "intermittent", "fails"]:
        """Whether all, some or none of the trials worked."""
        if self.is_reliable:
            return "works"
        return "intermittent" if self.worked else "fails"


@dataclass(frozen=True)
class SweepResult:
    """All of `Margin` but its output, which is drawn from this. `Margin` explains the fields."""

    chip: str
    rule: str
    description: str
    relation: Relation
    datasheet: float | None
    points: tuple[Point, ...] = field(repr=False)
    judged_by: Literal["chip", "works", "sensor"]
    virtual: bool
    remark: str = field(repr=False)
    is_typical: bool = False
    part: str = ""
    rise: float = 0.0
    troubles: tuple[str, ...] = ()

    @property
    def outcome(self) -> Outcome:
        """Whether a limit was found, or why not."""
        if self._reliable:
            return Outcome.NEVER_FAILS if self.fails_at is None else Outcome.FOUND
        ever_worked = any(point.worked for point in self.points)
        return Outcome.ERRATIC if ever_worked else Outcome.ALWAYS_FAILS

    @property
    def limit(self) -> float | None:
        """The harshest value in seconds up to which every trial worked, or `None`."""
        return self._reliable[-1].value if self.outcome is Outcome.FOUND else None

    @property
    def fails_at(self) -> float | None:
        """The safest value in seconds at which any trial failed, or `None`."""
        return next((point.value for point in self.points if not point.is_reliable), None)

    @property
    def margin(self) -> float | None:
        """By how many seconds `limit` lies past the datasheet's. The true margin is no smaller.

        Negative is falling short, which is given only if the trials have found it closely.
        """
        if self.limit is None or self.datasheet is None or self.verdict is Verdict.UNRESOLVED:
            return None
        past = self._past_datasheet(self.limit)
        return past if past >= 0 or (is_sharp(self) and not self.rise) else None

    @property
    def verdict(self) -> Verdict | None:
        """Whether the trials show that the chip meets its datasheet: pass, fail or unresolved.

        It is `None` where the datasheet promises nothing.
        """
        if self.datasheet is None or self.is_typical:
            return None
        if self._reliable and self._past_datasheet(self._reliable[-1].value) >= 0:
            return Verdict.PASS
        was_reached = bool(self._reliable) or not self.troubles
        if was_reached and self.fails_at and self._is_allowed(self.fails_at, spare=self.rise):
            return Verdict.FAIL
        return Verdict.UNRESOLVED

    @property
    def ok(self) -> bool:
        """Whether it has no `troubles`, and works at the harshest legal value on the 20 ns grid."""
        if self.troubles or not self._reliable:
            return False
        harsher = self._reliable[-1].value + (-_GRID if self.relation == ">=" else _GRID)
        return self.verdict is None or not self._is_allowed(harsher, spare=0)

    @property
    def _reliable(self) -> list[Point]:
        return list(takewhile(lambda point: point.is_reliable, self.points))

    def _past_datasheet(self, value: float) -> float:
        assert self.datasheet is not None
        past = self.datasheet - value if self.relation == ">=" else value - self.datasheet
        return round(past, _PICOSECOND_DIGITS)

    def _is_allowed(self, value: float, *, spare: float) -> bool:
        """Whether the datasheet allows it with so many seconds to spare."""
        past = self._past_datasheet(value)
        return past < -spare if self.relation == "<" else past <= -spare


def is_sharp(result: SweepResult) -> bool:
    """Whether the first failure lies so close to `limit` that one figure can stand for both."""
    if result.limit is None or result.fails_at is None:
        return False
    gap = round(abs(result.limit - result.fails_at), _PICOSECOND_DIGITS)
    return gap <= max(_GRID, _SHARP_SHARE * (result.datasheet or result.limit))


def margin_range(result: SweepResult) -> tuple[float, float] | None:
    """The least and the most margin in seconds that the trials leave possible."""
    if result.datasheet is None or not result._reliable:
        return None
    least = result._past_datasheet(result._reliable[-1].value)
    if result.fails_at is None:
        return least, math.inf
    return least, result._past_datasheet(result.fails_at) + result.rise
