"""The parts that the chips' commands have in common.

`--help` and each chip's command load every chip's `cli` module, so those import their drivers only
as they run. A command applies all of its options, or none.
"""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Context, Option

if TYPE_CHECKING:
    from .channel import BoardChannel

Off = Annotated[bool, Option("--off", help="Darken this chip.")]


def connect(
    context: Context, port: str | None, rig: Path | None
) -> AbstractContextManager["BoardChannel"]:
    """The application hands each command the way to connect, as its context's `obj`."""
    connection: AbstractContextManager[BoardChannel] = context.obj(port, rig)
    return connection


def at_most_one(**options: object) -> None:
    given = [f"--{name.replace('_', '-')}" for name, value in options.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"{' and '.join(given)} contradict each other: give one of them")
