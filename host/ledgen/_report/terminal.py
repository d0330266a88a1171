"""A result as text, which stays about a screen for each chip however long the capture."""

import io
from collections.abc import Iterator, Mapping, Sequence

from rich.console import Console, ConsoleOptions, Group, RenderableType
from rich.padding import Padding
from rich.segment import Segment
from rich.table import Column, Table
from rich.text import Text

from ledgen._common.text import printable
from ledgen._judge.analysis import Analysis
from ledgen._judge.records import Rule, Verdict
from ledgen._waveform.capture import Capture, Note

from . import wording

STYLES = {
    Verdict.PASS: "green",
    Verdict.FAIL: "bold red",
    Verdict.UNRESOLVED: "yellow",
    Verdict.NOT_EXERCISED: "dim",
}
_MAX_EVENTS = 14
_MAX_FRAMES = 10
_NO_WRAPPING = 1000


class PrintableGroup(Group):
    """A group that spells out the signs which its console's encoding lacks."""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Segment]:
        for text, style, control in console.render(Group(*self.renderables), options):
            yield Segment(printable(text, options.encoding), style, control)


def summary(name: str, capture: Capture, analyses: Sequence[Analysis]) -> RenderableType:
    parts: list[RenderableType] = [
        Text.assemble((name, "bold"), f": {wording.capture_text(capture)}")
    ]
    parts += map(_note, capture.notes)
    for analysis in analyses:
        chip = analysis.chip
        parts.append(Text.assemble("\n", (chip.title, "bold"), (f"  {chip.role}", "dim")))
        parts += [Padding(part, (0, 0, 0, 2), expand=False) for part in _chip_parts(analysis)]
    verdict, counts = wording.tally(analyses, overflowed=capture.overflowed)
    parts.append(Text.assemble("\n", (verdict.upper(), STYLES[verdict]), f": {counts}"))
    return PrintableGroup(*parts)


def rule_table(rules: Sequence[Rule], titles: Mapping[str, str] | None = None) -> RenderableType:
    """The rules, and under them any advice. With `titles`, each comes after its chip's."""
    numbers = (Column(title, justify="right") for title in ("limit", "worst", "margin", "at"))
    table = Table("rule", *numbers, "verdict", box=None, pad_edge=False, header_style="dim")
    for column in table.columns:
        column.overflow = "fold"
    for rule in rules:
        *cells, verdict = wording.rule_text(rule)
        name = f"{titles[rule.chip].lower()} {rule.name}" if titles else rule.name
        style = None if rule.verdict is Verdict.PASS else STYLES[rule.verdict]
        table.add_row(name, *cells, Text(verdict, STYLES[rule.verdict]), style=style)
    advice = [(wording.advice(rule), STYLES[rule.verdict]) for rule in rules]
    return Group(table, *(Text(text, style) for text, style in advice if text))


def as_text(renderable: RenderableType) -> str:
    text = io.StringIO()
    console = Console(
        file=text, width=_NO_WRAPPING, color_system=None, emoji=False, force_jupyter=False
    )
    console.print(renderable)
    return printable("\n".join(line.rstrip() for line in text.getvalue().splitlines()))


def _chip_parts(analysis: Analysis) -> Iterator[RenderableType]:
    observed = analysis.observed
    rules = [judgement.rule for judgement in analysis.judgements]
    if observed.events:
        yield _log(wording.event_log(observed.headlines(), _MAX_EVENTS))
    decoded = {event.time for event in observed.events} if observed.i2c_frames else set()
    if others := [frame for frame in observed.i2c_frames if frame.time not in decoded]:
        yield Text("Other I²C traffic", "dim")
        yield _log(wording.frame_log(others, _MAX_FRAMES))
    if any(rule.measurements for rule in rules):
        yield rule_table(rules)
    else:
        yield Text("no rule exercised", "dim")
    yield from map(_note, observed.notes.values())


def _note(note: Note) -> Text:
    return Text.assemble(("note: ", "cyan"), wording.note_text(note))


def _log(lines: list[wording.LogRow]) -> RenderableType:
    table = Table.grid(Column(justify="right", style="dim", no_wrap=True), "", padding=(0, 2))
    for line in lines:
        table.add_row(line.time, Text(line.text, "" if line.time else "dim"))
    return Padding(table, (0, 0, 1, 0), expand=False)
