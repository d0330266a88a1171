"""A host's session with a board: opening it, running commands, and recovering from halts."""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakValueDictionary

from ledgen.errors import (
    BoardResetError,
    ChipError,
    Error,
    LinkError,
    PatternError,
    TimelineError,
    WatchdogError,
)
from ledgen_gateware.spec import i2c, pages
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.link import OFFSET_BITS, PROTOCOL_VERSION, Action, Failure
from ledgen_gateware.spec.pages import Page

from .bulk import read_pages
from .framing import Reply
from .line import Line
from .transfer import Transfer, other_host_error
from .transport import RealTime

_log = logging.getLogger(__name__)

_OFFSETS = 1 << OFFSET_BITS

_last_speakers: "WeakValueDictionary[int, Session]" = WeakValueDictionary()
"""By the `id` of a transport. Connections can share a virtual board, which has no port to lock."""


@dataclass(frozen=True)
class Identity:
    """What a bitstream says about itself.

    Attributes:
        version: That of the wire protocol.
        features: The engines that it was built with.
        queue_bytes: How far the host can be ahead of the board.
        timeline_bytes: The size of the memory for timelines and patterns, or 0.
        virtual: It is running in a simulator.
        build_hash: It differs between bitstreams whose code or design differs.
        revision: That of the protocol's version. A later one only adds commands and pages.
    """

    version: int
    features: Feature
    queue_bytes: int
    timeline_bytes: int
    virtual: bool
    build_hash: int
    revision: int = 0


def failure_error(failure: int) -> Error:
    match failure:
        case Failure.NO_ACK:
            return ChipError(
                "the NCP5623 did not acknowledge: check its power, SCL and SDA, and its address "
                "in the rig file (0x38, or 0x39 for an NCP5623C); `ledgen doctor` can tell which"
            )
        case Failure.SCL_STUCK:
            return ChipError(
                f"SCL stayed low for over {i2c.STRETCH_TIMEOUT_NS / 1e6:g} ms: "
                "check its pull-up and the NCP5623's power, and look for a short to ground"
            )
        case Failure.SDA_STUCK:
            return ChipError(
                "SDA is stuck low: check its pull-up and the NCP5623's power, "
                "and look for a short to ground"
            )
        case Failure.TIMELINE_PLAYING:
            return TimelineError(
                "a timeline is playing on this chip: wait for it, or end it with "
                "board.timeline().stop() or `ledgen off`"
            )
        case Failure.PATTERN_PLAYING:
            return PatternError(
                "a pattern is playing on this chip: wait() for it or stop() it, "
                "or end it with board.off() or `ledgen off`"
            )
    return LinkError(
        "the board refused a value: bring its bitstream up to date with `ledgen flash`"
    )


def _halt_error(reply: Reply, *, gave_way: bool = False) -> Error:
    if reply.was_reset:
        return BoardResetError(
            "the board was reset while in use and has forgotten its settings: "
            "check its power, then set the chips again"
        )
    if reply.watchdog_tripped:
        return WatchdogError(
            "the host was quiet for too long, so the watchdog darkened all chips: "
            "set them again, and call board.feed_watchdog() more often"
        )
    if reply.failure:
        return failure_error(reply.failure)
    if gave_way:
        return Error("another thread called board.off() while this call was waiting")
    return LinkError("another program stopped the board's queue: close that program")


def _lost_settings(reply: Reply, since: Reply | None) -> bool:
    """Whether the reply shows a reset or a trip that the earlier one did not."""
    is_new_reset = reply.was_reset and not (since and since.was_reset)
    is_new_trip = reply.watchdog_tripped and not (since and since.watchdog_tripped)
    return bool(is_new_reset or is_new_trip)


class _ReadingStopped(Exception):
    pass


class Session:
    """Not safe for threads by itself. After any error, the next call starts from a clean state."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self._offset = 0
        self._in_step = False
        self._interrupted = False
        self._offset_in_doubt = False
        self._overtaken = False
        self.opening_pages: dict[int, bytes] = {}
        """Pages that were read on connecting, for as long as nothing can have changed them."""
        self._speak_last()
        self.confirmed = self.reached = 0
        """Of the last `run`: how many chunks were carried out, and how many may have begun."""

        reply = line.ask(Action.PEEK, page=Page.IDENTITY)
        if reply.content[0] != PROTOCOL_VERSION:
            raise LinkError(
                f"the bitstream speaks protocol version {reply.content[0]}, and this ledgen "
                f"speaks {PROTOCOL_VERSION}: run `ledgen flash`, or upgrade ledgen"
            )
        fields = pages.IDENTITY.unpack(reply.content)
        features, virtual = Feature(fields.pop("features")), bool(fields.pop("virtual"))
        if virtual and isinstance(line.transport, RealTime):
            line.allow_for_slow_board()
        if fields["revision"]:
            reply = line.ask(Action.PEEK, page=Page.SIZES)
            fields |= {name: n for name, n in pages.SIZES.unpack(reply.content).items() if n}
        self.identity = Identity(features=features, virtual=virtual, **fields)
        _log.debug("connected to %s: %s", line.name, self.identity)
        self._known_halt: Reply | None = reply
        """A reset or a trip that it shows predates this session, or has been reported."""
        # An earlier host's commands may still be running. Only a call need wait for them.
        if reply.at_rest:
            self._get_in_step(reply)
            self._read_opening_pages()

    def was_overtaken(self) -> bool:
        """Whether another host may have changed the board since this was last asked."""
        if not self._spoke_last:
            self._speak_last()
            self._overtaken = self._offset_in_doubt = True
        if not self._overtaken:
            return False
        self._overtaken, self.opening_pages = False, {}
        return True

    def run(self, chunks: Sequence[bytes], give_way: Callable[[], bool] = lambda: False) -> None:
        """Return once the board has carried out every chunk. `give_way` can stop it early."""
        self.confirmed = self.reached = 0
        offset = self.open_transfer()
        transfer = Transfer(self.line, chunks, offset=offset, window=self.identity.queue_bytes)
        try:
            halt = transfer.run(give_way)
        except BaseException:
            self.abandon_transfer()
            raise
        finally:
            self.confirmed, self.reached = transfer.confirmed, transfer.reached
        self.close_transfer(transfer, halt)

    def open_transfer(self) -> int:
        """Returns the offset for a transfer, which has the line until it is closed or abandoned."""
        self.opening_pages = {}
        self._check_offset()
        self._get_in_step()
        self._in_step = False
        return self._offset

    def abandon_transfer(self) -> None:
        """Stop the board, and have the next call drop what is left in its queue."""
        self._interrupted = True
        with suppress(LinkError):
            self.line.send(Action.STOP)

    def close_transfer(self, transfer: Transfer, halt: Reply | None) -> None:
        """End a transfer that is carried out, or raise the error for the reply that halted it."""
        if halt:
            raise self._report(halt, gave_way=transfer.gave_way)
        self._offset = transfer.end_offset
        # A STOP that came too late to cut anything short has still halted the board.
        self._in_step, self._interrupted = not transfer.gave_way, transfer.gave_way

    def read(self, page: int, *, feed: bool = True) -> bytes:
        self._get_in_step()
        reply = self.line.ask(Action.RUN if feed else Action.PEEK, self._offset, page)
        # A quiet look leaves a trip for the next real call to report, as a real board would.
        if reply.was_reset or (reply.halted and feed):
            raise self._report(reply)
        if reply.queued != self._offset % _OFFSETS:
            self._overtaken = self._offset_in_doubt = True
        _log.debug("read page %d: %s", page, reply.content.hex())
        return reply.content

    def look(self, page: int) -> tuple[bytes, Error | None]:
        """A page, and any reset or trip that the next call will report. It changes nothing."""
        reply = self.line.ask(Action.PEEK, page=page)
        is_news = _lost_settings(reply, since=self._known_halt)
        return reply.content, _halt_error(reply) if is_news else None

    def read_memory(self, page: Page, count: int, give_way: Callable[[], bool]) -> bytes | None:
        """A page that takes its address from the request, at the first `count` addresses.

        It is `None` if `give_way` stops the reading.
        """

        def inspect(reply: Reply) -> None:
            if reply.was_reset:
                raise self._report(reply)
            if reply.queued != self._offset % _OFFSETS:
                self._in_step = False
                raise other_host_error(self.line)
            if give_way():
                raise _ReadingStopped

        self._get_in_step()
        try:
            return read_pages(self.line, page, count, inspect)
        except _ReadingStopped:
            self.line.ask(Action.PEEK, page=Page.IDENTITY)  # after this, no late reply can come
            return None

    def drop_leftovers(self) -> None:
        """Have the next call discard what an earlier host left queued, not wait for it."""
        self.was_overtaken()
        if self._offset_in_doubt:
            self._in_step = self._offset_in_doubt = False
            self._overtaken = True
        self._interrupted = not self._in_step

    def _read_opening_pages(self) -> None:
        """Read now what the first call will need, so that it need not wait for round trips."""
        if Feature.TIMELINE in self.identity.features:
            time = self.line.ask(Action.PEEK, page=Page.TIME)
            if pages.TIME.unpack(time.content)["timeline_chips"]:
                return
        chips = self.line.ask(Action.PEEK, page=Page.CHIPS)
        if not chips.halted:
            self.opening_pages = {Page.CHIPS: chips.content}

    def _speak_last(self) -> None:
        key = id(self.line.transport)
        if previous := _last_speakers.get(key):
            previous._spoke_last = False
        _last_speakers[key] = self
        self._spoke_last: bool = True

    def _check_offset(self) -> None:
        """The board takes commands at a stale offset for a repeat, and seems to confirm them."""
        if self._offset_in_doubt and self._in_step:
            reply = self.line.ask(Action.PEEK)
            if reply.queued != self._offset % _OFFSETS and not reply.was_reset:
                self._in_step = False
                raise other_host_error(self.line)
        self._offset_in_doubt = False

    def _report(self, halt: Reply, *, gave_way: bool = False) -> Error:
        """Resume at once if the board allows, so that a second reset is noticed as well."""
        self._in_step, self._known_halt, self.opening_pages = False, halt, {}
        with suppress(LinkError):
            self._get_in_step(halt)
        error = _halt_error(halt, gave_way=gave_way)
        _log.debug("the board halted: %s", error)
        return error

    def _get_in_step(self, reply: Reply | None = None) -> None:
        """Bring the board to rest with an empty queue, and learn its offset."""
        if self._in_step:
            return
        reply = reply or self.line.ask(Action.STOP if self._interrupted else Action.PEEK)
        while reply.halted or not reply.at_rest:
            if _lost_settings(reply, since=self._known_halt):
                raise self._report(reply)
            self._offset = reply.queued
            action = Action.START if reply.halted and reply.at_rest else Action.RUN
            reply = self.line.ask(action, self._offset)
            if reply.halted or not reply.at_rest:
                reply = self.line.receive() or reply  # the board speaks up when its work ends
        self._offset = reply.queued
        self._in_step, self._known_halt, self._interrupted = True, None, False
