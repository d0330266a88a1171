"""What the user has chosen on one connection. No error, reset or timeline wipes it."""

from typing import Any, Protocol, Self, TypeVar

from ledgen_gateware.spec.features import Feature
from ledgen_platforms.design import Design


class RigView(Protocol):
    """A rig, as code that knows no chip sees it. `settings_of` gives a chip's own table."""

    @property
    def board(self) -> str: ...

    @property
    def engines(self) -> Feature | None: ...

    @property
    def design(self) -> Design: ...

    @property
    def ambient(self) -> float: ...


class Choice(Protocol):
    """Something that calls can change, such as a rate. It is immutable, and starts as the rig's."""

    @classmethod
    def from_rig(cls, rig: RigView) -> Self: ...


_Choice = TypeVar("_Choice", bound=Choice)


class Choices:
    """Holds one value of each kind of `Choice`."""

    def __init__(self, rig: RigView) -> None:
        self.rig = rig
        self._choices: dict[type, Any] = {}
        self._defaults: dict[type, Any] = {}
        """Copies share these, which saves each cue of a timeline from working them out."""

    def get(self, kind: type[_Choice]) -> _Choice:
        choice: _Choice | None = self._choices.get(kind)
        if choice is None:
            if kind not in self._defaults:
                self._defaults[kind] = kind.from_rig(self.rig)
            choice = self._choices[kind] = self._defaults[kind]
        return choice

    def set(self, choice: Choice) -> None:
        self._choices[type(choice)] = choice

    def copy(self) -> "Choices":
        twin = Choices(self.rig)
        twin._choices, twin._defaults = self._choices.copy(), self._defaults
        return twin
