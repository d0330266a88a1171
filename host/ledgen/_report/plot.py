"""SVG drawings: a canvas that fills from the top, and a plot with time across it."""

from collections.abc import Iterable

import numpy as np

from ledgen._common.units import MS, NS, SECOND, US, round_above
from ledgen._waveform.signal import HIGH, LOW, UNKNOWN, Signal, Times, rows, runs

from .markup import Markup, tag

FULL_WIDTH = 1040
CHARACTER_WIDTH = 6.4

_LEFT, _RIGHT = 76, 16
_COLUMN_WIDTH = 2
_TRACE_HEIGHT, _TRACE_PITCH = 20, 32
_TICK_PITCH = 80


class Canvas:
    """Rows lie between `left` and `right`, beside their labels. The next starts at `y`."""

    def __init__(self, width: int = FULL_WIDTH) -> None:
        self.left, self.right, self.width = _LEFT, width - _RIGHT, width
        self.y = 6.0
        self._behind: list[Markup] = []
        self._parts: list[Markup] = []

    def add(self, part: Markup, *, behind: bool = False) -> None:
        (self._behind if behind else self._parts).append(part)

    def box(
        self,
        left: float,
        right: float,
        top: float,
        height: float,
        style: str,
        *,
        behind: bool = False,
    ) -> None:
        width = max(right - left, 1.5)
        self.add(
            tag("rect", x=left, y=top, width=width, height=height, class_=style), behind=behind
        )

    def text(self, x: float, y: float, text: str, style: str) -> None:
        self.add(tag("text", text, x=x, y=y, class_=style))

    def row_label(self, text: str, y: float, style: str = "label") -> None:
        self.text(self.left - 8, y, text, f"{style} end")

    def axis(self, ticks: Iterable[tuple[float, str]]) -> None:
        """A row with a labelled tick at each x."""
        path = f"M{self.left} {self.y:g}H{self.right}"
        for x, label in ticks:
            path += f"M{x:g} {self.y:g}v4"
            self.text(x, self.y + 16, label, f"tick {'end' if x > self.right - 12 else 'middle'}")
        self.add(tag("path", d=path, class_="axis"))
        self.y += 20

    def svg(self, description: str) -> Markup:
        box = f"0 0 {self.width} {self.y + 2:g}"
        return tag(
            "svg", *self._behind, *self._parts, viewBox=box, role="img", aria_label=description
        )


class Plot(Canvas):
    """Its size depends on its width alone, never on how many edges it shows."""

    def __init__(self, start: int, end: int, width: int = FULL_WIDTH) -> None:
        super().__init__(width)
        self.start, self.end = start, max(end, start + 1)
        self.trace_tops: dict[str, float] = {}
        count = (self.right - self.left) // _COLUMN_WIDTH
        offsets = np.linspace(0, self.end - self.start, count + 1).astype(np.int64)
        self.columns: Times = start + offsets
        """The bounds of the narrowest slices of time that are told apart."""

    def x(self, time: int) -> float:
        share = (time - self.start) / (self.end - self.start)
        return round(self.left + min(max(share, 0), 1) * (self.right - self.left), 1)

    def column_x(self, column: int) -> int:
        return self.left + column * _COLUMN_WIDTH

    def trace(self, name: str, label: str, signal: Signal) -> None:
        top = self.trace_tops[name] = self.y
        heights = {HIGH: top, UNKNOWN: top + _TRACE_HEIGHT / 2, LOW: top + _TRACE_HEIGHT}
        self.row_label(label, top + 14)

        self.box(self.left, self.right, top, _TRACE_HEIGHT, "rail", behind=True)

        passed = np.searchsorted(signal.changes, self.columns, "right")
        busy = np.diff(passed) > 2
        for first, stop in runs(busy):
            self.box(self.column_x(first), self.column_x(stop), top, _TRACE_HEIGHT, "busy")
        for first, stop in runs(signal.at(self.columns[:-1]) == UNKNOWN):
            self.box(self.column_x(first), self.column_x(stop), top, _TRACE_HEIGHT, "unknown")

        path = []
        for first, stop in runs(~busy):
            shown = slice(passed[first], passed[stop] + 1)
            times, levels = signal.times[shown], signal.levels[shown]
            path.append(
                f"M{self.x(max(self.columns[first], signal.start)):g} {heights[levels[0]]:g}"
            )
            for time, level in rows(times[1:], levels[1:]):
                path.append(f"H{self.x(time):g}V{heights[level]:g}")
            path.append(f"H{self.x(min(self.columns[stop], signal.end)):g}")
        self.add(tag("path", d="".join(path), class_="trace"))
        self.y += _TRACE_PITCH

    def time_axis(self, origin: int = 0) -> None:
        """Ticks at round times, counted from `origin`."""
        step = round_above((self.end - self.start) * _TICK_PITCH / (self.right - self.left))
        furthest = max(abs(self.start - origin), abs(self.end - origin))
        units = ((SECOND, "s"), (MS, "ms"), (US, "µs"), (NS, "ns"))
        size, unit = next((each for each in units if furthest >= 2 * each[0]), units[-1])
        offsets = range(-((origin - self.start) // step) * step, self.end - origin + 1, step)
        self.axis((self.x(origin + each), f"{each / size:.10g} {unit}") for each in offsets)
