"""A channel that watches a board, and leaves it to whoever is using it."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn, TypeVar

from ledgen.errors import Error
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pages import Page

from .channel import BoardChannel
from .choices import Choice
from .mirror import AnyMirror, Pages
from .steps import Step

_Result = TypeVar("_Result")


class LinkInUseError(Error):
    """A streamer has the link, and a reading now would make its next frame late."""


class Onlooker:
    """A `Channel` on which a driver can only read. Hold the board's lock while using it.

    It does not feed the watchdog, and leaves a reset or a trip for the next real call to report.
    It keeps each page until `refresh`, so that all the drivers share one reading.

    Attributes:
        halt: The reset or trip that its last reading showed, and that no call has reported.
    """

    def __init__(self, board: BoardChannel) -> None:
        self.identity = board.identity
        self.choices = board.choices
        self.halt: Error | None = None
        self._board = board
        self._pages: dict[int, bytes] = {}

    def refresh(self) -> None:
        if not self._board.streamer:
            self._pages = {}

    def perform(
        self, chip: Feature, method: Callable[..., _Result], args: tuple[Any, ...], kwargs: Any
    ) -> _Result:
        return method(*args, **kwargs)

    def require(self, features: Feature) -> None:
        self._board.require(features)

    def send(self, *steps: Step, choosing: Sequence[Choice] = ()) -> NoReturn:
        raise TypeError("an onlooker cannot change the board")

    def observe(self, kind: type[AnyMirror]) -> AnyMirror:
        remembered = None if self.halt else self._board.remembered(kind)
        if remembered and (self._board.streamer or not kind.changes_by_itself):
            return remembered
        fresh = kind.read(Pages(self.identity, self.read))
        return fresh.completed_by(remembered) if remembered else fresh

    expected = peek = observe

    def read(self, page: int) -> bytes:
        # No pattern can start during a stream, but the chips go on changing.
        if self._board.streamer and (page != Page.PATTERN or page not in self._pages):
            raise LinkInUseError("not read while frames are playing")
        if page not in self._pages:
            self._board.check_open()
            self._pages[page], self.halt = self._board.session.look(page)
        return self._pages[page]
