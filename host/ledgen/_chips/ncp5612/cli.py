"""`ledgen ncp5612`."""

from typing import Annotated

from typer import Context

from ledgen._common.options import Port, RigFile, integer, quantity
from ledgen._common.quantity import HERTZ, MICROAMPS, MILLIAMPS
from ledgen._control.chip_cli import Off, at_most_one, connect


def ncp5612(
    context: Context,
    pulses: Annotated[int | None, integer("N", "1 to 20.")] = None,
    current: Annotated[
        float | None, quantity(MILLIAMPS, "MA", "For both LEDs, such as 6mA.")
    ] = None,
    icon: Annotated[float | None, quantity(MICROAMPS, "UA", "LED2 alone: 100 to 450 µA.")] = None,
    off: Off = False,
    rate: Annotated[float | None, quantity(HERTZ, "HZ", "13kHz to 400kHz.")] = None,
    port: Port = None,
    rig: RigFile = None,
) -> None:
    """Set the NCP5612, and show its state."""
    from .driver import Ncp5612

    at_most_one(pulses=pulses, current=current, icon=icon, off=off or None)
    if rate is not None and pulses is None and current is None and icon is None:
        raise ValueError("--rate is for this command's pulses: add --pulses, --current or --icon")
    with connect(context, port, rig) as channel:
        chip = Ncp5612(channel)
        if rate is not None:
            chip.rate = rate
        if pulses is not None:
            chip.set_pulses(pulses)
        if current is not None:
            chip.set_current(current)
        if icon is not None:
            chip.set_icon(icon)
        if off:
            chip.off()
        print(chip.state())


COMMANDS = (ncp5612,)
