"""The list of commands."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer

import ledgen
from ledgen import _chips

from . import (
    bitstream,
    boards,
    check,
    circuit,
    demo,
    instruments,
    margin,
    panel,
    rig_state,
    selftest,
    sim,
    verilog,
)
from .common_flags import CommandGroup

if TYPE_CHECKING:
    from ledgen._control.channel import BoardChannel


@contextmanager
def _channel_to(port: str | None, rig: Path | None) -> Iterator["BoardChannel"]:
    """How the chips' own commands connect. They lie below `connect`, so they are handed this."""
    from ledgen.board import channel_of

    with ledgen.connect(port, rig=rig) as board:
        yield channel_of(board)


app = typer.Typer(
    help="Generate and check the signals of four onsemi LED drivers.",
    cls=CommandGroup,
    context_settings={"help_option_names": ["--help", "-h"], "obj": _channel_to},
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

app.command()(demo.demo)
app.command()(panel.panel)
app.command()(bitstream.build)
app.command()(bitstream.flash)
app.command()(boards.boards)
app.command()(boards.pins)
app.command()(circuit.circuit)
app.command()(rig_state.doctor)
app.command()(selftest.selftest)
app.command()(rig_state.status)
app.command()(rig_state.off)
for command in _chips.cli_commands():
    app.command()(command)
app.command()(instruments.capture)
app.command()(instruments.play)
app.command()(margin.margin)
app.command()(sim.sim)
app.command()(check.check)
app.command()(verilog.verilog)
