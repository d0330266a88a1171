"""The frames that are on their way to the board, and the reading of when each was lit."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from ledgen._control.steps import Step, encode_calls, step
from ledgen._link.session import Session
from ledgen._link.stream import News, Stream
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.cat4016 import LOG_STAMPS, STAMP_BYTES, TICK_BITS
from ledgen_gateware.spec.pages import PAGE_BYTES, Page

from .pace import SHORTEST_PAUSE, TICK, Pace

_TICKS = 1 << TICK_BITS
_STAMPS_ON_A_PAGE = PAGE_BYTES // STAMP_BYTES
_PAGES = LOG_STAMPS // _STAMPS_ON_A_PAGE
_ASKS_IN_A_FRAME = 8
_LONGEST_UNREAD = 0.005
"""A host that has been drawing frames for so many seconds looks at the replies."""


@dataclass
class _Frame:
    index: int
    end: int
    """Where its commands end in the stream."""
    likely_tick: int
    """A guess at its stamp, which need only be good to an hour. The board's clock wraps."""
    is_lit: bool = False
    stamp: int | None = None


class Flight:
    """Keeps the board's queue full of frames. It has the link from a `send` until `release_link`.

    Attributes:
        lit: The index and lateness of each frame whose stamp has been read. The owner takes them.
        last_tick: The stamp of the last of them.
    """

    def __init__(self, session: Session, pace: Pace) -> None:
        self.lit: deque[tuple[int, float]] = deque()
        self.last_tick = 0
        self._session = session
        self._now = session.line.transport.now
        self._pace = pace
        self._stream: Stream | None = None
        self._frames: deque[_Frame] = deque()
        self._listened_at = self._last_tick_at = self._now()

    @property
    def is_empty(self) -> bool:
        return not self._frames

    @property
    def link_is_free(self) -> bool:
        return self._stream is None

    @property
    def has_room(self) -> bool:
        """Whether it is time to draw another frame."""
        if self._stream is None:
            return True
        unlit = sum(not frame.is_lit for frame in self._frames)
        has_entry = len(self._frames) < LOG_STAMPS
        return self._stream.is_all_sent and has_entry and unlit < self._pace.ahead

    def send(self, index: int, steps: Sequence[Step]) -> None:
        """The last of `steps` is the one that shows the frame."""
        if self._stream is None:
            window = self._session.identity.queue_bytes
            offset = self._session.open_transfer()
            self._stream = Stream(
                self._session.line, offset=offset, window=window, page=Page.STAMPS
            )

        *loads, show = steps
        stamp = step(commands.PACING_STAMP, restart=int(index == 0), entry=index % LOG_STAMPS)
        if index == 0:
            self._last_tick_at = self._now()
            loads.insert(0, stamp)  # it starts the clock that times the head start
        release = self._pace.release_tick(index) if index else self._pace.head_start_ticks
        present = self.last_tick + round((self._now() - self._last_tick_at) / TICK)
        wait = [step(commands.PACING_WAIT, minus_tick=-release % _TICKS)]
        if present - release > _TICKS // 4:
            wait = []  # the board would take a tick that is hours old for one still to come
        chunks, _ = encode_calls([[*loads, *wait, show, stamp]])
        end = self._stream.append(chunks)
        self._frames.append(_Frame(index, end, max(release, present)))

        if self._now() - self._listened_at > _LONGEST_UNREAD:
            self._take_news(self._stream, self._stream.catch_up())

    def listen(self) -> None:
        """Wait for a reply, or for the time to ask for one."""
        if self._stream is not None:
            # Each reply shows the next part of the log, so a wanted stamp may take several.
            wants_stamp = bool(self._frames) and self._frames[0].is_lit
            pause = 0 if wants_stamp else 1 / (_ASKS_IN_A_FRAME * self._pace.fps)
            self._take_news(self._stream, self._stream.listen(max(pause, SHORTEST_PAUSE)))

    def release_link(self) -> None:
        """Give the link back, once `is_empty`."""
        stream, self._stream = self._stream, None
        if stream is not None:
            self._session.close_transfer(stream, None)

    def abandon(self) -> None:
        """Stop the board, which drops the frames that it has not begun to show."""
        stream, self._stream = self._stream, None
        self._frames.clear()
        if stream is not None:
            self._session.abandon_transfer()

    def _take_news(self, stream: Stream, news: list[News]) -> None:
        self._listened_at = self._now()
        for each in news:
            self._read_stamps(each)
        while self._frames and (stamp := self._frames[0].stamp) is not None:
            index = self._frames.popleft().index
            self.lit.append((index, self._pace.lateness(index, stamp)))
            self.last_tick, self._last_tick_at = stamp, self._listened_at
        if stream.halt:
            self._stream = None
            self._frames.clear()
            self._session.close_transfer(stream, stream.halt)

    def _read_stamps(self, news: News) -> None:
        reply = news.reply
        for frame in self._frames:
            if frame.end > news.carried_out:
                break
            frame.is_lit = True
            page, place = divmod(frame.index % LOG_STAMPS, _STAMPS_ON_A_PAGE)
            if frame.index == 0:
                frame.stamp = 0
            elif reply.page == Page.STAMPS and reply.number % _PAGES == page:
                raw = reply.content[place * STAMP_BYTES : (place + 1) * STAMP_BYTES]
                frame.stamp = _unwrap(int.from_bytes(raw, "little"), near=frame.likely_tick)


def _unwrap(stamp: int, *, near: int) -> int:
    return stamp + _TICKS * round((near - stamp) / _TICKS)
