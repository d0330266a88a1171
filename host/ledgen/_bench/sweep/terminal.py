"""A sweep's result as text."""

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Column, Table
from rich.text import Text

from ledgen._report.terminal import STYLES

from . import wording
from .result import SweepResult

_AROUND = (1, 0, 1, 2)


def summary(margin: SweepResult) -> RenderableType:
    title = Text.assemble(
        (f"{margin.part or margin.chip.upper()} {margin.rule}", "bold"),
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
    return Group(
        title,
        Padding(points, _AROUND, expand=False),
        figures,
        Text(wording.conclusion(margin), "" if margin.ok else "bold red"),
        *notes,
    )
