"""`ledgen sim`: serve the virtual board to other programs."""

import signal
from contextlib import closing
from pathlib import Path
from typing import Annotated, Literal

import typer

from ledgen._common.options import RigFile, integer
from ledgen_platforms.interrupts import TERMINATIONS


def sim(
    pty: Annotated[
        bool, typer.Option("--pty", help="Serve on a pseudo-terminal, like a serial device.")
    ] = False,
    listen: Annotated[
        int | None,
        integer(
            "PORT", "Serve on this TCP port of loopback. Default: a free one.", within=range(2**16)
        ),
    ] = None,
    rig_file: RigFile = None,
    vcd: Annotated[Path | None, typer.Option(help="Record the pins in this file.")] = None,
    backend: Annotated[
        Literal["amaranth", "cxxrtl"] | None,
        typer.Option(help="The simulator. Default: the fastest at hand."),
    ] = None,
) -> None:
    """Serve the virtual board until Ctrl-C. The first line of output is its port."""
    from ledgen._connect import virtual_board
    from ledgen.rig import load_rig
    from ledgen_platforms.virtual.endpoints import PtyEndpoint, TcpEndpoint
    from ledgen_platforms.virtual.server import serve

    if pty and listen is not None:
        raise ValueError("the board has only one serial port: give --pty or --listen, not both")
    rig = load_rig(rig_file)

    with (
        closing(PtyEndpoint() if pty else TcpEndpoint(listen or 0)) as endpoint,
        virtual_board(rig, backend, vcd) as board,
    ):
        caught: list[int] = []
        for number in (signal.SIGINT, *TERMINATIONS):
            if number == signal.SIGINT or callable(signal.getsignal(number)):  # not under nohup
                signal.signal(number, lambda number, _: caught.append(number))
        print(endpoint.port, flush=True)
        serve(board, endpoint, stopped=lambda: bool(caught))
