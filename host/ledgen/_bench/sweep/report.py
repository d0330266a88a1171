"""A sweep's result in the style of the checker's report."""

import math
from collections.abc import Sequence

from ledgen._report.markup import Markup, tag
from ledgen._report.page import badge, header, page, scrolling, table
from ledgen._report.plot import CHARACTER_WIDTH, Canvas

from . import wording
from .result import Point, SweepResult

_TOP, _BOTTOM = 44, 194
_PADDING = 12
"""Between the frame and the points that lie on 0 and 100 %."""
_SPARE_RATIO = 1.15
_FINE_TICKS = (1, 1.5, 2, 3, 4, 5, 6, 8)
_COARSE_TICKS = (1, 2, 5)
_MOST_RATIO_FOR_FINE_TICKS = 40


def render_report(margin: SweepResult) -> str:
    name, figures = wording.title(margin), wording.figures(margin)
    summary = f"datasheet {figures['Datasheet']}"
    if margin.margin is not None:
        summary += f", margin {figures['Margin']}"
    top = header(
        "ledgen margin report",
        name,
        f"{margin.description}, {wording.how_judged(margin)}",
        outcome=figures["Measured"],
        summary=summary,
        tone=wording.tone(margin),
    )
    return page(
        f"{name}: {figures['Measured']}",
        top,
        tag("main", section(margin, f"Trials that worked, against {margin.rule}")),
    )


def section(margin: SweepResult, caption: str, *, is_one_of_many: bool = False) -> Markup:
    rows = []
    for point in margin.points:
        value, worked, verdict, others = wording.row(point)
        rows.append((value, worked, badge(wording.TONES[verdict], verdict), others))
    figures = wording.figures(margin)
    title = wording.title(margin) if is_one_of_many else "Margin"
    return tag(
        "section",
        tag("h2", title, tag("span", wording.conclusion(margin), class_="quiet")),
        tag("h3", caption),
        scrolling(_plot(margin)),
        table(list(figures), [[tag("strong", text) for text in figures.values()]]),
        *(tag("p", remark, class_="remark") for remark in wording.remarks(margin)),
        tag("h3", "Each value"),
        scrolling(table(wording.COLUMNS, rows)),
        id=margin.rule if is_one_of_many else "margin",
    )


class _SharePlot(Canvas):
    """The share of trials that worked, against the value.

    Its axis is logarithmic, since a sweep may span two decades and end in steps of 20 ns.
    """

    def __init__(self, values: list[float]) -> None:
        super().__init__()
        self._least, self._most = min(values) / _SPARE_RATIO, max(values) * _SPARE_RATIO
        self.band(self.left, self.right, "rail")
        for share in (0, 0.5, 1):
            self.row_label(f"{100 * share:g} %", _y(share) + 4, "tick")
        self.y = _BOTTOM
        self.axis((self.x(tick), wording.value_text(tick)) for tick in self._ticks())

    def x(self, seconds: float) -> float:
        share = math.log(seconds / self._least) / math.log(self._most / self._least)
        return round(self.left + share * (self.right - self.left), 1)

    def band(self, left: float, right: float, style: str) -> None:
        self.box(left, right, _TOP, _BOTTOM - _TOP, style)

    def marker(self, seconds: float, y: float, text: str, style: str) -> None:
        x = self.x(seconds)
        self.add(tag("path", d=f"M{x:g} {y - 10:g}V{_BOTTOM}", class_=f"arrow {style}"))
        if x + CHARACTER_WIDTH * len(text) < self.right:
            self.text(x + 6, y, text, f"measure {style}")
        else:
            self.text(x - 6, y, text, f"measure end {style}")

    def curve(self, points: Sequence[Point]) -> None:
        places = [(self.x(point.value), _y(point.worked / point.trials)) for point in points]
        self.add(tag("path", d="M" + "L".join(f"{x:g} {y:g}" for x, y in places), class_="trace"))
        for (x, y), point in zip(places, points, strict=True):
            value, worked, verdict, _ = wording.row(point)
            hint = tag("title", f"{value}: {worked} worked")
            self.add(tag("circle", hint, cx=x, cy=y, r=4.5, class_=f"point {verdict}"))

    def _ticks(self) -> list[float]:
        is_narrow = self._most / self._least < _MOST_RATIO_FOR_FINE_TICKS
        decades = range(math.floor(math.log10(self._least)), math.ceil(math.log10(self._most)))
        multiples = _FINE_TICKS if is_narrow else _COARSE_TICKS
        ticks = [float(f"{multiple}e{decade}") for decade in decades for multiple in multiples]
        return [tick for tick in ticks if self._least < tick < self._most]


def _plot(margin: SweepResult) -> Markup:
    stated, figures = margin.datasheet, wording.figures(margin)
    plot = _SharePlot([point.value for point in margin.points] + ([stated] if stated else []))
    if stated:
        if not margin.is_typical:
            x = plot.x(stated)
            left, right = (plot.left, x) if margin.relation == ">=" else (x, plot.right)
            plot.band(left, right, "unknown")
            plot.text(plot.left, plot.y + 14, "Hatched values are outside the datasheet", "tick")
        plot.marker(stated, 14, f"datasheet {figures['Datasheet']}", "limit")
    if margin.limit is not None:
        plot.marker(margin.limit, 32, f"measured {figures['Measured']}", wording.tone(margin))
    plot.curve(margin.points)
    plot.y += 16
    return plot.svg(wording.conclusion(margin))


def _y(share: float) -> float:
    return round(_BOTTOM - _PADDING - share * (_BOTTOM - _TOP - 2 * _PADDING), 1)
