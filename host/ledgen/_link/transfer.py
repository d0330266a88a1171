"""Gets a run of commands through the board's queue, with several frames in flight."""

import logging
from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate

from ledgen.errors import LinkError
from ledgen_gateware.spec.link import OFFSET_BITS, QUEUE_BYTES, Action, Failure, Verdict
from ledgen_gateware.spec.pages import Page

from .framing import Reply
from .line import Line

_log = logging.getLogger(__name__)

_LARGEST_FRAME = 520
"""In bytes of commands: four writes to the longest chain, and about a quarter of the queue."""
_LARGEST_FRAME_WITH_LATENCY = 2 * _LARGEST_FRAME
"""Any more would save less in headers than it costs in waiting for the last frame to be run."""
_ROUND_TRIPS_IN_FLIGHT = 2
_FULL_FRAMES_IN_FLIGHT = 64
"""Even if each is only half full, no two of them then share a request number."""
_SMALLEST_FRAME = 32
_FEWEST_LOSSES = 16
"""In a row, before giving up on a line that carries short requests and loses a longer one."""
_REFUSALS = (Failure.TIMELINE_PLAYING, Failure.PATTERN_PLAYING)
"""A chunk's commands are for one chip, so these skip its first, and none of it is carried out."""


def other_host_error(line: Line) -> LinkError:
    return LinkError(f"another program is sending commands on {line.name}: stop it")


def largest_frame(line: Line, window: int) -> int:
    """The most bytes of commands that one request carries, unless a single chunk is longer."""
    uses_deep_queue = min(window, line.bytes_per_round_trip) > QUEUE_BYTES
    largest = _LARGEST_FRAME_WITH_LATENCY if uses_deep_queue else _LARGEST_FRAME
    return min(largest, max(line.bytes_per_pause, _SMALLEST_FRAME))


class Transfer:
    """Go-back-N over byte offsets. The board queues a frame only at the offset that it expects,
    so sending again is always safe. Positions here count from the transfer's first byte.

    A frame holds whole `chunks`, each of which is one or more commands.
    """

    def __init__(self, line: Line, chunks: Sequence[bytes], *, offset: int, window: int) -> None:
        self._line = line
        self._offset = offset
        self._window = window
        self._page: int = Page.NONE
        self._stream = b"".join(chunks)
        self._ends = list(accumulate(map(len, chunks)))
        self._largest_frame = largest_frame(line, window)
        self._frame_bytes = self._largest_frame
        self._losses = 0
        self._losing_since = 0.0
        self._expected: dict[int, int] = {}
        """For each request in flight, how much the board has queued if it lost nothing."""
        self._sent = self._queued = self._taken = self._done = self._furthest = 0
        self.size = len(self._stream)
        self.gave_way = False

    @property
    def end_offset(self) -> int:
        return self._offset + self.size

    @property
    def confirmed(self) -> int:
        """How many chunks the board has carried out."""
        return bisect_right(self._ends, self._done)

    @property
    def reached(self) -> int:
        """How many chunks the board may have begun."""
        if self._furthest == 0:
            return 0
        return bisect_right(self._ends, self._furthest - 1) + 1

    def run(self, give_way: Callable[[], bool]) -> Reply | None:
        """Return once all is carried out, or with the reply that says why the board halted.

        The board is stopped if `give_way` turns true meanwhile.
        """
        self._line.begin()
        halting = False
        while self._done < self.size:
            if not halting:
                self._fill_window()
                if give_way():
                    self.gave_way = True
                    self._line.send(Action.STOP)
            reply = self._line.receive()
            if reply is None:
                self._send(self._sent)
            elif reply.was_reset:
                return reply
            else:
                self._take_note(reply)
                halting = reply.halted
                if halting and reply.at_rest and self._done < self.size:
                    self._furthest = self._taken
                    if reply.failure in _REFUSALS:
                        self._furthest = self._ends[self.confirmed - 1] if self.confirmed else 0
                    return reply
        return None

    def _fill_window(self) -> None:
        # A STOP has to wait behind what is in flight, so that is only what keeps the line busy.
        in_flight = max(_ROUND_TRIPS_IN_FLIGHT * self._line.bytes_per_round_trip, QUEUE_BYTES)
        in_flight = min(in_flight, _FULL_FRAMES_IN_FLIGHT * self._frame_bytes)
        limit = min(self._taken + self._window, self._queued + in_flight)
        while self._sent < self.size:
            room = limit - self._sent
            first = bisect_right(self._ends, self._sent)
            last = bisect_right(self._ends, self._sent + min(self._frame_bytes, room)) - 1
            last = max(first, last)
            # Topping the window up in crumbs would spend the line on headers.
            worthwhile = min(self._frame_bytes // 2, self.size - self._sent)
            if room < max(self._ends[last] - self._sent, worthwhile):
                return
            self._send(self._ends[last])

    def _send(self, stop: int) -> None:
        """With nothing new to send, the empty frame asks how far the board is."""
        self._furthest = max(self._furthest, stop)
        commands = self._stream[self._sent : stop]
        number = self._line.send(Action.RUN, self._offset + self._sent, commands, self._page)
        self._expected[number] = self._sent = stop

    def _take_note(self, reply: Reply) -> None:
        if reply.verdict in (Verdict.MALFORMED, Verdict.NO_ROOM):
            raise LinkError(
                f"the board refused a frame ({Verdict(reply.verdict).name}): "
                "bring its bitstream up to date with `ledgen flash`"
            )
        queued, taken = self._position(reply.queued), self._position(reply.taken)
        if not 0 <= queued <= self._furthest:
            raise other_host_error(self._line)
        if queued > self._queued:
            self._queued, self._losses = queued, 0
            self._frame_bytes = min(self._frame_bytes + _SMALLEST_FRAME // 4, self._largest_frame)
        self._taken = max(self._taken, taken)
        self._done = max(self._done, taken - reply.unfinished)

        # The line keeps order, so what was sent before the request now answered is lost.
        if queued < self._expected.get(reply.number, 0):
            self._go_back()
        self._sent = max(self._sent, self._queued)

    def _go_back(self) -> None:
        _log.debug("a frame was lost: sending again from byte %d of %d", self._queued, self.size)
        self._expected.clear()
        self._sent = self._queued
        self._frame_bytes = max(self._frame_bytes // 2, _SMALLEST_FRAME)

        line, now = self._line, self._line.transport.now()
        if not self._losses:
            self._losing_since = now
        self._losses += 1
        if self._losses >= _FEWEST_LOSSES and now - self._losing_since > line.timeout:
            raise LinkError(
                f"the board on {line.name} answers, but a frame was lost {self._losses} times in "
                "a row: check the cable, or set a lower `baud` in the rig file and flash again"
            )

    def _position(self, offset: int) -> int:
        """The position nearest to the last one known that has this offset."""
        half = 1 << (OFFSET_BITS - 1)
        return self._taken + (offset - self._offset - self._taken + half) % (2 * half) - half
