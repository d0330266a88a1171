"""`ledgen cat4026`."""

from typing import Annotated, Any

from typer import Context, Option

from ledgen._common.options import Port, RigFile, integer, quantity
from ledgen._common.quantity import FRACTION, HERTZ, SECONDS
from ledgen._control.chip_cli import Off, at_most_one, connect


def cat4026(
    context: Context,
    duty: Annotated[float | None, quantity(FRACTION, "LEVEL", "0 to 1, or 0% to 100%.")] = None,
    frequency: Annotated[float | None, quantity(HERTZ, "HZ", "60Hz to 20kHz.")] = None,
    ramp: Annotated[
        float | None, quantity(SECONDS, "SECONDS", "Take this long to reach --duty, such as 500ms.")
    ] = None,
    analog: Annotated[
        float | None, quantity(FRACTION, "LEVEL", "ANLG: 0 to 1, or 0% to 100%.")
    ] = None,
    lock: Annotated[
        int | None, integer("PERIODS", "Lock the PWM to the trigger: so many for each edge.")
    ] = None,
    trigger_rate: Annotated[
        float | None, quantity(HERTZ, "HZ", "For --lock. It sets the frequency to suit.")
    ] = None,
    lock_delay: Annotated[
        float | None, quantity(SECONDS, "SECONDS", "From an edge to the first period.")
    ] = None,
    lock_edge: Annotated[
        str | None, Option(metavar="EDGE", help="rising, the default, or falling.")
    ] = None,
    unlock: Annotated[bool, Option("--unlock", help="Let the PWM run by itself.")] = False,
    clear_faults: Annotated[
        bool, Option("--clear-faults", help="For FLT-OCA, this goes dark for 55 ms.")
    ] = False,
    off: Off = False,
    port: Port = None,
    rig: RigFile = None,
) -> None:
    """Set the CAT4026, and show its state and faults."""
    from .driver import Cat4026

    at_most_one(duty=duty, off=off or None)
    if ramp is not None and duty is None:
        raise ValueError("--ramp needs the --duty that it is to reach")
    at_most_one(lock=lock, unlock=unlock or None)
    at_most_one(frequency=frequency, trigger_rate=trigger_rate)
    if lock is None and (trigger_rate, lock_delay, lock_edge) != (None, None, None):
        raise ValueError("--trigger-rate, --lock-delay and --lock-edge need --lock PERIODS")
    if lock is not None and trigger_rate is not None:
        frequency = lock * trigger_rate
    with connect(context, port, rig) as channel:
        chip = Cat4026(channel)
        present = chip.state().duty or 0
        with channel.batch():
            if analog is not None:
                chip.set_analog(analog)
            if duty is not None and ramp is not None:
                chip.ramp(present, duty, ramp, frequency)
            elif off or duty is not None or frequency is not None:
                chip.set_pwm(0 if off else present if duty is None else duty, frequency)
            if lock is not None:
                edge: Any = (lock_edge or "rising").lower()  # the driver judges it
                chip.lock(lock, delay=lock_delay or 0, edge=edge)
            if unlock:
                chip.unlock()
        if clear_faults:
            chip.clear_faults()
        print(chip.state())


COMMANDS = (cat4026,)
