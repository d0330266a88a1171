"""The records that a result is made of. Times are in seconds, on the capture's own axis."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal

Relation = Literal[">=", "<=", "<"]


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    UNRESOLVED = "unresolved"
    """Within one sample of the limit, so the capture cannot tell."""
    NOT_EXERCISED = "not exercised"


@dataclass(frozen=True, slots=True)
class Rule:
    """A datasheet limit, and the measurement that came closest to it or went furthest past.

    `worst`, `margin` and `time` are None if the capture never exercised the rule.

    Attributes:
        chip, name, description: Which rule it is.
        relation: How a measurement must compare with the limit.
        limit, worst: The datasheet's value and the measured one, in `unit`.
        verdict: Whether the capture keeps the rule.
        margin: From the one to the other, in `unit`. It is negative past the limit.
        time: When the worst measurement began, in seconds.
        measurements, violations: How many there are of each.
        sample_rate_needed: If the rule is unresolved, a rate in Hz that would settle it.
        unit: "s", "V", or "count" for a fault that must never happen.
        advice: The likely cause of a failure, where one is known.
        second_hand: The limit was not read in the datasheet itself.
    """

    chip: str
    name: str
    description: str
    relation: Relation
    limit: float
    verdict: Verdict
    worst: float | None = None
    margin: float | None = None
    time: float | None = None
    measurements: int = 0
    violations: int = 0
    sample_rate_needed: int | None = None
    unit: Literal["s", "V", "count"] = "s"
    advice: str | None = None
    second_hand: bool = False


def gravest(rules: Iterable[Rule], *, overflowed: bool = False) -> Verdict:
    """Fail if any rule fails, else unresolved if any is or the capture is cut, and else pass."""
    verdicts = {rule.verdict for rule in rules}
    if overflowed:
        verdicts.add(Verdict.UNRESOLVED)
    return next((v for v in (Verdict.FAIL, Verdict.UNRESOLVED) if v in verdicts), Verdict.PASS)


@dataclass(frozen=True, slots=True)
class Event:
    """Something that a chip does.

    Attributes:
        time: In seconds, on the capture's own axis.
        chip: Its name, in lower case.
        kind: It decides which keys `values` has.
        text, values: What happens, in words and as data.
    """

    time: float
    chip: str
    kind: str
    text: str
    values: Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class I2CFrame:
    """From a START to the next STOP or repeated START.

    Attributes:
        time: That of the START, in seconds.
        address: Its seven bits.
        read: The controller asks to read.
        data: The bytes after the address.
        acks: An entry for the address, and then one for each byte of `data`.
        complete: It is false if the capture ends first. The last of `acks` may then be missing.
    """

    time: float
    address: int
    read: bool
    data: list[int]
    acks: list[bool]
    complete: bool
