"""Drives the Chromium that is on PATH, and watches what its pages do."""

from contextlib import contextmanager
from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from tests.verify.tools import require

WIDE = {"width": 1280, "height": 900}
NARROW = {"width": 390, "height": 844}

_OFFLINE_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
# Each context would start hidden renderers, which cost as much as the page. This flag replaces
# Playwright's own, so from its second line it repeats those that keep Chromium quiet.
_LEAN_FLAG = (
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess,"
    "AimEnabled,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,"
    "PreconnectToSearch"
)


@contextmanager
def launch():
    path = require("chromium", "chromium-browser", "google-chrome", install="chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*_OFFLINE_FLAGS, _LEAN_FLAG])


class Tabs:
    """Opens pages, and lists their errors and their requests to anywhere but their own server."""

    def __init__(self, browser):
        self.problems = []
        self._browser = browser
        self._contexts = []
        self._allowed = []

    def open(self, url, **options):
        """`options` are those of Playwright's `new_context`, such as `color_scheme="dark"`."""
        context = self._browser.new_context(**{"viewport": WIDE, **options})
        self._contexts.append(context)
        page = context.new_page()
        page.on("pageerror", lambda error: self.problems.append(f"uncaught: {error.stack}"))
        page.on("console", self._note_message)
        page.on("request", lambda request: self._note_request(request.url, url))
        page.on("websocket", lambda socket: self._note_request(socket.url, url))
        page.goto(url)
        return page

    def allow(self, text):
        """A test that provokes a console error names a part of it here."""
        self._allowed.append(text)

    def close(self):
        """Returns the problems that were not allowed."""
        for context in self._contexts:
            context.close()
        return [each for each in self.problems if not any(text in each for text in self._allowed)]

    def _note_message(self, message):
        if message.type == "error":
            self.problems.append(f"console: {message.text}")

    def _note_request(self, url, home):
        asked, own = urlsplit(url), urlsplit(home)
        is_own = asked.path == own.path if own.scheme == "file" else asked.netloc == own.netloc
        if not is_own and asked.scheme not in ("data", "blob"):
            self.problems.append(f"request: {url}")


def assert_accessible(page):
    """axe finds nothing in light or in dark, and the page does not scroll sideways."""
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme, reduced_motion="reduce")
        results = Axe().run(page)
        assert not results.violations_count, f"In {scheme}: {results.generate_report()}"
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
