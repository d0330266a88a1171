"""`ledgen ncp5623`."""

from typing import Annotated

from typer import Context, Option

from ledgen._common.options import Port, RigFile, integer, quantity
from ledgen._common.quantity import ADDRESS, MILLIAMPS, MILLISECONDS
from ledgen._control.chip_cli import Off, at_most_one, connect


def ncp5623(
    context: Context,
    step: Annotated[int | None, integer("N", "The current's step, 0 to 31.")] = None,
    current: Annotated[
        float | None, quantity(MILLIAMPS, "MA", "For each LED, such as 5mA.")
    ] = None,
    fade_to: Annotated[int | None, integer("STEP", "Start a fade.")] = None,
    step_ms: Annotated[
        int | None,
        integer(
            "MS", "The fade's time for each step: 8, 16, ... 248. Default: 32.", unit=MILLISECONDS
        ),
    ] = None,
    interrupt: Annotated[bool, Option("--interrupt", help="Cut a running fade short.")] = False,
    color: Annotated[str | None, Option(help="Such as ff8000.")] = None,
    pwm: Annotated[tuple[int, int, int] | None, integer("R G B", "0 to 31.")] = None,
    off: Off = False,
    address: Annotated[
        int | None,
        integer("I2C", "0x38, or 0x39 for the NCP5623C. Default: the rig's.", unit=ADDRESS),
    ] = None,
    port: Port = None,
    rig: RigFile = None,
) -> None:
    """Set the NCP5623, and show its state. Light needs both a current and a colour."""
    from .driver import DEFAULT_STEP_MS, Ncp5623

    at_most_one(step=step, current=current, off=off or None)
    at_most_one(fade_to=fade_to, off=off or None)
    at_most_one(color=color, pwm=pwm)
    if step_ms is not None and fade_to is None:
        raise ValueError("--step-ms needs the step to --fade-to")
    with connect(context, port, rig) as channel:
        chip = Ncp5623(channel)
        if address is not None:
            chip.address = address
        with channel.batch():
            if color is not None:
                chip.set_color(color)
            if pwm is not None:
                chip.set_pwm(*pwm)
            if step is not None:
                chip.set_step(step, interrupt=interrupt)
            if current is not None:
                chip.set_current(current, interrupt=interrupt)
            if fade_to is not None:
                chip.fade_to(
                    fade_to, DEFAULT_STEP_MS if step_ms is None else step_ms, interrupt=interrupt
                )
            if off:
                chip.off()
        print(chip.state())


COMMANDS = (ncp5623,)
