"""The points that a sweep measured, and what follows from them. Times are in seconds."""

from dataclasses import dataclass, field
from enum import StrEnum
from itertools import takewhile
from typing import Literal

from ledgen._judge.records import Relation

_PICOSECOND_DIGITS = 12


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
    judged_by: Literal["chip", "works"]
    virtual: bool
    remark: str = field(repr=False)
    is_typical: bool = False
    part: str = ""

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
        """By how many seconds `limit` lies past the datasheet's. Negative is falling short."""
        return None if self.limit is None else self._past_datasheet(self.limit)

    @property
    def ok(self) -> bool:
        """False if any trial failed at a value that the datasheet allows, or all of them did."""
        if self.fails_at is None:
            return True
        past = self._past_datasheet(self.fails_at)
        if past is None or self.is_typical:
            return bool(self._reliable)
        is_allowed = past < 0 if self.relation == "<" else past <= 0
        return bool(self._reliable) and not is_allowed

    @property
    def _reliable(self) -> list[Point]:
        return list(takewhile(lambda point: point.is_reliable, self.points))

    def _past_datasheet(self, value: float) -> float | None:
        if self.datasheet is None:
            return None
        past = self.datasheet - value if self.relation == ">=" else value - self.datasheet
        return round(past, _PICOSECOND_DIGITS)
