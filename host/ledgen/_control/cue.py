"""What a timeline holds: driver calls and marks, each with its time."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.features import Feature

from .choices import Choices


class Cue(NamedTuple):
    cycle: int
    """When its first edge is due, counted from the sync edge."""
    chip: Feature
    driver: type
    method: Callable[..., Any]
    args: tuple[Any, ...]
    kwargs: dict[str, Any]
    choices: Choices
    """As they were when the call was made."""

    def __str__(self) -> str:
        call = f"{self.driver.__name__.lower()}.{self.method.__name__.lstrip('_')}"
        return f"the cue {call} at {self.cycle / CLOCK_HZ:.11g} s"


class Mark(NamedTuple):
    """A further pulse on `sync`."""

    cycle: int

    def __str__(self) -> str:
        return f"the mark at {self.cycle / CLOCK_HZ:.11g} s"


def format_cycles(cycles: int) -> str:
    microseconds = cycles * 1_000_000 / CLOCK_HZ
    return f"{microseconds:.10g} µs" if microseconds < 1000 else f"{microseconds / 1000:.10g} ms"
