"""Runs every sweep that needs no person, and shows them as one result."""

import json
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ledgen._common.units import format_count
from ledgen._instruments.connection import Connection
from ledgen._judge.records import Verdict
from ledgen._report.markup import tag
from ledgen._report.page import badge, header, page, scrolling, table
from ledgen._report.terminal import STYLES, as_text
from ledgen.errors import Error, FeatureError
from ledgen_gateware.spec.features import Feature

from . import wording
from .interval import Interval
from .margin import Margin
from .report import section
from .run import run_sweep
from .sensor import BlindSensorError, Sensor

_COLUMNS = ("Sweep", "Datasheet", "Measured", "Margin", "Verdict")


@dataclass(frozen=True)
class Survey:
    """`left_out` gives the reason for each rule that was skipped, and `ending` for a stop."""

    margins: list[Margin]
    left_out: dict[str, str]
    ending: str | None = None

    @property
    def ok(self) -> bool:
        return not self.troubles and all(margin.ok for margin in self.margins)

    @property
    def troubles(self) -> list[str]:
        texts = [*(text for margin in self.margins for text in margin.troubles), self.ending]
        return list(dict.fromkeys(filter(None, texts)))

    def to_json(self) -> str:
        sweeps = [json.loads(margin.to_json()) for margin in self.margins]
        members = {"ok": self.ok, "troubles": self.troubles, "left_out": self.left_out}
        return json.dumps(members | {"sweeps": sweeps}, indent=2) + "\n"

    def write_html(self, path: Path) -> None:
        verdict, counts = self._tally()
        rows = [
            (
                tag("a", wording.title(margin), href=f"#{margin.rule}"),
                *wording.figures(margin).values(),
                badge(_tone(margin), _verdict_text(margin)),
            )
            for margin in self.margins
        ]
        notes = (tag("p", text, class_="remark") for text in self.troubles + self._omissions())
        sections = (
            section(each, f"{each.description}, {wording.how_judged(each)}", is_one_of_many=True)
            for each in self.margins
        )
        name = format_count(len(self.margins), "sweep")
        chips = ", ".join(dict.fromkeys(margin.part for margin in self.margins))
        overview = tag("section", tag("h2", "Margins"), scrolling(table(_COLUMNS, rows)), *notes)
        html = page(
            f"{verdict.upper()}: {name}",
            header("ledgen margins", name, chips, outcome=verdict, summary=counts, tone=verdict),
            tag("main", overview, *sections),
        )
        path.write_text(html, encoding="utf-8")

    def __rich__(self) -> RenderableType:
        rows = Table(*map(str.lower, _COLUMNS), box=None, pad_edge=False, header_style="dim")
        notes = []
        for margin in self.margins:
            tone, name = _tone(margin), wording.title(margin)
            verdict = Text(_verdict_text(margin), STYLES[tone])
            rows.add_row(name, *wording.figures(margin).values(), verdict)
            if tone is not Verdict.PASS:
                notes.append(Text(f"{name}: {wording.conclusion(margin)}", STYLES[tone]))
        notes += [Text(text, STYLES[Verdict.FAIL]) for text in self.troubles]
        notes += [Text(text, "dim") for text in self._omissions()]
        tone, counts = self._tally()
        total = Text.assemble("\n", (tone.upper(), STYLES[tone]), f": {counts}")
        return Group(rows, *([""] if notes else []), *notes, total)

    def __str__(self) -> str:
        return as_text(self.__rich__())

    def _tally(self) -> tuple[Verdict, str]:
        tones = {_tone(margin) for margin in self.margins}
        gravest = next(v for v in (Verdict.FAIL, Verdict.UNRESOLVED, Verdict.PASS) if v in tones)
        counts = Counter(map(_verdict_text, self.margins))
        counts["left out"] = len(self.left_out)
        text = ", ".join(f"{count} {name}" for name, count in counts.items() if count)
        if self.margins[0].virtual:
            text += ", on a virtual board"
        if self.troubles:
            return Verdict.FAIL, f"a chip or the board did not respond; {text}"
        return gravest, text

    def _omissions(self) -> list[str]:
        rules: dict[str, list[str]] = {}
        for rule, reason in self.left_out.items():
            rules.setdefault(reason, []).append(rule)
        return [f"Left out {', '.join(names)}: {reason}." for reason, names in rules.items()]


def _tone(margin: Margin) -> Verdict:
    """A sweep's troubles may be another chip's, so they are listed apart."""
    return margin.verdict or wording.tone(margin)


def _verdict_text(margin: Margin) -> str:
    return margin.verdict or "no limit to meet"


def run_survey(
    connection: Connection,
    intervals: Iterable[Interval],
    *,
    sense: str | None,
    repeats: int,
    step: float | None,
    progress: Callable[[Margin], object],
) -> Survey:
    """A sensor judges only the sweeps that the chip cannot, and whose LED it turns out to see."""
    connection.channel.require(Feature.PATTERN)
    if sense is not None:
        Sensor(connection, sense)  # a wrong pin is refused before anything is lit
    survey = Survey([], {})
    for interval in intervals:
        if not (interval.answers or (sense and interval.is_visible)):
            helper = "a person or --sense" if interval.is_visible else "an oscilloscope"
            survey.left_out[interval.name] = f"judging needs {helper}"
            continue
        pin = None if interval.answers else sense
        try:
            margin = run_sweep(connection, interval, sense=pin, repeats=repeats, step=step)
        except (BlindSensorError, FeatureError) as reason:
            survey.left_out[interval.name] = str(reason).removesuffix(".")
        except Error as error:  # it may have taken the place of a Ctrl-C, so nothing more is lit
            if not survey.margins:
                raise
            return replace(survey, ending=f"The sweeps were cut short at {interval.name}: {error}")
        else:
            survey.margins.append(margin)
            progress(margin)
    if not survey.margins:
        raise ValueError(" ".join(["no sweep could be run.", *survey._omissions()]))
    return survey
