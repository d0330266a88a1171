"""Reads a memory of the board, a page for each request, with many requests in flight."""

import logging
from collections import deque
from collections.abc import Callable

from ledgen.errors import LinkError
from ledgen_gateware.spec.link import Action
from ledgen_gateware.spec.pages import Page

from .framing import Reply
from .line import Line

_log = logging.getLogger(__name__)

_WINDOW = 240
"""Fewer than there are request numbers, so that a reply's number tells which page it carries."""
_BURST = 24
"""Requests in one write, since each write may cost a USB frame."""
_MOST_FRUITLESS_ROUNDS = 16


def read_pages(line: Line, page: Page, count: int, inspect: Callable[[Reply], None]) -> bytes:
    """The contents of `page` at offsets 0 to `count` - 1. `inspect` sees each reply first.

    The requests carry no commands, so they change nothing, but they do feed the watchdog.
    """
    contents: dict[int, bytes] = {}
    for _ in range(_MOST_FRUITLESS_ROUNDS):
        while _read_until_silence(line, page, count, contents, inspect):
            if len(contents) == count:
                return b"".join(contents[offset] for offset in range(count))
    raise LinkError(
        f"the board on {line.name} answers, but its memory does not get through: "
        "check the cable, or set a lower `baud` in the rig file and flash again"
    )


def _read_until_silence(
    line: Line, page: Page, count: int, contents: dict[int, bytes], inspect: Callable[[Reply], None]
) -> bool:
    """Add to `contents`, and return whether anything came."""
    had = len(contents)
    wanted = deque(offset for offset in range(count) if offset not in contents)
    in_flight: dict[int, int] = {}
    line.begin()
    while wanted or in_flight:
        while wanted and len(in_flight) + _BURST <= _WINDOW:
            offsets = [wanted.popleft() for _ in range(min(_BURST, len(wanted)))]
            in_flight.update(zip(line.send_spaced(offsets, page), offsets, strict=True))
        reply = line.receive()
        if reply is None:
            _log.debug("no reply for %d pages: asking again", len(in_flight))
            # Once this is answered no late reply can come, and the numbers may be used again.
            inspect(line.ask(Action.PEEK, page=Page.IDENTITY))
            break
        inspect(reply)
        if reply.page == page and reply.number in in_flight:
            # The line keeps order, so whatever was asked for earlier is lost.
            while (oldest := next(iter(in_flight))) != reply.number:
                wanted.append(in_flight.pop(oldest))
            contents[in_flight.pop(oldest)] = reply.content
    return len(contents) > had
