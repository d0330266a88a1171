"""`ledgen panel`."""

import sys
import time
from contextlib import suppress
from functools import partial
from typing import Annotated

import typer

import ledgen
from ledgen._common.options import Port, RigFile, integer


def panel(
    port: Port = None,
    rig: RigFile = None,
    listen: Annotated[
        int | None,
        integer(
            "N", "Serve on this TCP port of loopback. Default: a free one.", within=range(2**16)
        ),
    ] = None,
    no_open: Annotated[bool, typer.Option("--no-open", help="Do not open a browser.")] = False,
) -> None:
    """Serve the front panel until Ctrl-C. The first line of output is its URL."""
    import threading
    import webbrowser

    from ledgen._panel.server import running
    from ledgen.board import connection_of
    from ledgen.rig import load_rig

    connect = partial(ledgen.connect, port, rig=load_rig(rig))
    with connect() as board:
        if rig is None:
            connection_of(board).recall_settings()
        served = running(board, listen=listen or 0, rig_file=rig, reconnect=connect)
        with suppress(KeyboardInterrupt), served as url:
            print(url, flush=True)
            print("Ctrl-C stops the panel, and leaves the LEDs as they are.", file=sys.stderr)
            if not no_open:
                # Some browsers do not return until they are closed.
                threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
            while True:
                time.sleep(3600)
