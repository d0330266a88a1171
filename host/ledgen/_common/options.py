"""The command line's shared options, and the way to declare one that takes a number."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from .quantity import COUNT, Unit, parse_quantity
from .values import is_default

Port = Annotated[
    str | None,
    typer.Option(
        "--port",
        "-p",
        help="A device, a pyserial URL or 'sim'. Default: LEDGEN_PORT, or the one attached board.",
    ),
]
RigFile = Annotated[
    Path | None, typer.Option("--rig", help="A TOML file that says what is attached.")
]
FittedChips = Annotated[
    list[str] | None,
    typer.Option("--chip", help="Check only this chip, if the others are not fitted."),
]


def quantity(unit: Unit, metavar: str, help: str, *flags: str) -> Any:
    """An option that may carry a unit, as in `Annotated[float, quantity(HERTZ, "HZ", "CLK.")]`."""

    def parse(text: str | float) -> object:
        return text if is_default(text) else _read(text, unit)

    return typer.Option(*flags, metavar=metavar, help=help, parser=parse)


def integer(
    metavar: str, help: str, *flags: str, unit: Unit = COUNT, within: range | None = None
) -> Any:
    """Like `quantity`, for a whole number. Give `within` where nothing else judges the range."""

    def parse(text: str) -> int:
        value = _read(text, unit)
        if not value.is_integer():
            raise typer.BadParameter(f'"{text}" is not whole: write it like "{unit.example}"')
        if within is not None and int(value) not in within:
            raise typer.BadParameter(f"{text} is not in the range {within[0]} to {within[-1]}")
        return int(value)

    return typer.Option(*flags, metavar=metavar, help=help, parser=parse)


def _read(text: str | float, unit: Unit) -> float:
    """Typer also passes an option's default through here, and that is already a number."""
    try:
        return parse_quantity(str(text), unit)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


def check_writable(file: Path) -> None:
    """Refuse an output file before the work, so that no result is lost for want of a place."""
    place = file if file.exists() else file.parent
    if file.is_dir() or not file.parent.is_dir() or not os.access(place, os.W_OK):
        raise ValueError(
            f"cannot write {file}: name a file in a folder that exists and that you may write to"
        )
