"""`ledgen circuit`: review the rig file against the datasheets."""

from typing import Annotated

import typer

from ledgen._common.options import RigFile
from ledgen._common.quantity import MILLIAMPS, parse_quantity

from .check import print_result


def circuit(
    rig: RigFile = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    current: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CHIP=MA",
            help="Pick the E96 resistor for a current, as in cat4016=25mA, and review that chip "
            "with it fitted.",
        ),
    ] = None,
) -> None:
    """Check the rig's currents, supplies and heat against the datasheets. No board is needed."""
    from ledgen.circuit import review

    result = review(rig, currents=_parse_currents(current or []))
    if as_json:
        print(result.to_json())
    else:
        print_result(result)
    raise typer.Exit(not result.ok)


def _parse_currents(arguments: list[str]) -> dict[str, float]:
    currents: dict[str, float] = {}
    for argument in arguments:
        chip, _, text = (part.strip() for part in argument.partition("="))
        if not chip or not text:
            raise ValueError(f"--current {argument!r} is not CHIP=MA; write it as in cat4016=25mA")
        if chip.lower() in currents:
            raise ValueError(f"--current gives {chip} two currents; keep one")
        currents[chip.lower()] = parse_quantity(text, MILLIAMPS, f"--current {chip}")
    return currents
