"""`ledgen lamp`."""

from typer import Context

from ledgen._common.options import Port, RigFile
from ledgen._control.chip_cli import Off, connect


def lamp(context: Context, off: Off = False, port: Port = None, rig: RigFile = None) -> None:
    """Light the lamp, and show its state."""
    from .driver import Lamp

    with connect(context, port, rig) as channel:
        chip = Lamp(channel)
        chip.switch(not off)
        print(chip.state())


COMMANDS = (lamp,)
