"""Timing diagrams, with measured intervals marked as on a datasheet."""

from collections.abc import Sequence

import numpy as np

from ledgen._common.units import SECOND, format_time
from ledgen._judge.analysis import Analysis
from ledgen._judge.limits import Judgement
from ledgen._judge.observations import Example
from ledgen._judge.records import Verdict
from ledgen._waveform.signal import Mask, Signal, runs

from .markup import Markup, tag
from .plot import CHARACTER_WIDTH, FULL_WIDTH, Plot
from .voltage import draw_pin
from .wording import rule_text

SMALL_WIDTH = 500

_ROW_PITCH = 20
_FIELD_HEIGHT = 18
_CONTEXT_EDGES = 4


class _Dimensions:
    """Arrows under the traces, each in the first row that has room for it."""

    def __init__(self, plot: Plot) -> None:
        self.plot = plot
        self.top = plot.y + 4
        self.rows: list[list[tuple[float, float]]] = []

    def measurement(self, judgement: Judgement, index: int, name: str) -> None:
        start, end = int(judgement.starts[index]), int(judgement.ends[index])
        style = _verdict_of(judgement, index)
        y = self.arrow(start, end, f"{name} {format_time((end - start) / SECOND)}", style)
        pins = judgement.pins
        for time, pin in ((start, pins[0]), (end, pins[-1])):
            guide = f"M{self.plot.x(time):g} {self.plot.trace_tops[pin]:g}V{y:g}"
            self.plot.add(tag("path", d=guide, class_=f"guide {style}"), behind=True)

    def arrow(self, start: int, end: int, text: str, style: str) -> float:
        plot = self.plot
        left, right, width = plot.x(start), plot.x(end), CHARACTER_WIDTH * len(text)
        text_x = right + 6 if right + 6 + width <= plot.width else max(left - 6 - width, 0)
        y = self._claim(min(left, text_x), max(right, text_x + width))
        path = f"M{left:g} {y - 4:g}v8m0 -4H{right:g}m0 -4v8"
        if right - left > 14:
            path += f"M{left + 5:g} {y - 3:g}l-5 3l5 3M{right - 5:g} {y - 3:g}l5 3l-5 3"
        plot.add(tag("path", d=path, class_=f"arrow {style}"))
        if text_x < left:
            plot.text(max(left - 6, width), y + 4, text, f"measure end {style}")
        else:
            plot.text(text_x, y + 4, text, f"measure {style}")
        return y

    def _claim(self, left: float, right: float) -> float:
        free = [all(right + 8 < a or b + 8 < left for a, b in row) for row in self.rows]
        if True not in free:
            self.rows.append([])
            self.plot.y = self.top + _ROW_PITCH * len(self.rows) - 4
        row = [*free, True].index(True)
        self.rows[row].append((left, right))
        return self.top + _ROW_PITCH * row


def typical_transfer(analysis: Analysis, example: Example) -> Markup:
    """One transfer, with the tightest instance in it of each rule marked."""
    margin = (example.end - example.start) // 25
    plot = Plot(example.start - margin, example.end + margin)
    for start, end, text in example.fields:
        left, right = plot.x(start) + 1, plot.x(end) - 1
        plot.box(left, right, plot.y, _FIELD_HEIGHT, "field")
        if CHARACTER_WIDTH * len(text) <= right - left:
            plot.text((left + right) / 2, plot.y + 13, text, "middle")
    plot.y += _FIELD_HEIGHT + 10
    _draw_timed_pins(plot, analysis)

    dimensions = _Dimensions(plot)
    for rank, judgement in enumerate(analysis.judgements):
        begins_inside = (judgement.starts >= example.start) & (judgement.starts <= example.end)
        inside = np.flatnonzero(begins_inside & (judgement.ends <= plot.end))
        # The edges of a scope's trace are marked only where they are too slow.
        is_marked = judgement.limit in analysis.chip.limits or judgement.rule.violations
        if len(inside) and judgement.limit and is_marked:
            margins = judgement.limit.margins(judgement.ends[inside] - judgement.starts[inside])
            tightest = inside[margins == margins.min()]
            # Among equals, spread the marks along the transfer.
            index = tightest[len(tightest) * (2 * rank + 1) // (2 * len(analysis.judgements))]
            dimensions.measurement(judgement, int(index), judgement.limit.name)
    plot.time_axis(origin=example.start)
    return plot.svg("A typical transfer, with its measured intervals")


def close_up(analysis: Analysis, judgement: Judgement, width: int = FULL_WIDTH) -> Markup:
    """A rule's worst case beside its limit, and every other violation in view."""
    limit, worst = judgement.limit, judgement.worst
    start, end = int(judgement.starts[worst]), int(judgement.ends[worst])
    passes = judgement.rule.verdict is Verdict.PASS
    limit_end = None
    if limit and (limit.time <= 4 * (end - start) or not passes):
        limit_end = start + limit.time
    last = end if limit_end is None else max(end, limit_end)
    signals = [analysis.pins[pin] for pin in judgement.pins]
    reach = 8 if width == FULL_WIDTH else 2
    plot = Plot(*_with_context(signals, start, last, reach), width)

    top = plot.y
    if width == FULL_WIDTH and limit in analysis.chip.limits:
        _draw_timed_pins(plot, analysis)
    else:
        for pin in sorted(set(judgement.pins)):
            draw_pin(plot, analysis, pin)
    height = plot.y - top - 4
    shade(plot, judgement, judgement.failed, top - 4, height, "band fail")
    style = _verdict_of(judgement, worst)
    plot.box(plot.x(start), plot.x(end), top - 4, height, f"band {style}", behind=True)

    dimensions = _Dimensions(plot)
    text = rule_text(judgement.rule)
    if limit:
        dimensions.measurement(judgement, worst, "measured")
    else:
        label = f"measured {text.worst}" if text.worst else judgement.rule.name
        dimensions.arrow(start, end, label, style)
    if limit_end is not None:
        dimensions.arrow(start, limit_end, f"limit {text.limit}", "limit")
    plot.time_axis(origin=start)
    return plot.svg(f"The worst case of {judgement.rule.name}")


def shade(
    plot: Plot, judgement: Judgement, chosen: Mask, top: float, height: float, style: str
) -> None:
    """Mark the columns that the chosen intervals touch."""
    begun = np.searchsorted(judgement.starts[chosen], plot.columns[1:], "right")
    ended = np.searchsorted(judgement.ends[chosen], plot.columns[:-1], "left")
    for first, stop in runs(begun > ended):
        plot.box(plot.column_x(first), plot.column_x(stop), top, height, style, behind=True)


def _draw_timed_pins(plot: Plot, analysis: Analysis) -> None:
    timed = {pin for limit in analysis.chip.limits for pin in limit.pins}
    for pin in analysis.pins:
        if pin in timed:
            draw_pin(plot, analysis, pin)


def _with_context(signals: Sequence[Signal], start: int, end: int, reach: int) -> tuple[int, int]:
    """Widen a span to take in a few edges on each side, by at most `reach` times its length."""
    length = end - start
    first, last = start - length // 2, end + length // 2
    for signal in signals:
        before, after = np.searchsorted(signal.times, [start, end])
        first = min(first, int(signal.times[max(before - _CONTEXT_EDGES, 0)]))
        last = max(last, int(signal.times[min(after + _CONTEXT_EDGES, len(signal.times) - 1)]))
    margin = min(max(start - first, last - end) + length // 4, reach * length)
    recorded = signals[0]
    return max(start - margin, recorded.start), min(end + margin, max(recorded.end, end))


def _verdict_of(judgement: Judgement, index: int) -> Verdict:
    if judgement.failed[index]:
        return Verdict.FAIL
    return Verdict.UNRESOLVED if judgement.unresolved[index] else Verdict.PASS
