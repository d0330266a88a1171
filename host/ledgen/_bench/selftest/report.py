"""The self-test's report: one page with all that is needed to help its sender."""

import platform
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from datetime import UTC, datetime
from importlib.metadata import version

from ledgen._common.units import US
from ledgen._instruments.connection import Connection
from ledgen._judge.analysis import Analysis
from ledgen._judge.records import Verdict
from ledgen._report.markup import Markup, join, tag
from ledgen._report.page import asset, badge, header, page, scrolling, table
from ledgen._report.timing_page import chip_section, pins_plot
from ledgen._report.viewer.embed import embedded_viewer, viewer_script
from ledgen._waveform.capture import Capture
from ledgen_gateware.spec.features import feature_names

from ..finding import Diagnosis, Grade
from .walk import STEP

_TONES = {
    Grade.PASSED: Verdict.PASS,
    Grade.FAILED: Verdict.FAIL,
    Grade.UNCHECKED: Verdict.NOT_EXERCISED,
}
_KEY = (
    "Every waveform here was recorded at the FPGA's own pads, at 50 MS/s. The LED currents follow "
    "from those waveforms and the rig's resistors, and were not measured."
)


@dataclass
class Evidence:
    """What the report shows besides the findings.

    Attributes:
        pin_capture: That of the search for shorts.
        chip_captures: That of each chip that was lit, with the checker's view of it.
    """

    connection: Connection
    began: datetime = field(default_factory=lambda: datetime.now(UTC))
    pin_capture: Capture | None = None
    chip_captures: list[tuple[Capture, Analysis]] = field(default_factory=list)


def tally(findings: Sequence[Diagnosis]) -> tuple[Verdict, str]:
    counts = Counter(each.grade for each in findings)
    text = ", ".join(f"{counts[each]} {each.value.lower()}" for each in Grade if counts[each])
    return Verdict.FAIL if counts[Grade.FAILED] else Verdict.PASS, text


def render_report(findings: Sequence[Diagnosis], test: Evidence) -> str:
    verdict, counts = tally(findings)
    name = test.connection.rig.board + (", simulated" if test.connection.identity.virtual else "")
    when = f"{test.began:%Y-%m-%d %H:%M} UTC"
    rows = [
        (badge(_TONES[grade], grade.value.lower()), subject, text)
        for subject, grade, text in findings
    ]
    sections = [
        tag("section", tag("h2", "Findings"), table(("Outcome", "Of", "What was found"), rows)),
        _pins(test),
        viewer_script() if test.chip_captures else "",
        *(
            join(chip_section(analysis, capture), embedded_viewer(capture, [analysis]))
            for capture, analysis in test.chip_captures
        ),
        tag("section", tag("h2", "Set-up"), table(("Item", "Value"), _set_up(test))),
    ]
    return page(
        f"{verdict.upper()}: self-test of {name}",
        header("ledgen self-test", name, when, outcome=verdict, summary=counts, tone=verdict),
        tag("main", *sections),
        tag("footer", _KEY, class_="quiet"),
        style=asset("static/viewer.css"),
    )


def _pins(test: Evidence) -> Markup:
    if test.pin_capture is None:
        return Markup()
    how = f"Each output should make one pulse, with {STEP // US} µs from each edge to the next"
    title = tag("h2", "Pins", tag("span", how, class_="quiet"))
    return tag("section", title, scrolling(pins_plot(test.pin_capture)), id="pins")


def _set_up(test: Evidence) -> list[tuple[str, str]]:
    """It leaves out the port and any path, which may hold the user's name."""
    rig, identity = test.connection.rig, test.connection.identity
    system = f"{platform.system()} {platform.machine()}"
    protocol = f"protocol {identity.version}, revision {identity.revision}"
    rows = [
        ("ledgen", f"{version('ledgen')}, on Python {platform.python_version()}, {system}"),
        ("bitstream", f"build {identity.build_hash:016x}, {protocol}, {rig.design.baud} baud"),
        ("engines", ", ".join(feature_names(identity.features))),
        ("ambient", f"{rig.ambient:g} °C"),
        ("pins", ", ".join(f"{pin} = {place}" for pin, place in rig.design.pins.items())),
    ]
    for chip in test.connection.chips:
        settings = getattr(rig, chip.name)
        keys = (key.name for key in fields(settings) if key.name != "part")  # it may be a path
        given = {key: getattr(settings, key) for key in keys}
        values = ", ".join(f"{key} = {value}" for key, value in given.items() if value is not None)
        rows.append((settings.title.lower(), values))
    return rows
