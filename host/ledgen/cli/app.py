"""The list of commands."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer
from typer.core import TyperGroup

import ledgen
from ledgen import _chips

from .common_flags import verbose_flag, version_flag

if TYPE_CHECKING:
    from ledgen._control.channel import BoardChannel

_MODULE_OF = {
    "demo": "demo",
    "panel": "panel",
    "build": "bitstream",
    "flash": "bitstream",
    "boards": "boards",
    "pins": "boards",
    "circuit": "circuit",
    "doctor": "rig_state",
    "selftest": "selftest",
    "status": "rig_state",
    "off": "rig_state",
    "capture": "instruments",
    "play": "instruments",
    "margin": "margin",
    "sim": "sim",
    "check": "check",
    "verilog": "verilog",
}
"""The chips' own commands follow these."""


class _Commands(Mapping[str, Any]):
    """Loads a command only when it is asked for, so that a new one slows no other."""

    def __getitem__(self, name: str) -> Any:
        if name in _MODULE_OF:
            function = getattr(import_module(f".{_MODULE_OF[name]}", __package__), name)
        else:
            function = _chip_commands()[name]
        alone = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
        alone.command()(function)
        command = typer.main.get_command(alone)
        command.params.append(verbose_flag())
        return command

    def __iter__(self) -> Iterator[str]:
        return iter([*_MODULE_OF, *_chip_commands()])

    def __len__(self) -> int:
        return len(_MODULE_OF) + len(_chip_commands())


def _chip_commands() -> dict[str, Callable[..., None]]:
    return {command.__name__: command for command in _chips.cli_commands()}


class _CommandGroup(TyperGroup):
    def __init__(self, **settings: Any) -> None:
        settings["commands"] = _Commands()
        super().__init__(**settings)
        self.params += [version_flag(), verbose_flag()]

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except EOFError as error:
            # Typer would take it for a closed prompt, and exit with 1. No prompt of ours raises it.
            raise RuntimeError("unexpected end of data") from error


@contextmanager
def _channel_to(port: str | None, rig: Path | None) -> Iterator["BoardChannel"]:
    """How the chips' own commands connect. They lie below `connect`, so they are handed this."""
    from ledgen.board import channel_of

    with ledgen.connect(port, rig=rig) as board:
        yield channel_of(board)


app = typer.Typer(
    cls=_CommandGroup,
    context_settings={"help_option_names": ["--help", "-h"], "obj": _channel_to},
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.callback()
def _ledgen() -> None:
    """Generate and check the signals of four onsemi LED drivers."""
