"""The channel between the drivers and the link, which batches, locks and mirrors the board."""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, Protocol, TypeVar

from ledgen._link.account import Progress, give_account
from ledgen._link.session import Identity, Session, failure_error
from ledgen.errors import (
    BoardResetError,
    ChipError,
    Error,
    FeatureError,
    LinkError,
    TimelineError,
    WatchdogError,
)
from ledgen_gateware.spec import pages
from ledgen_gateware.spec.features import CHIPS, EVERY_CHIP, NO_FEATURES, Feature, feature_names
from ledgen_gateware.spec.link import Failure
from ledgen_gateware.spec.pages import Page

from .choices import Choice, Choices, RigView
from .mirror import AnyMirror, Mirrors, Pages, follow
from .steps import Step, encode_calls

_Result = TypeVar("_Result")

_log = logging.getLogger(__name__)


class Channel(Protocol):
    """What a driver talks to: a board, or a timeline that is being written."""

    identity: Identity
    choices: Choices

    def perform(
        self, chip: Feature, method: Callable[..., _Result], args: tuple[Any, ...], kwargs: Any
    ) -> _Result:
        """Run one of a driver's public methods. The first of `args` is the driver.

        Raises `FeatureError` if the bitstream lacks the chip.
        """

    def require(self, features: Feature) -> None:
        """Raise `FeatureError` unless the bitstream has them."""

    def send(self, *steps: Step, choosing: Sequence[Choice] = ()) -> None:
        """Send the steps of one call. `choosing` take effect if they are carried out."""

    def expected(self, kind: type[AnyMirror]) -> AnyMirror:
        """What the board will hold after all that was sent. Calls stay in their batch."""

    def peek(self, kind: type[AnyMirror]) -> AnyMirror:
        """Like `expected`, but it works while a timeline plays, and does not feed the watchdog."""

    def observe(self, kind: type[AnyMirror]) -> AnyMirror:
        """What the board holds now, once all that was sent is carried out."""

    def read(self, page: int) -> bytes:
        """A page as it is once all that was sent is carried out."""


class Keeper(Protocol):
    """Looks after the board when something has gone wrong."""

    def review(self, error: Error) -> None:
        """Put right what a failure has left unsafe, or add to its message what remains so."""

    def safeguards(self) -> list[Step]:
        """What to send again after a reset or a watchdog trip."""


class Streamer(Protocol):
    """Keeps commands in flight between its turns on a channel."""

    def make_way(self) -> None:
        """Leave the link at rest, for another call."""


class BoardChannel:
    """The `Channel` to a board. One thread at a time holds it, for a call or a whole batch."""

    def __init__(self, session: Session, rig: RigView) -> None:
        self.session = session
        self.identity = session.identity
        self.rig = rig
        self.choices = Choices(rig)
        self.lock: AbstractContextManager[object] = threading.RLock()
        self.closed = False
        self.is_capturing = False
        self.keeper: Keeper | None = None
        self.streamer: Streamer | None = None
        self.urgent: set[int] = set()
        """The threads that are waiting to darken the board. Long waits give way to them."""
        self.last_halt: Error | None = None
        """The last reset or watchdog trip that a call has reported."""
        self._features = int(session.identity.features)
        self._chips = set(session.identity.features & EVERY_CHIP)
        self._mirrors: Mirrors = {}
        self._safeguards_lost = False
        self._reviewing = False
        self._batching = False
        self._calls: list[Sequence[Step]] = []
        self._replaced: list[tuple[int, Choice]] = []
        """A waiting call's position, and a choice to go back to if it is not carried out."""
        self._sendings = 0
        """How often commands have gone out. A batch can only undo what has not."""
        self._calls_confirmed = 0
        """Of the present batch, which sends its calls early if its body reads the board."""

    def perform(
        self, chip: Feature, method: Callable[..., _Result], args: tuple[Any, ...], kwargs: Any
    ) -> _Result:
        if chip not in self._chips:
            self.require(chip)
        with self.lock:
            return method(*args, **kwargs)

    def check_open(self) -> None:
        if self.closed:
            raise LinkError("the connection is closed: call ledgen.connect() again")

    def require(self, features: Feature) -> None:
        if missing := int(features) & ~self._features:
            wanted = feature_names(self.identity.features | features)
            raise FeatureError(
                f"the board's bitstream was built without "
                f"{' and '.join(feature_names(Feature(missing)))}: put engines = {wanted} in the "
                "rig file, less any that you do not need if the part is small, "
                "and run `ledgen flash --rig FILE`"
            )

    def send(self, *steps: Step, choosing: Sequence[Choice] = ()) -> None:
        for choice in choosing:
            self._replaced.append((len(self._calls), self.choices.get(type(choice))))
            self.choices.set(choice)
        self._calls.append(steps)
        for step in steps:
            follow(self._mirrors, step)
        if not self._batching:
            self.flush()

    @contextmanager
    def batch(self) -> Iterator[None]:
        with self.lock:
            outer, self._batching = self._batching, True
            calls, sendings, mirrors = len(self._calls), self._sendings, self._mirrors.copy()
            try:
                yield
                if not outer:
                    self.flush()
            except BaseException:
                # An outer batch keeps its own calls, unless they have gone out in the meantime.
                if sendings != self._sendings:
                    calls, mirrors = 0, {}
                self._discard_calls(keep=calls)
                self._mirrors = mirrors
                raise
            finally:
                self._batching = outer
                if not outer:
                    self._calls_confirmed = 0

    def flush(self) -> None:
        """Send the calls that are waiting, and return once they are carried out."""
        if not self._calls:
            return
        chunks, call_ends = encode_calls(self._calls)
        with self._talking(call_ends=call_ends):
            self.session.run(chunks, give_way=self._must_give_way)
            if self._batching:
                self._calls_confirmed += len(self._calls)
            self._calls, self._replaced = [], []
            self._sendings += 1

    @contextmanager
    def streaming(self, steps: Sequence[Step] = ()) -> Iterator[None]:
        """One turn of the `streamer` on the link, in which it sends `steps` by itself."""
        with self.lock:
            streamer, self.streamer = self.streamer, None
            try:
                with self._talking():
                    if steps:
                        self._sendings += 1
                    for step in steps:
                        follow(self._mirrors, step)
                    yield
            finally:
                self.streamer = streamer

    def expected(self, kind: type[AnyMirror]) -> AnyMirror:
        self._notice_other_hosts()
        mirror: AnyMirror | None = self._mirrors.get(kind)
        if mirror is None:
            with self._preparing_call():
                known = self.session.opening_pages  # there are none if a timeline was playing
                if not known and kind.chip in self.timeline_chips():
                    raise failure_error(Failure.TIMELINE_PLAYING)
                mirror = self._mirrors[kind] = self._read_mirror(kind, feed=True, known=known)
        return mirror

    def peek(self, kind: type[AnyMirror], *, feed: bool = False) -> AnyMirror:
        with self.lock:
            self._notice_other_hosts()
            mirror: AnyMirror | None = self._mirrors.get(kind)
            return mirror or self._read_mirror(kind, feed=feed)

    def remembered(self, kind: type[AnyMirror]) -> AnyMirror | None:
        """The mirror, if there is one, with no word to the board."""
        return self._mirrors.get(kind)

    def observe(self, kind: type[AnyMirror]) -> AnyMirror:
        with self.lock:
            self.flush()
            mirror = self._read_mirror(kind, feed=True)
            self._notice_other_hosts()
            if kind in self._mirrors:
                mirror = self._mirrors[kind] = mirror.completed_by(self._mirrors[kind])
            return mirror

    def read(self, page: int) -> bytes:
        with self.lock:
            self.flush()
            return self.read_ahead(page)

    def read_ahead(self, page: int, *, feed: bool = True) -> bytes:
        """A page as it is now, ahead of any calls that are waiting in a batch."""
        with self._talking(feed=feed):
            return self.session.read(page, feed=feed)

    def read_memory(self, page: Page, count: int, darken: Callable[[], object]) -> bytes:
        """This can take seconds, so it calls `darken` for a thread that is waiting to do that."""
        with self._talking():
            memory = self.session.read_memory(page, count, give_way=lambda: bool(self.urgent))
        if memory is None:
            with suppress(ChipError):  # that thread will hear of it
                darken()
            with self._talking():
                memory = self.session.read_memory(page, count, give_way=lambda: False)
        assert memory is not None
        return memory

    def timeline_chips(self) -> Feature:
        """The chips that a playing timeline owns."""
        if not self._features & Feature.TIMELINE:
            return NO_FEATURES
        return CHIPS & pages.TIME.unpack(self.read_ahead(Page.TIME))["timeline_chips"]

    def forget(self, chips: Feature) -> None:
        """Drop the cached state of chips that the board is about to change by itself."""
        self._mirrors = {
            kind: mirror for kind, mirror in self._mirrors.items() if kind.chip not in chips
        }

    def _read_mirror(
        self, kind: type[AnyMirror], *, feed: bool, known: Mapping[int, bytes] | None = None
    ) -> AnyMirror:
        def read(page: int) -> bytes:
            return known[page] if known and page in known else self.read_ahead(page, feed=feed)

        board = Pages(self.identity, read)
        mirrors: Mirrors = {kind: kind.read(board)}
        for call in self._calls:
            for step in call:
                follow(mirrors, step)
        mirror: AnyMirror = mirrors[kind]
        return mirror

    @contextmanager
    def _preparing_call(self) -> Iterator[None]:
        """A batch that has calls gives an account of those. A lone call must give its own."""
        is_alone = not (self._calls or self._calls_confirmed)
        try:
            yield
        except BaseException as error:
            if is_alone:
                give_account(error, Progress(calls=1, confirmed=0, begun=0), earlier=0)
            raise

    def _notice_other_hosts(self) -> None:
        if self.session.was_overtaken():
            self._mirrors = {}

    def _must_give_way(self) -> bool:
        if not self.urgent or threading.get_ident() in self.urgent:
            return False
        return any(step.is_long_wait for call in self._calls for step in call)

    def _discard_calls(self, *, keep: int) -> None:
        while self._replaced and self._replaced[-1][0] >= keep:
            _, earlier_choice = self._replaced.pop()
            self.choices.set(earlier_choice)
        del self._calls[keep:]

    @contextmanager
    def _talking(self, *, feed: bool = True, call_ends: Sequence[int] = ()) -> Iterator[None]:
        """`call_ends` says where each waiting call ends, in the chunks that are to be sent."""
        with self.lock:
            began = False
            try:
                self.check_open()
                if self.streamer:
                    self.streamer.make_way()
                self._notice_other_hosts()
                if feed:
                    self._restore_safeguards()
                began = bool(call_ends)
                yield
            except BaseException as error:
                progress = Progress(calls=len(self._calls), confirmed=0, begun=0)
                if began:
                    progress = Progress.of(call_ends, self.session.confirmed, self.session.reached)
                earlier = self._calls_confirmed
                # The calls still waiting in a batch were made for a state that is now lost.
                self._discard_calls(keep=progress.confirmed)
                self._calls, self._replaced = [], []
                self._mirrors, self._calls_confirmed = {}, 0
                self._sendings += 1
                if isinstance(error, BoardResetError | WatchdogError):
                    self._safeguards_lost, self.last_halt = True, error

                reported = self.reviewed(error)
                give_account(reported, progress, earlier)
                if reported is not error:
                    raise reported from error
                raise

    def _restore_safeguards(self) -> None:
        if self._safeguards_lost and self.keeper and not self._reviewing:
            # One at a time, since another host may have started a timeline on one of the chips.
            for step in self.keeper.safeguards():
                with suppress(TimelineError):
                    self.session.run(encode_calls([[step]])[0])
                self._mirrors = {}
            self._safeguards_lost = False

    def reviewed(self, error: BaseException) -> BaseException:
        """The error to report: this one, or a graver one that the keeper has run into."""
        if self._reviewing or not self.keeper or not isinstance(error, Error):
            return error
        batching, self._batching, self._reviewing = self._batching, False, True
        try:
            self.keeper.review(error)
        except (BoardResetError, WatchdogError) as graver:
            return graver
        except Error as other:
            _log.debug("could not follow up on the failure: %s", other)
        finally:
            self._batching, self._reviewing = batching, False
        return error
