"""The whole capture: a chip's pins, its violations and its LEDs, on one time axis."""

import base64
import struct
import zlib

import numpy as np
from numpy.typing import NDArray

from ledgen._common.units import format_current
from ledgen._judge.analysis import Analysis
from ledgen._judge.light import Light
from ledgen._waveform.capture import Capture
from ledgen._waveform.signal import Floats, runs

from .diagrams import shade
from .markup import Markup, tag
from .plot import Plot
from .voltage import draw_pin

_LANE_HEIGHT, _LANE_PITCH = 38, 50
_MAP_ROW_HEIGHT, _MAP_MAX_HEIGHT = 5, 256
_MAP_SHADES = np.array([(22, 26, 38), (150, 62, 24), (245, 158, 11), (255, 244, 200)])
_MAP_UNKNOWN = (120, 126, 138)
_GAMMA = 2.2


def overview(analysis: Analysis, capture: Capture) -> Markup:
    plot = Plot(capture.start, capture.end)
    failing = [judgement for judgement in analysis.judgements if judgement.failed.any()]
    top = plot.y
    if failing:
        plot.row_label("violations", top + 9, "label fail")
        plot.y += 18
    for pin in analysis.pins:
        draw_pin(plot, analysis, pin)
    for judgement in failing:
        shade(plot, judgement, judgement.failed, top, plot.y - top - 8, "band fail")
        shade(plot, judgement, judgement.failed, top, 10, "mark fail")

    lights = analysis.observed.lights
    lanes = _averages(plot, lights)
    peak = max((float(np.nanmax(np.append(lane, 0))) for lane in lanes.values()), default=0)
    plot.y += 4
    if lanes and lights[0].leds_per_chip:
        _draw_map(plot, np.array(list(lanes.values())), lights[0])
    else:
        for label, lane in lanes.items():
            if lights[0].unit == "%":
                _draw_lane(plot, label, lane / 100, "0–100 %")
            else:
                scale = f"0–{format_current(peak)}" if peak else "dark"
                if np.isnan(lane).all():
                    scale = "unknown"
                _draw_lane(plot, label, lane / (peak or 1), scale)
    plot.time_axis()
    return plot.svg("The pins and the LED output over the whole capture")


def _averages(plot: Plot, lights: list[Light]) -> dict[str, Floats]:
    """Each LED's mean in each column. There is a light for each stretch between gaps."""
    starts, ends = plot.columns[:-1], plot.columns[1:]
    lanes: dict[str, Floats] = {}
    for light in lights:
        first, last = light.gate.start, light.gate.end
        covered = np.flatnonzero((starts + ends >= 2 * first) & (starts + ends <= 2 * last))
        if len(covered):
            windows = np.maximum(starts[covered], first), np.minimum(ends[covered], last)
            for label, means in zip(light.labels, light.average(*windows).T, strict=True):
                lanes.setdefault(label, np.full(len(starts), np.nan))[covered] = means
    return lanes


def _draw_lane(plot: Plot, label: str, shares: Floats, scale: str) -> None:
    top, base = plot.y, plot.y + _LANE_HEIGHT
    plot.row_label(label, top + 16)
    plot.row_label(scale, top + 30, "tick")
    plot.box(plot.left, plot.right, top, _LANE_HEIGHT, "lane", behind=True)
    for first, stop in runs(np.isnan(shares)):
        plot.box(plot.column_x(first), plot.column_x(stop), top, _LANE_HEIGHT, "unknown")
    heights = np.round(base - _LANE_HEIGHT * np.nan_to_num(shares), 1)
    steps = np.flatnonzero(np.diff(heights, prepend=np.inf)).tolist()
    outline = "".join(f"H{plot.column_x(step)}V{heights[step]:g}" for step in steps)
    path = f"M{plot.left} {base:g}{outline}H{plot.right}V{base:g}z"
    plot.add(tag("path", d=path, class_=f"light {label.split()[0].lower()}"))
    plot.y += _LANE_PITCH


def _draw_map(plot: Plot, milliamps: Floats, chain: Light) -> None:
    """A row of pixels for each LED, as bright as the eye would find it."""
    top, height = plot.y, min(_MAP_ROW_HEIGHT * len(milliamps), _MAP_MAX_HEIGHT)
    plot.add(_image(milliamps / chain.scale, plot.left, top, plot.right - plot.left, height))
    chips = len(milliamps) // chain.leds_per_chip
    pitch = height / chips
    for chip in range(0, chips, -(-chips // 16)):
        plot.row_label(f"chip {chip + 1}", top + pitch * (chip + 0.5) + 4)
        if chip:
            plot.add(
                tag("path", d=f"M{plot.left} {top + pitch * chip:g}H{plot.right}", class_="seam")
            )

    y = top + height + 8
    plot.text(plot.left, y + 9, "A row for each LED, with LED1 at the top of its chip", "tick")
    plot.text(plot.right - 186, y + 9, "mean current 0", "tick end")
    plot.add(_image(np.linspace(0, 1, 64)[np.newaxis], plot.right - 180, y, 120, 10))
    full = "100 %" if chain.unit == "%" else format_current(chain.scale)
    plot.text(plot.right - 54, y + 9, full, "tick")
    plot.y = y + 20


def _image(shares: Floats, x: float, y: float, width: float, height: float) -> Markup:
    lightness = np.clip(np.nan_to_num(shares), 0, 1) ** (1 / _GAMMA)
    stops = np.linspace(0, 1, len(_MAP_SHADES))
    pixels = np.stack([np.interp(lightness, stops, part) for part in _MAP_SHADES.T], axis=-1)
    pixels[np.isnan(shares)] = _MAP_UNKNOWN
    source = "data:image/png;base64," + base64.b64encode(_png(pixels.astype(np.uint8))).decode()
    return tag(
        "image", href=source, x=x, y=y, width=width, height=height, preserveAspectRatio="none"
    )


def _png(pixels: NDArray[np.uint8]) -> bytes:
    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    height, width, _ = pixels.shape
    eight_bit_rgb = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)
    unfiltered_rows = b"".join(b"\0" + row.tobytes() for row in pixels)
    chunks = (b"IHDR" + eight_bit_rgb, b"IDAT" + zlib.compress(unfiltered_rows), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks))
