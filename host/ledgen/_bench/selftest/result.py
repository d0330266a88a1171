"""The self-test's result, with the forms in which it can be shown."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from ..finding import Diagnosis, Grade
from .report import Evidence, render_report, tally


@dataclass(frozen=True)
class SelfTestResult:
    """Made by `board.selftest`. Print it for a line about each finding.

    Attributes:
        findings: In the order of the checks. Each has a `subject`, a `text`, and a `grade` of
            "ok", "FAILED" or "not checked".
    """

    findings: tuple[Diagnosis, ...]
    _evidence: Evidence = field(repr=False)

    @property
    def ok(self) -> bool:
        """True unless a check failed. One that could not be made does not fail."""
        return all(each.grade is not Grade.FAILED for each in self.findings)

    @property
    def summary(self) -> str:
        """The verdict and the count of each grade, as in "PASS: 14 ok, 1 not checked"."""
        verdict, counts = tally(self.findings)
        return f"{verdict.upper()}: {counts}"

    def to_html(self) -> str:
        """Return the text of the report that `write_html` writes."""
        return render_report(self.findings, self._evidence)

    def write_html(self, path: str | PathLike[str]) -> None:
        """Write the findings, the waveforms and the set-up: one file, which needs no network.

        Raises:
            OSError: the file cannot be written.
        """
        Path(path).write_text(self.to_html(), encoding="utf-8")

    def __str__(self) -> str:
        return "\n".join([*map(str, self.findings), "", self.summary])
