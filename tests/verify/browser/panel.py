"""What a person does on the front panel, and the commands that serve it."""

import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect

# The virtual board is slow, and shares the processor with the browser.
expect.set_options(timeout=30_000)


def field(page, label):
    return page.get_by_label(label, exact=True)


def enter(page, label, text):
    field(page, label).fill(text)
    field(page, label).press("Enter")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def card(page, title):
    return page.get_by_role("region", name=title, exact=True)


def expect_headline(page, title, text):
    expect(card(page, title).locator(".headline")).to_have_text(text)


def expect_logged(page, text):
    expect(page.get_by_role("log")).to_contain_text(text)


def unfold(page, title):
    card(page, title).get_by_text("More").click()


def centre_of(page, channel):
    """The place of an LED in the canvas of a chain of 16 to 64, which has a row for each chip."""
    width = page.locator("#chips canvas").bounding_box()["width"]
    pitch = min(34, width / 16.85)
    row, column = divmod(channel, 16)
    x = width / 2 + pitch * (column - 7.5 + (0.175 if column > 7 else -0.175))
    return {"x": x, "y": pitch * (row + 0.75)}


@contextmanager
def command(*arguments):
    """Runs `ledgen` until the block ends. Gives its first line of output, and the process."""
    line = [sys.executable, "-m", "ledgen", *map(str, arguments)]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.terminate()
