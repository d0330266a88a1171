"""Works a waveform viewer as a user does. Times are in nanoseconds."""

import math
import re

from playwright.sync_api import expect

_PS_PER_NS = 1000
_PIXELS = """(canvas, [y]) =>
    [...canvas.getContext("2d").getImageData(0, y, canvas.width, 1).data]"""
_NOTE_TEXTS = """() => {
    window.written = [];
    CanvasRenderingContext2D.prototype.fillText = (text) => written.push(text);
}"""


class Viewer:
    def __init__(self, page):
        self.page = page
        self.root = page.locator(".viewer")
        self.plot = page.get_by_role("application", name="Waveform plot")
        self.canvas = self.plot.locator("canvas")
        expect(self.plot).to_have_attribute("data-start", re.compile("."), timeout=30_000)

    def settle(self):
        self.page.evaluate("new Promise(requestAnimationFrame)")

    @property
    def window(self):
        self.settle()
        ends = (self.plot.get_attribute(f"data-{end}") for end in ("start", "end"))
        return tuple(float(end) / _PS_PER_NS for end in ends)

    def x(self, time):
        start, end = self.window
        return (time - start) / (end - start) * self.canvas.bounding_box()["width"]

    def y(self, pin, share=0.5):
        row = self.label(pin).bounding_box()
        return row["y"] + share * row["height"] - self.canvas.bounding_box()["y"]

    def label(self, pin):
        return self.plot.locator(".viewer-pin", has=self.page.get_by_text(pin, exact=True))

    def point_at(self, time, pin, off_by=0):
        box = self.canvas.bounding_box()
        self.page.mouse.move(box["x"] + self.x(time) + off_by, box["y"] + self.y(pin))

    def click(self, time, pin, off_by=0, **options):
        self.canvas.click(position={"x": self.x(time) + off_by, "y": self.y(pin)}, **options)

    def cursor(self, name):
        return self.page.get_by_label(f"Cursor {name}", exact=True)

    def set_cursor(self, name, text):
        self.cursor(name).fill(text)
        self.cursor(name).press("Enter")

    def inked_columns(self, pin, share=0.5):
        """Where a line of pixels through a pin's row is far from its commonest colour."""
        self.settle()
        data = self.canvas.evaluate(_PIXELS, [int(self.y(pin, share))])
        pixels = [tuple(data[at : at + 3]) for at in range(0, len(data), 4)]
        usual = max(set(pixels), key=pixels.count)
        return [x for x, pixel in enumerate(pixels) if math.dist(pixel, usual) > 100]

    def written(self):
        """The texts on the plot when it shows everything."""
        self.page.evaluate(_NOTE_TEXTS)
        self.plot.press("0")
        self.settle()
        return set(self.page.evaluate("written"))
