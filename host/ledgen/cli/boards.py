"""`ledgen boards` and `ledgen pins`."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from ledgen._common.options import RigFile

if TYPE_CHECKING:
    from ledgen_platforms.design import Design

BoardName = Annotated[
    str | None,
    typer.Option(
        "--board",
        help="One from `ledgen boards`, or 'file.py:Class'. Default: the rig's, or icebreaker.",
    ),
]

_SCHEMATIC_COLUMN = 3
"""Beside the connector's own number."""


def boards() -> None:
    """List the boards, with the defaults of each."""
    from ledgen_gateware.spec.features import ALL_FEATURES, feature_names
    from ledgen_platforms.boards import BOARDS

    rows = [
        (
            board.name,
            board.bridge.name if board.bridge else "your adapter",
            str(board.baud),
            ", ".join(programmer.command[0] for programmer in board.programmers),
            "all" if board.features == ALL_FEATURES else ", ".join(feature_names(board.features)),
        )
        for board in BOARDS.values()
    ]
    _print_table(("Board", "Serial bridge", "Baud", "Programmer", "Engines"), *rows)


def pins(board: BoardName = None, rig: RigFile = None) -> None:
    """Print the wiring table."""
    from ledgen.rig import load_rig
    from ledgen_platforms.ice40.pinout import locate_pins
    from ledgen_platforms.loading import load_platform

    design = load_rig(rig, board=board).design
    locations = locate_pins(design, load_platform(design.board.platform))
    schematic_names = design.board.schematic_names
    rows = [["Pin", "Direction", "Connector", "Package pin", "Also wired to"]]
    if schematic_names:
        rows[0].insert(_SCHEMATIC_COLUMN, "Schematic")
    for pin in design.fitted_pins:
        package_pin, position, resources = locations[pin.name]
        where = _as_labelled(design, position or "")
        row = [pin.name, pin.direction.value, where, package_pin, ", ".join(resources)]
        if schematic_names:
            row.insert(_SCHEMATIC_COLUMN, schematic_names.get(position or "", ""))
        rows.append(row)
    _print_table(*rows)
    if design.board.wiring_note:
        print(f"\n{design.board.wiring_note}")
    warn_of_loads(design)


def warn_of_loads(design: "Design") -> None:
    """Warn of each pin whose place the board also wires to something else, such as an LED."""
    from ledgen_platforms.boards import ONBOARD_UART
    from ledgen_platforms.ice40.pinout import locate_pins
    from ledgen_platforms.loading import load_platform

    for name, location in locate_pins(design, load_platform(design.board.platform)).items():
        place = design.pins[name]
        if loads := [part for part in location.resources if part != ONBOARD_UART.get(name)]:
            print(
                f"Warning: {name} is on {_as_labelled(design, place)}, which the board also wires "
                f"to {' and '.join(loads)}. That can clamp or drive the wire: "
                "choose another place under [pins], or take that part off.",
                file=sys.stderr,
            )


def _as_labelled(design: "Design", place: str) -> str:
    connector, colon, number = place.partition(":")
    return f"{design.board.labels.get(connector, connector)}{colon}{number}"


def _print_table(*rows: Sequence[str]) -> None:
    """Plain columns that never wrap, so that the output can be searched and pasted."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
