"""The outcome of a check, and the forms in which it can be shown."""

import io
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import fields
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, cast

from ledgen._common.units import NS, SECOND, format_instant
from ledgen._judge.analysis import Analysis, analyse
from ledgen._judge.decoder import Decoder, clues_of
from ledgen._judge.records import Event, I2CFrame, Rule, Verdict, gravest
from ledgen._waveform.arguments import Files
from ledgen._waveform.capture import Capture, Note
from ledgen._waveform.readers import naming
from ledgen._waveform.readers.common import ReadOptions
from ledgen._waveform.sources import Recorded, load_capture, names_of

if TYPE_CHECKING:
    from rich.console import RenderableType

    from .markup import Markup


class Result:
    """What `check` found. Print it, plainly or through Rich, for a summary.

    Attributes:
        rules: Each rule of the chips that are in the capture, with its verdict.
        events: What the chips do, in order of time.
        notes: What is worth knowing, and breaks no rule.
        parts: For each chip in the capture, the name of the part that it was judged as.
        i2c_frames: All the traffic on the bus, to any address.
    """

    def __init__(self, path: Path, capture: Capture, analyses: list[Analysis]) -> None:
        self._path = path
        self._capture = capture
        self._analyses = analyses
        found = [analysis.observed for analysis in analyses]
        self.rules: list[Rule] = [each.rule for one in analyses for each in one.judgements]
        self.events: list[Event] = sorted(
            (event for one in found for event in one.events), key=lambda event: event.time
        )
        self.notes: list[Note] = [
            *capture.notes,
            *(note for one in found for note in one.notes.values()),
        ]
        self.parts: dict[str, str] = {each.chip.name: each.chip.title for each in analyses}
        self.i2c_frames: list[I2CFrame] = [frame for one in found for frame in one.i2c_frames]

    @property
    def verdict(self) -> Verdict:
        """The gravest verdict of any rule: fail, unresolved or pass.

        A capture that overflowed the board's memory is at best unresolved.
        """
        return gravest(self.rules, overflowed=self._capture.overflowed)

    @property
    def ok(self) -> bool:
        """True unless a rule fails or the capture overflowed. An unresolved rule does not fail."""
        return self.verdict is not Verdict.FAIL and not self._capture.overflowed

    def leds(self, at: float | None = None) -> dict[str, tuple[float | None, ...]]:
        """What each chip's LEDs show at a time, by default at the capture's end.

        Args:
            at: seconds, on the capture's own axis.

        Returns:
            For each chip that has a pin in the capture, the mean current of each LED in mA, from
            LED1 on. The mean is over one period of any dimming, or one frame of greyscale. The
            CAT4026 has one value for all its strings, a share of full from 0 to 1; if ANLG is not
            in the capture, it is taken to be at full scale. A part whose current the rig does
            not give has such a share for each LED. A value is None where the capture does not tell.
            If the capture overflowed, that goes for its end and for any later time.

        Raises:
            ValueError: `at` is not a time within the capture.
        """
        capture = self._capture
        time = math.inf if at is None else self._time_within(at)
        shown = {each.chip.name: each.leds(int(min(time, capture.end))) for each in self._analyses}
        if capture.overflowed and time >= capture.end:
            return {chip: (None,) * len(leds) for chip, leds in shown.items()}
        return shown

    def _time_within(self, seconds: object) -> int:
        start, end = self._capture.start, self._capture.end
        is_number = isinstance(seconds, Real) and not isinstance(seconds, bool)
        time = float(cast(Real, seconds)) * SECOND if is_number else math.nan
        # A sum of floats may overshoot an end slightly.
        if self._capture.overflowed and time > end:
            return end
        if not start - NS <= time <= end + NS:
            raise ValueError(
                f"at={seconds!r} is not a time in the capture; give seconds, from "
                f"{format_instant(start / SECOND)} to {format_instant(end / SECOND)}"
            )
        return min(max(round(time), start), end)

    def to_json(self) -> str:
        """Return the whole result as JSON text, with times in seconds."""
        text = io.StringIO()
        self.write_json(text)
        return text.getvalue()

    def write_json(self, file: TextIO) -> None:
        """Write a record a line, without ever holding the whole text."""
        capture = self._capture
        described = {
            "file": str(self._path),
            "format": capture.format,
            "start": capture.start / SECOND,
            "end": capture.end / SECOND,
            "sample_rate": capture.sample_rate,
            "channels": capture.channels,
        }
        outcome = {"ok": self.ok, "verdict": self.verdict}
        opening = json.dumps({**outcome, "capture": described, "parts": self.parts})
        file.write(opening.removesuffix("}"))
        _write_list(file, "rules", map(_members, self.rules))
        _write_list(file, "notes", map(_members, self.notes))
        _write_list(file, "events", map(_event_members, self.events))
        _write_list(file, "i2c_frames", map(_members, self.i2c_frames))
        file.write("}\n")

    def write_html(self, path: str | PathLike[str]) -> None:
        """Write the report: one file with a waveform viewer, which needs no network.

        Raises:
            OSError: the file cannot be written.
        """
        write_report(self, path)

    def __rich__(self) -> "RenderableType":
        from .terminal import summary

        return summary(self._path.name, self._capture, self._analyses)

    def __str__(self) -> str:
        from .terminal import as_text

        return as_text(self.__rich__())

    def __repr__(self) -> str:
        return f"<Result for {self._path.name}: {self.verdict}>"


def check_source(
    source: Files | Recorded, options: ReadOptions, decoders: Sequence[Decoder]
) -> Result:
    """Load a capture and judge it. Raises `ValueError` if either cannot be done."""
    paths = names_of(source)
    capture = load_capture(
        source if isinstance(source, Recorded) else paths, options, clues_of(decoders)
    )
    with naming(paths):
        return Result(paths[0], capture, analyse(capture, decoders))


def write_report(result: Result, path: str | PathLike[str], *more: "Markup") -> None:
    """For ledgen's own tools, which may add sections."""
    from .timing_page import render_report

    page = render_report(result._path.name, result._capture, result._analyses, *more)
    Path(path).write_text(page, encoding="utf-8", errors="replace")


def _write_list(file: TextIO, name: str, objects: Iterable[dict[str, Any]]) -> None:
    file.write(f',\n"{name}": [')
    for index, members in enumerate(objects):
        file.write(f"{',' if index else ''}\n  {json.dumps(members)}")
    file.write("]")


def _members(record: Rule | Note | I2CFrame) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}


def _event_members(event: Event) -> dict[str, Any]:
    common = {"time": event.time, "chip": event.chip, "kind": event.kind, "text": event.text}
    return {**common, **event.values}
