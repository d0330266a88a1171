"""A review as text: a table for each chip, 80 columns wide."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from rich.text import Text

from ledgen._common.values import is_default

from . import wording
from .figure import Figure, FigureVerdict

_WIDTH = 80
_STYLES = {
    FigureVerdict.PASS: "green",
    FigureVerdict.FAIL: "bold red",
    FigureVerdict.NOT_CHECKED: "yellow",
    FigureVerdict.NOTE: "cyan",
}
_TALLIED = {
    FigureVerdict.FAIL: "failed",
    FigureVerdict.PASS: "passed",
    FigureVerdict.NOT_CHECKED: "not checked",
}
_NAME_WIDTH = 13
_SECOND_HAND = "*"


def tables(figures: Sequence[Figure], ambient: float) -> Text:
    lines: list[Text] = []
    for _, of_one_chip in groupby(figures, key=lambda figure: figure.part):
        lines += [*_chip(list(of_one_chip)), Text()]
    if is_default(ambient):
        lines.append(Text(f"The rig gives no ambient, so it is taken as {ambient} °C.", "dim"))
    counts = Counter(figure.verdict for figure in figures)
    verdict = FigureVerdict.FAIL if counts[FigureVerdict.FAIL] else FigureVerdict.PASS
    tally = ", ".join(f"{counts[each]} {word}" for each, word in _TALLIED.items() if counts[each])
    lines.append(Text.assemble((verdict.upper(), _STYLES[verdict]), f": {tally}"))
    return Text("\n").join(lines)


def _chip(figures: list[Figure]) -> Iterator[Text]:
    yield Text.assemble((figures[0].part, "bold"), (f"  {figures[0].datasheet}", "dim"))
    if figures[0].unit == "Ω":  # the resistor that was asked for
        chosen, *figures = figures
        yield Text.assemble((f"  {chosen.note}", "bold"), " With it:\n")
    yield Text(f"{_numbers('figure', 'value', 'limit', 'margin')}{'verdict':<13}source", "dim")
    for figure in figures:
        style = _STYLES[figure.verdict]
        verdict = figure.verdict + (_SECOND_HAND if figure.second_hand else "")
        numbers = _numbers(figure.name, *wording.cells(figure))
        yield Text.assemble(
            (numbers, style if figure.verdict is FigureVerdict.FAIL else ""),
            (verdict.ljust(13 if figure.source else 0), style),
            (figure.source, "dim"),
        )
    yield Text()
    for figure in figures:
        if figure.note:
            yield _labelled(figure.name, figure.note, "dim")
    if any(figure.second_hand for figure in figures):
        text = "this rests on second-hand figures: confirm them in the datasheet"
        yield _labelled(_SECOND_HAND, text, "yellow")
    if heat := wording.unjudged_heat(figures):
        yield _labelled("heat", heat, "yellow")
    if any(figure.missing for figure in figures):
        yield _labelled("not checked", wording.request(figures), "yellow")
    for group in wording.by_cures(figures):
        yield from _cures(group)


def _numbers(name: str, value: str, limit: str, margin: str) -> str:
    return f"  {name:<{_NAME_WIDTH}} {value:>9} {limit:>10} {margin:>9}  "


def _labelled(label: str, text: str, style: str) -> Text:
    # A number stays on the same line as its unit.
    glued = re.sub(r"(?<=\d) (?=(mA|V|W|%|°C|[kM]?Ω)(?!\w))", "\xa0", text)
    first = f"  {label:<{_NAME_WIDTH}}  "
    wrapped = textwrap.fill(glued, _WIDTH, initial_indent=first, subsequent_indent=" " * len(first))
    return Text(wrapped.replace("\xa0", " "), style)


def _cures(figures: list[Figure]) -> Iterator[Text]:
    cures, names = figures[0].cures, wording.listed(figure.name for figure in figures)
    choice = ", do one of these" if len(cures) > 1 else ""
    title = f"To cure {names}{choice}:" if cures else f"No single change cures {names}."
    yield Text()
    yield Text(
        textwrap.fill(title, _WIDTH, initial_indent="  ", subsequent_indent="  "), "bold red"
    )
    width = max((len(cure.text) for cure in cures), default=0)
    for cure in cures:
        yield Text.assemble(f"    {cure.text:<{width}}   ", (wording.setting(cure), "bold"))
