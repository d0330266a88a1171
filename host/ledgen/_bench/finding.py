"""One line of the doctor's or the self-test's output."""

from enum import Enum
from typing import NamedTuple


class Grade(Enum):
    PASSED = "ok"
    FAILED = "FAILED"
    UNCHECKED = "not checked"


class Finding(NamedTuple):
    grade: Grade
    text: str


def passed(text: str) -> Finding:
    return Finding(Grade.PASSED, text)


def failed(text: str) -> Finding:
    return Finding(Grade.FAILED, text)


def unchecked(text: str) -> Finding:
    return Finding(Grade.UNCHECKED, text)
