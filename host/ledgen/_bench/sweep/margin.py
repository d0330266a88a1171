"""A sweep's result, with the forms in which it can be shown."""

import json
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from .result import SweepResult

if TYPE_CHECKING:
    from rich.console import RenderableType


@dataclass(frozen=True)
class Margin(SweepResult):
    """Made by `sweep`. Print it, plainly or through Rich, for a table.

    Attributes:
        chip: The chip's name, in lower case.
        rule: The name of the interval that was swept.
        description: What that interval is.
        relation: How a legal interval compares with `datasheet`.
        remark: What to know in reading the result.
        datasheet: The limit in seconds that `relation` refers to, or `None` if there is none.
        points: Safest first.
        judged_by: The chip's own answer, the caller's `works`, or a light sensor.
        virtual: The board was simulated, so this says nothing about real chips.
        is_typical: `datasheet` is only a typical value, so a chip may fall short of it.
        part: The name of the part that stands in the chip's place, or else the chip's own.
        rise: The seconds by which a pull-up's rise may shorten each value at the chip.
        troubles: A sentence for each time that a chip did not answer even with ample timing, the
            link failed or the watchdog tripped. That cuts a sweep short, or may leave LEDs lit.
    """

    def to_json(self) -> str:
        """Return all of it as JSON text, with times in seconds."""
        findings = ("outcome", "verdict", "ok", "limit", "fails_at", "margin")
        members = asdict(self) | {name: getattr(self, name) for name in findings}
        del members["points"]
        members["points"] = [asdict(point) | {"verdict": point.verdict} for point in self.points]
        return json.dumps(members, indent=2) + "\n"

    def to_html(self) -> str:
        """Return the text of the report that `write_html` writes."""
        from .report import render_report

        return render_report(self)

    def write_html(self, path: str | PathLike[str]) -> None:
        """Write the plot and the table: one file, which needs no network and runs no script.

        Raises:
            OSError: the file cannot be written.
        """
        Path(path).write_text(self.to_html(), encoding="utf-8")

    def __rich__(self) -> "RenderableType":
        from .terminal import summary

        return summary(self)

    def __str__(self) -> str:
        from ledgen._report.terminal import as_text

        return as_text(self.__rich__())
