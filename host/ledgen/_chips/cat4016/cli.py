"""`ledgen cat4016`, and the chip's list of commands."""

from typing import Annotated

from typer import Context, Option

from ledgen._common.chip_settings import settings_of
from ledgen._common.options import Port, RigFile, integer, quantity
from ledgen._common.quantity import FRACTION, HERTZ, parse_quantity
from ledgen._common.values import is_default
from ledgen._control.chip_cli import Off, at_most_one, connect

from .animate import animate
from .settings import CAT4016Settings


def cat4016(
    context: Context,
    words: Annotated[
        str | None, Option(help="A word per chip, nearest first, such as 0x0201,0x8000.")
    ] = None,
    levels: Annotated[
        str | None,
        Option(help="Greyscale, 0 to 1 or 0% to 100%: one for each channel, or one for all."),
    ] = None,
    set_: Annotated[
        list[int] | None, integer("CHANNEL", "Light a channel; 0 is LED1.", "--set")
    ] = None,
    clear: Annotated[list[int] | None, integer("CHANNEL", "Darken a channel.")] = None,
    brightness: Annotated[
        float | None, quantity(FRACTION, "LEVEL", "For the whole chain: 0 to 1, or 0% to 100%.")
    ] = None,
    blank: Annotated[
        bool | None, Option("--blank/--unblank", help="Darken, but keep the contents.")
    ] = None,
    off: Off = False,
    chips: Annotated[
        int | None, integer("N", "The chain's length. Default: the rig's, else the last one used.")
    ] = None,
    clock: Annotated[float | None, quantity(HERTZ, "HZ", "CLK, up to 25MHz.")] = None,
    port: Port = None,
    rig: RigFile = None,
) -> None:
    """Set the chain of CAT4016s, or of the rig's `part`, and show its state."""
    from ledgen._control.steps import Step
    from ledgen_gateware.spec.commands import CAT4016_CLOCK

    from .control import CONTROL
    from .driver import Cat4016
    from .engine_timing import EngineTiming

    at_most_one(words=words, levels=levels, off=off or None)
    at_most_one(levels=levels, set=set_ or clear or None, off=off or None)
    with connect(context, port, rig) as channel:
        chip = Cat4016(channel)
        if rig is None and CONTROL.feature in channel.identity.features:
            CONTROL.recall_settings(channel)
        if chips is not None:
            chip.chips = chips
        elif words and rig is None:
            chip.chips = len(_parts(words))
        with channel.batch():
            if clock is not None:
                chip.clock = clock
                # The board keeps it for later commands, even if this one shifts nothing.
                slowdown = channel.choices.get(EngineTiming).slowdown_for(clock)
                channel.send(Step(CAT4016_CLOCK, {"slowdown": slowdown}))
            if brightness is not None:
                if settings_of(channel.rig, CAT4016Settings).budget_ma and (words or levels or off):
                    chip.write([0] * chip.chips)  # what is being replaced must not count
                chip.set_brightness(brightness)
            if words is not None:
                chip.write(parse_words(words))
            if levels is not None:
                shown = [_level(part) for part in _parts(levels)]
                chip.show(shown * chip.channels if len(shown) == 1 else shown)
            for channels, on in ((clear, False), (set_, True)):
                for led in channels or ():
                    chip.set_channel(led, on)
            if blank is not None:
                chip.blank(blank)
            if off:
                chip.off()
        is_named = not is_default(settings_of(channel.rig, CAT4016Settings).part)
        print(f"{chip.part}: {chip.state()}" if is_named else chip.state())


def parse_words(text: str) -> list[int]:
    return [_word(part) for part in _parts(text)]


def _parts(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _word(text: str) -> int:
    try:
        return int(text, 0)
    except ValueError:
        raise ValueError(f"a word must look like 513, 0x0201 or 0b11, not {text!r}") from None


def _level(text: str) -> float:
    try:
        return parse_quantity(text, FRACTION)
    except ValueError:
        raise ValueError(
            f"a level must be a number from 0 to 1, or 0% to 100%, not {text!r}"
        ) from None


COMMANDS = (cat4016, animate)
