"""The base of each chip's table in the rig file."""

from typing import ClassVar, TypeVar


class ChipSettings:
    """A subclass is a frozen dataclass, which refuses a value that its chip cannot take.

    Its fields are the table's keys. One that is `Annotated` with a `Unit` may be given as text.
    """

    _chip: ClassVar[str]


_Settings = TypeVar("_Settings", bound=ChipSettings)


def settings_of(rig: object, kind: type[_Settings]) -> _Settings:
    """The rig's settings for one chip. With no rig, they are the defaults."""
    return kind() if rig is None else getattr(rig, kind._chip)


def check_one_of(name: str, value: object, *choices: int | str, style: str = "") -> None:
    if not any(isinstance(value, type(choice)) and value == choice for choice in choices):
        listed = " or ".join(format(choice, style) for choice in choices)
        shown = format(value, style) if type(value) is int else repr(value)
        raise ValueError(f"{name} must be {listed}, not {shown}")
