"""One figure of a circuit, such as its headroom, with the datasheet's limit on it."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

DECIMALS = 9
"""Rounding to these keeps a value that is exactly on its limit from failing by a float's error."""


class FigureVerdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    NOT_CHECKED = "not checked"
    NOTE = "note"
    """The datasheet sets no firm limit, so the figure is only shown."""


class Allowed(NamedTuple):
    """The values that a datasheet allows. An end that it leaves open is `None`."""

    source: str
    """The table or the section."""
    low: float | None = None
    high: float | None = None
    strict: bool = False
    """The ends themselves are not allowed."""
    firm: bool = True
    """A value beyond an end is a failure, and not only worth a note."""
    second_hand: bool = False
    unknown: str = ""
    """What a part file fails to give, without which the figure cannot be checked."""

    def nearest(self, value: float | None) -> tuple[str | None, float | None, float | None]:
        """The relation, the limit and the margin at the end that `value` comes closest to."""
        ends = [
            (relation + ("" if self.strict else "="), round(end, DECIMALS), sign)
            for relation, end, sign in (("<", self.high, 1), (">", self.low, -1))
            if end is not None
        ]
        if not ends:
            return None, None, None
        if value is None:
            return *ends[0][:2], None
        margins = [(way, end, round(sign * (end - value), DECIMALS) + 0) for way, end, sign in ends]
        return min(margins, key=lambda each: each[2])


class Cure(NamedTuple):
    """A change to the circuit that makes a figure pass.

    Attributes:
        key, value: What the rig file says once the change is made.
        text: The change, in words.
    """

    key: str
    value: float | tuple[float, ...]
    text: str


@dataclass(frozen=True, kw_only=True)
class Figure:
    """A value that follows from the rig file, judged against a datasheet.

    Attributes:
        chip: The name of its table in the rig file, such as "cat4016".
        part: The name of the part that is fitted there.
        name: Such as "current", "headroom" or "junction".
        value, unit: The value is `None` if it cannot be worked out.
        relation, limit: Such as "<=" and 150, or `None`. Of a range, it is the nearer end.
        margin: How far the value is inside the limit. It is negative outside.
        verdict: "pass", "fail", "not checked", or "note" if there is no firm limit.
        datasheet, source: The document, and the table or section that the limit is from.
        second_hand: The verdict rests on figures that were not read in the datasheet itself.
        note: How the value was reckoned, or what to mind.
        missing: The keys that the rig file must give for it to be checked.
        cures: If it fails, any one of these makes it pass.
    """

    chip: str
    part: str
    name: str
    value: float | None
    unit: str
    relation: str | None
    limit: float | None
    margin: float | None
    verdict: FigureVerdict
    datasheet: str
    source: str
    second_hand: bool
    note: str
    missing: tuple[str, ...]
    cures: tuple[Cure, ...] = ()
