"""The flags, lists and edges that callers pass. `spec.ranges` checks their numbers."""

from collections.abc import Sequence
from typing import Any, Literal

Edge = Literal["rising", "falling"]
"""What a timeline, a pattern or a lock can wait for on the `trigger` pin."""


def flag(name: str, value: Any) -> bool:
    """Raises `ValueError` unless it is True, False, 1 or 0."""
    if isinstance(value, str | None) or value not in (0, 1):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def is_list(value: object) -> bool:
    """A list, a tuple, a range or a one-dimensional array, but not text."""
    if type(value) is list:
        return True
    if isinstance(value, Sequence):
        return not isinstance(value, str | bytes | bytearray)
    return getattr(value, "ndim", None) == 1


class _Default:
    """A default that reads as a plain value, yet can be told from the same one given on purpose."""


class DefaultInt(_Default, int): ...


class DefaultFloat(_Default, float): ...


class DefaultText(_Default, str): ...


def is_default(value: object) -> bool:
    return isinstance(value, _Default)
