"""The frame of every page that ledgen writes: one file, with nothing to fetch."""

from collections.abc import Iterable, Sequence
from importlib.resources import files

from .markup import Markup, join, tag

_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<link rel="icon" href="data:,">'
)
_HATCHING = Markup(
    '<svg class="definitions" aria-hidden="true"><pattern id="hatching" width="6" height="6" '
    'patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><path d="M1 0v6"/></pattern></svg>'
)


def asset(name: str) -> str:
    """A style sheet or a script of this package."""
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def page(title: str, *parts: str, style: str = "") -> str:
    """A whole document in the report's style and its own, with `parts` as its body."""
    sheet = Markup(asset("static/tokens.css") + asset("style.css") + style)
    head = tag("head", _HEAD, tag("title", title), tag("style", sheet))
    return f"<!doctype html>\n{tag('html', head, tag('body', _HATCHING, *parts), lang='en')}\n"


def header(kind: str, name: str, details: str, *, outcome: str, summary: str, tone: str) -> Markup:
    """What the page is on the left, and its outcome on the right. `tone` is a verdict."""
    titles = tag("p", kind, class_="eyebrow"), tag("h1", name), tag("p", details, class_="quiet")
    # Words are shown in capitals, which would spoil a figure's unit.
    headline = tag("strong", outcome, class_="figure" if outcome[0].isdigit() else None)
    result = tag("div", headline, summary, class_=f"outcome {class_of(tone)}")
    return tag("header", tag("div", *titles), result)


def folded(title: str, content: Markup, *, is_open: bool = False) -> Markup:
    return tag("details", join(tag("summary", title), content), open="" if is_open else None)


def table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    head = tag("thead", tag("tr", *(tag("th", title) for title in titles)))
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return tag("table", head, tag("tbody", *body), class_="plain")


def scrolling(content: Markup) -> Markup:
    return tag("div", content, class_="scrolling", tabindex=0)


def badge(tone: str, text: str) -> Markup:
    return tag("span", text, class_=f"badge {class_of(tone)}")


def class_of(verdict: str) -> str:
    return verdict.replace(" ", "-")
