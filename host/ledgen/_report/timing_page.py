"""The HTML report: one file with nothing to fetch, which reads without its script too."""

from collections.abc import Iterator, Sequence

from ledgen._common.units import SECOND, format_count, format_instant
from ledgen._judge.analysis import Analysis
from ledgen._judge.decoder import pin_label
from ledgen._judge.limits import Judgement
from ledgen._judge.records import Verdict
from ledgen._waveform.capture import Capture, Note

from . import wording
from .diagrams import SMALL_WIDTH, close_up, typical_transfer
from .markup import Markup, tag
from .overview import overview
from .page import asset, badge, class_of, folded, header, page, scrolling
from .plot import Plot
from .viewer.embed import embedded_viewer, viewer_script

_MAX_LOG_LINES = 200
_KEY = (
    "Hatched or grey stretches are unknown: the capture does not show what the pin or the chip "
    "held. Solid blocks on a pin are edges too close to draw. Currents are nominal."
)


def render_report(name: str, capture: Capture, analyses: Sequence[Analysis], *more: Markup) -> str:
    """`more` are sections to follow the chips'."""
    verdict, counts = wording.tally(analyses, overflowed=capture.overflowed)
    details = wording.capture_text(capture)
    sections = (chip_section(analysis, capture) for analysis in analyses)
    return page(
        f"{verdict.upper()}: {name}",
        header(
            "ledgen timing report", name, details, outcome=verdict, summary=counts, tone=verdict
        ),
        *map(_note, capture.notes),
        tag("nav", *map(_card, analyses)) if len(analyses) > 1 else "",
        tag("main", viewer_script(), embedded_viewer(capture, analyses), *sections, *more),
        tag("footer", _KEY, class_="quiet"),
        style=asset("static/viewer.css"),
    )


def pins_plot(capture: Capture) -> Markup:
    """Every signal of a capture, from a little before its first change to after its last."""
    busy = [signal.changes for signal in capture.signals.values() if len(signal.changes)]
    first = min((int(changes[0]) for changes in busy), default=capture.start)
    last = max((int(changes[-1]) for changes in busy), default=capture.end)
    spare = (last - first) // 20
    plot = Plot(max(first - spare, capture.start), min(last + spare, capture.end))
    for pin, signal in capture.signals.items():
        plot.trace(pin, pin_label(pin.partition("_")[2] or pin), signal)
    plot.time_axis(origin=first)
    return plot.svg("The recorded pins")


def _card(analysis: Analysis) -> Markup:
    verdict, counts = wording.tally([analysis])
    if not any(judgement.rule.measurements for judgement in analysis.judgements):
        verdict = Verdict.NOT_EXERCISED
    name = analysis.chip.name
    title = tag("span", tag("strong", analysis.chip.title), badge(verdict, verdict))
    return tag("a", title, tag("span", counts, class_="quiet"), href=f"#{name}")


def chip_section(analysis: Analysis, capture: Capture) -> Markup:
    chip, observed = analysis.chip, analysis.observed
    exercised = [each for each in analysis.judgements if each.rule.measurements]
    failed = [each for each in exercised if each.rule.verdict is Verdict.FAIL]
    others = [each for each in exercised if each.rule.verdict is not Verdict.FAIL]

    parts = [tag("h2", chip.title, tag("span", chip.role, class_="quiet"))]
    parts += [_figure(each, close_up(analysis, each)) for each in failed]
    if example := observed.example:
        title = f"Timing, at {format_instant(example.start / SECOND)}"
        parts += [tag("h3", title), scrolling(typical_transfer(analysis, example))]
    title = "Pins and LED output" if observed.lights else "Pins"
    parts += [
        tag("h3", f"{title}, over the whole capture"),
        scrolling(overview(analysis, capture)),
    ]
    parts += [tag("h3", "Margins"), scrolling(_margins(analysis.judgements)), *_remarks(analysis)]

    if others:
        figures = (_figure(each, close_up(analysis, each, SMALL_WIDTH)) for each in others)
        title = f"The worst case of each {'other ' if failed else ''}rule"
        parts.append(folded(title, tag("div", *figures, class_="grid"), is_open=not example))
    if headlines := observed.headlines():
        lines = wording.event_log(headlines, _MAX_LOG_LINES)
        parts.append(folded(format_count(len(headlines), "decoded event"), _log(lines)))
    if frames := observed.i2c_frames:
        lines = wording.frame_log(frames, _MAX_LOG_LINES)
        parts.append(folded(format_count(len(frames), "I²C frame"), _log(lines)))
    channels = [
        wording.LogRow(pin, capture.channels[f"{chip.name}_{pin}"]) for pin in analysis.pins
    ]
    parts.append(folded("Channels", _log(channels)))
    return tag("section", *parts, id=chip.name)


def _figure(judgement: Judgement, diagram: Markup) -> Markup:
    rule, text = judgement.rule, wording.rule_text(judgement.rule)
    place = f"at {text.time}"
    measured = place if rule.unit == "count" else f"{text.worst} {place}, limit {text.limit}"
    caption = tag(
        "figcaption",
        badge(rule.verdict, text.verdict),
        tag("strong", rule.description),
        tag("span", measured, class_="quiet"),
        tag("p", f"{rule.advice[0].upper()}{rule.advice[1:]}.") if rule.advice else "",
    )
    anchor = f"{rule.chip}-{rule.name}"
    return tag("figure", caption, scrolling(diagram), class_=class_of(rule.verdict), id=anchor)


def _margins(judgements: Sequence[Judgement]) -> Markup:
    titles = ("Rule", "Measures", "Limit", "Worst", "Margin", "At", "Measured", "Verdict")
    rows = []
    for rule in (judgement.rule for judgement in judgements):
        *numbers, verdict = wording.rule_text(rule)
        name = tag("code", rule.name)
        if rule.measurements:
            name = tag("a", name, href=f"#{rule.chip}-{rule.name}")
        count = f"{rule.measurements:,}" if rule.measurements else ""
        cells = (name, rule.description, *numbers, count, badge(rule.verdict, verdict))
        rows.append(tag("tr", *(tag("td", cell) for cell in cells), class_=class_of(rule.verdict)))
    head = tag("thead", tag("tr", *(tag("th", title) for title in titles)))
    return tag("table", head, tag("tbody", *rows), class_="margins")


def _remarks(analysis: Analysis) -> Iterator[Markup]:
    for judgement in analysis.judgements:
        if judgement.rule.verdict is Verdict.UNRESOLVED:
            yield tag("p", f"{wording.advice(judgement.rule)}.", class_="remark unresolved")
    yield from map(_note, analysis.observed.notes.values())


def _note(note: Note) -> Markup:
    return tag("p", tag("strong", "Note: "), f"{wording.note_text(note)}.", class_="remark")


def _log(lines: Sequence[wording.LogRow]) -> Markup:
    rows = (tag("tr", tag("td", line.time, class_="quiet"), tag("td", line.text)) for line in lines)
    return tag("table", *rows, class_="log")
