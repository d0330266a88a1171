"""Numbered requests out, their replies in, and the judgement of how long to wait."""

import logging
import math
from collections import deque
from collections.abc import Iterable

from ledgen.errors import LinkError
from ledgen_gateware.spec.link import BITS_PER_BYTE, CRC_BYTES, REQUEST, Action
from ledgen_gateware.spec.pages import Page

from .framing import DELIMITER, REPLY_ON_THE_WIRE, Reply, ReplyReader, encode_request
from .transport import Transport

_log = logging.getLogger(__name__)

LONGEST_PAUSE = 0.1

_NUMBERS = 1 << REQUEST.widths["number"]
_ROUND_TRIP_BYTES = 48
"""About what a short request and a reply with a page put on the wire."""
_FIRST_ROUND_TRIP = 0.02
"""A USB adapter's latency timer is 16 ms unless it has been lowered."""
_FEWEST_ATTEMPTS = 3
_REPLY_PREPARATION = 8e-6
"""The seconds by which working out a reply with a page makes it longer than its bytes."""
_PREAMBLE = b"\xff" * (CRC_BYTES + 1) + DELIMITER
"""Spoils what a dead host left half sent. A bare delimiter might complete it, however old."""


class SilenceError(LinkError):
    """No reply came in time."""


class Line:
    """One exchange at a time: `begin`, then any number of `send` and `receive`.

    Only replies to requests of the present exchange are received, so a late or repeated one
    from an earlier exchange can never be taken for news.
    """

    def __init__(self, transport: Transport, name: str, *, baud: int, timeout: float) -> None:
        self.transport = transport
        self.name = name
        self.timeout = timeout
        self.reader = ReplyReader()
        self.longest_pause = LONGEST_PAUSE
        """The most time between two requests while waiting. A watchdog needs it shorter."""
        self.byte_time = BITS_PER_BYTE / baud
        self._slowdown = 1.0
        self._round_trip = _FIRST_ROUND_TRIP
        self._contacted = False
        self._number = 0
        self._lead_in = _PREAMBLE
        self._drained_at = transport.now()
        """When the last request will have reached the board."""
        self.begin()

    @property
    def bytes_per_pause(self) -> int:
        """A longer frame would leave the watchdog unfed for more than `longest_pause`."""
        return int(self.longest_pause / self.byte_time)

    @property
    def bytes_per_round_trip(self) -> int:
        """How much the line can carry while a reply is awaited."""
        return int(self._round_trip / self._time_for(1))

    def allow_for_slow_board(self) -> None:
        """A served virtual board may take far longer over a byte than its baud rate says."""
        self._slowdown = max(1.0, 2 * self._round_trip / (_ROUND_TRIP_BYTES * self.byte_time))
        # The requests repeated before its first answer are still on their way in.
        self._drained_at = self.transport.now() + (len(self._sent) - 1) * self._round_trip / 2

    def begin(self) -> None:
        self._sent: dict[int, float | None] = {}
        """The requests of this exchange, with the time of those that can measure a round trip."""
        self._replies: deque[Reply] = deque()
        self._pause = self._silence = 0.0
        self._unanswered = 0

    def send(
        self, action: Action, offset: int = 0, commands: bytes = b"", page: int = Page.NONE
    ) -> int:
        """Send a request, and return its number."""
        self._number = (self._number + 1) % _NUMBERS
        frame = self._lead_in + encode_request(action, self._number, offset, commands, page)
        now = self.transport.now()
        timed = now >= self._drained_at and len(frame) < _ROUND_TRIP_BYTES
        self._sent[self._number] = now if timed else None
        self._drained_at = max(now, self._drained_at) + self._time_for(len(frame))
        if commands:
            self._pause = 0.0
        self._lead_in = _PREAMBLE  # in case the write is cut short
        self.transport.write(frame)
        self._lead_in = b""
        return self._number

    def send_spaced(self, offsets: Iterable[int], page: int) -> list[int]:
        """Ask for `page` at each offset, in one write, and return the numbers of the requests.

        The board answers only the latest request, so delimiters fill the time that a reply takes.
        """
        spacing = REPLY_ON_THE_WIRE + 1 + math.ceil(_REPLY_PREPARATION / self.byte_time)
        frames, numbers = self._lead_in, []
        for offset in offsets:
            self._number = (self._number + 1) % _NUMBERS
            self._sent[self._number] = None
            numbers.append(self._number)
            request = encode_request(Action.RUN, self._number, offset, page=page)
            frames += request.ljust(spacing, DELIMITER)
        now = self.transport.now()
        self._drained_at = max(now, self._drained_at) + self._time_for(len(frames))
        self._lead_in = _PREAMBLE  # in case the write is cut short
        self.transport.write(frames)
        self._lead_in = b""
        return numbers

    def receive(self) -> Reply | None:
        """The next reply, or `None` when it is time to ask again."""
        if not self._replies:
            self._wait()
        return self._replies.popleft() if self._replies else None

    def read_waiting(self) -> None:
        """Take in the replies that have come while the caller was busy with something else."""
        # Their delay says nothing about the line.
        self._sent = dict.fromkeys(self._sent)
        arrived = self.reader.feed(self.transport.read(0))
        self._replies.extend(reply for reply in arrived if reply.number in self._sent)
        if self._replies:
            self._heard(self.transport.now())

    def take_received(self) -> list[Reply]:
        """Every reply that `receive` could give without waiting."""
        replies, self._replies = list(self._replies), deque()
        return replies

    def ask(self, action: Action, offset: int = 0, page: int = Page.NONE) -> Reply:
        """An exchange in which one request with no commands is sent until it is answered."""
        self.begin()
        while True:
            self.send(action, offset, page=page)
            while reply := self.receive():
                if reply.page == page:
                    return reply

    def _time_for(self, size: int) -> float:
        return size * self.byte_time * self._slowdown

    def _next_pause(self) -> float:
        """A round trip at first, and twice as long each time that the board has no news."""
        on_the_wire = self._time_for(_ROUND_TRIP_BYTES)
        usual = 1.5 * self._round_trip + on_the_wire
        if self._contacted:
            # Asking faster than the board can listen would bury it.
            longest = max(self.longest_pause, on_the_wire)
        else:
            longest = max(self.timeout / 4, usual)
        return min(max(self._pause, usual), longest)

    def _wait(self) -> None:
        transport = self.transport
        pause = self._next_pause()
        ask_at = self._drained_at + pause
        now, damaged = transport.now(), self.reader.damaged
        while True:
            data = transport.read(max(ask_at - now, 0))
            now = transport.now()
            self._replies.extend(r for r in self.reader.feed(data) if r.number in self._sent)
            if self._replies:
                self._heard(now)
                return
            # The first reply from a very slow simulator comes a byte at a time.
            if data and not self._contacted and self.reader.in_first_frames:
                ask_at = max(ask_at, now + self.timeout / 2)
            if now >= ask_at:
                break

        _log.debug("no reply to request %d in %.3g ms: asking again", self._number, 1000 * pause)
        # A damaged reply shows that the board is neither slow nor gone, so waiting would not help.
        self._pause = pause if self._contacted and self.reader.damaged > damaged else 2 * pause
        self._lead_in = DELIMITER  # the last one may be what was lost
        # Adding up pauses leaves out any time for which this process was not running.
        self._silence += pause
        self._unanswered += 1
        if self._silence >= self.timeout and self._unanswered >= _FEWEST_ATTEMPTS:
            self._lead_in = _PREAMBLE
            raise SilenceError(
                f"the board on {self.name} has not answered for {self.timeout:g} s: "
                "check its cable and power"
            )

    def _heard(self, now: float) -> None:
        self._silence, self._unanswered = 0.0, 0
        for reply in self._replies:
            if (sent_at := self._sent[reply.number]) is not None:
                self._sent[reply.number] = None
                weight = 0.25 if self._contacted else 1.0
                self._round_trip += weight * (now - sent_at - self._round_trip)
            if reply.number == self._number:
                self._drained_at = min(self._drained_at, now)
            self._contacted = True
