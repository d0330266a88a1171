"""One line of the doctor's or the self-test's output."""

from enum import StrEnum
from typing import NamedTuple

from ledgen._common.text import printable


class Grade(StrEnum):
    PASSED = "ok"
    FAILED = "FAILED"
    UNCHECKED = "not checked"


class Finding(NamedTuple):
    grade: Grade
    text: str


class Diagnosis(NamedTuple):
    """A finding, with what it is about.

    Attributes:
        subject: The name of a chip's part in lower case, or another such as "link" or "pins".
        grade: "ok", "FAILED" or "not checked".
        text: What was found, with the likely mistake.
    """

    subject: str
    grade: Grade
    text: str

    def __str__(self) -> str:
        return printable(f"{self.grade:<11} {self.subject:<9} {self.text}")


def passed(text: str) -> Finding:
    return Finding(Grade.PASSED, text)


def failed(text: str) -> Finding:
    return Finding(Grade.FAILED, text)


def unchecked(text: str) -> Finding:
    return Finding(Grade.UNCHECKED, text)
