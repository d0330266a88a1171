"""A sweep's result as text."""

from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Column, Table
from rich.text import Text

from ledgen._judge.records import Verdict
from ledgen._report.terminal import STYLES, PrintableGroup

from . import wording
from .result import SweepResult

_AROUND = (1, 0, 1, 2)


def summary(margin: SweepResult) -> RenderableType:
    title = Text.assemble(
        (wording.title(margin), "bold"),
        f": {margin.description}, {wording.how_judged(margin)}",
    )
    value, *others = (name.lower() for name in wording.COLUMNS)
    points = Table(
        Column(value, justify="right"), *others, box=None, pad_edge=False, header_style="dim"
    )
    for point in margin.points:
        points.add_row(*wording.row(point), style=STYLES[wording.TONES[point.verdict]])

    figures = Table.grid(Column(style="dim"), Column(style="bold"), padding=(0, 2))
    for name, text in wording.figures(margin).items():
        figures.add_row(name, text)
    notes = (Text.assemble(("note: ", "cyan"), remark) for remark in wording.remarks(margin))
    tone = wording.tone(margin)
    return PrintableGroup(
        title,
        Padding(points, _AROUND, expand=False),
        figures,
        Text(wording.conclusion(margin), "" if tone is Verdict.PASS else STYLES[tone]),
        *notes,
    )
