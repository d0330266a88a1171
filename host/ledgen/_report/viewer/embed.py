"""The viewer as a part of one HTML file."""

import base64
import re
from collections.abc import Sequence

from ledgen._judge.analysis import Analysis
from ledgen._waveform.capture import Capture

from ..markup import Markup, join, tag
from ..page import asset
from .scene import packed_scene

MOST_BYTES = 3_000_000
"""Of waveforms in a report. Base64 makes them 4 MB."""

_IMPORT = re.compile(r'^import [^;]* from "\./([\w.-]+)";\n', re.MULTILINE)
_INDENT_OR_COMMENT = re.compile(r"^ *(?:(?://|/\*\*| \*).*\n)?", re.MULTILINE)
_WITHOUT_SCRIPT = "With script allowed, this page also lets you zoom into the waveforms."


def embedded_viewer(capture: Capture, analyses: Sequence[Analysis]) -> Markup:
    """It stays empty unless the page also has `viewer_script`."""
    scene = base64.b64encode(packed_scene(capture, analyses, MOST_BYTES)).decode()
    return tag("div", class_="waveforms", data_scene=scene)


def viewer_script() -> Markup:
    """Starts every viewer of a page."""
    return join(
        tag("noscript", tag("p", _WITHOUT_SCRIPT, class_="remark")),
        tag("script", Markup(_script("report.js", set())), type="module"),
    )


def _script(module: str, seen: set[str]) -> str:
    """A module after all that it imports, as one. No two of them may declare the same name."""
    if module in seen:
        return ""
    seen.add(module)
    source = asset(f"static/{module}")
    imported = [_script(name, seen) for name in _IMPORT.findall(source)]
    return "".join([*imported, _INDENT_OR_COMMENT.sub("", _IMPORT.sub("", source))])
