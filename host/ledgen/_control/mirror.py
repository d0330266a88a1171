"""The host's copy of what the board holds for a chip.

A mirror is read from the board's pages, and each step keeps it up to date. It is only a cache, so
it may be dropped at any time. A value of `None` in one is unknown.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

from ledgen._link.session import Identity
from ledgen_gateware.spec import pages
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pages import Page

from .steps import Step, chip_of


class Pages:
    """One reading of the board, which fetches only the pages that it is asked for."""

    def __init__(self, identity: Identity, read: Callable[[int], bytes]) -> None:
        self.identity = identity
        self.read = read

    @cached_property
    def chips(self) -> dict[str, int]:
        return pages.CHIPS.unpack(self.read(Page.CHIPS))


class Mirror:
    """An immutable copy of what the board holds for `chip`."""

    chip: ClassVar[Feature]
    changes_by_itself: ClassVar[bool] = True
    """Otherwise only steps change it, so an onlooker need not read it again."""

    @classmethod
    def read(cls, board: Pages) -> Self:
        raise NotImplementedError

    def after(self, step: Step) -> Self:
        """The mirror once the board has carried out a step for this chip."""
        raise NotImplementedError

    def completed_by(self, remembered: Self) -> Self:
        """This fresh reading, plus what only the host can know from having sent it."""
        return self


AnyMirror = TypeVar("AnyMirror", bound=Mirror)

Mirrors = dict[type[Mirror], Any]


def follow(mirrors: Mirrors, step: Step) -> None:
    """Bring each mirror of the step's chip up to date."""
    chip = chip_of(step.command)
    for kind, mirror in mirrors.items():
        if kind.chip is chip:
            mirrors[kind] = mirror.after(step)
