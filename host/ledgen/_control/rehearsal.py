"""Channels that send nothing: one takes calls down as cues, and one works out their steps."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, TypeVar

from ledgen_gateware.spec.features import Feature

from .channel import BoardChannel
from .choices import Choice
from .cue import Cue, Mark
from .mirror import AnyMirror, Mirrors, follow
from .steps import Step

_Result = TypeVar("_Result")

_IMMUTABLE = frozenset({int, float, bool, str})

NOT_A_CUE = "a timeline cannot play this call: make it directly, before or after"


class Rehearsal:
    """A `Channel` on which calls change nothing but its own idea of the board's state."""

    def __init__(self, board: BoardChannel) -> None:
        self.identity = board.identity
        self.choices = board.choices
        self.chosen: dict[type, Choice] = {}
        """What the cues so far have chosen."""
        self.used_state = False
        """Whether a call has depended on the state that it found."""
        self._board = board
        self._mirrors: Mirrors = {}
        self._found: Mirrors = {}
        """Each mirror as it was taken from the board. Forks share this."""
        self._steps: list[Step] = []

    def fork(self) -> "Rehearsal":
        """A rehearsal that carries on from here, and leaves this one as it is."""
        twin = Rehearsal(self._board)
        twin.chosen, twin._mirrors = self.chosen.copy(), self._mirrors.copy()
        twin._found = self._found
        return twin

    def began_as_the_board_is(self) -> bool:
        """Whether the board still holds all that was taken from it."""
        found = self._found.items()
        return all(self._board.peek(kind, feed=True) == mirror for kind, mirror in found)

    def rehearse(self, cue: Cue) -> tuple[Any, list[Step]]:
        """What the call returns, and the steps that it comes to."""
        self._steps = []
        self.choices = cue.choices.copy()
        for choice in self.chosen.values():
            self.choices.set(choice)
        try:
            result = cue.method(cue.driver(self), *cue.args, **cue.kwargs)
        except ValueError as error:
            raise ValueError(f"{cue}: {error}") from None
        return result, self._steps

    def perform(
        self, chip: Feature, method: Callable[..., _Result], args: tuple[Any, ...], kwargs: Any
    ) -> _Result:
        return method(*args, **kwargs)

    def require(self, features: Feature) -> None:
        self._board.require(features)

    def send(self, *steps: Step, choosing: Sequence[Choice] = ()) -> None:
        for choice in choosing:
            self.chosen[type(choice)] = choice
        for step in steps:
            follow(self._mirrors, step)
        self._steps += steps

    def expected(self, kind: type[AnyMirror]) -> AnyMirror:
        self.used_state = True
        if kind not in self._mirrors:
            self._mirrors[kind] = self._board.peek(kind, feed=True)
            self._found.setdefault(kind, self._mirrors[kind])
        mirror: AnyMirror = self._mirrors[kind]
        return mirror

    def peek(self, kind: type[AnyMirror]) -> AnyMirror:
        return self.expected(kind)

    def observe(self, kind: type[AnyMirror]) -> AnyMirror:
        self.read(0)

    def read(self, page: int) -> NoReturn:
        self.used_state = False  # no other cue could put this right
        raise ValueError(NOT_A_CUE)


class CueRecorder(Rehearsal):
    """A `Channel` that hands each call to `add`, as a cue or a mark for `cycle`."""

    def __init__(self, board: BoardChannel, cycle: int, add: Callable[[Cue | Mark], Any]) -> None:
        super().__init__(board)
        self.choices = board.choices.copy()
        self._cycle = cycle
        self._add = add

    def mark(self) -> None:
        self._add(Mark(self._cycle))

    def perform(
        self, chip: Feature, method: Callable[..., _Result], args: tuple[Any, ...], kwargs: Any
    ) -> _Result:
        self.require(chip)
        driver = type(args[0])
        try:
            args = tuple(map(_snapshot, args[1:]))
            kwargs = {name: _snapshot(value) for name, value in kwargs.items()}
        except TypeError:
            raise ValueError("a cue's arguments must be numbers, text, lists or arrays") from None
        cue = Cue(self._cycle, chip, driver, method, args, kwargs, self.choices.copy())
        result: _Result = self._add(cue)
        return result


def _snapshot(value: Any) -> Any:
    """The caller may go on to change a list that it passed. `deepcopy` alone would be slow."""
    if type(value) in _IMMUTABLE:
        return value
    if type(value) in (list, tuple) and _IMMUTABLE.issuperset(map(type, value)):
        return value[:]
    return copy.deepcopy(value)
