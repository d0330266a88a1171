"""`ledgen animate`: plays a file of greyscale frames on the CAT4016 chain."""

import itertools
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ledgen._common.chip_settings import settings_of
from ledgen._common.options import Port, RigFile, integer, quantity
from ledgen._common.quantity import COUNT, HERTZ, SECONDS
from ledgen._control.chip_cli import connect
from ledgen.errors import BudgetWarning
from ledgen_gateware.spec import cat4016 as spec

from .settings import DEFAULT_SLOT, CAT4016Settings

if TYPE_CHECKING:
    from ledgen._control.channel import BoardChannel

_MOST_REPEATS = 1_000_000_000
_LOG_SECONDS = 5
"""Between two lines of progress, where there is no terminal to show a bar."""


def animate(
    context: typer.Context,
    file: Annotated[
        Path, typer.Argument(help="A .npy array of frames, or a CSV with a frame in each row.")
    ],
    fps: Annotated[float, quantity(HERTZ, "HZ", "Frames a second.")] = 60,
    repeat: Annotated[
        int, integer("N", "Play it so often; 0 is until Ctrl-C.", within=range(_MOST_REPEATS))
    ] = 1,
    gamma: Annotated[float, quantity(COUNT, "G", "The perceptual correction; 1 is linear.")] = 2.2,
    depth: Annotated[int, integer("BITS", "1 to 12. Fewer allow a higher rate.")] = spec.MAX_DEPTH,
    slot: Annotated[
        float,
        quantity(SECONDS, "SECONDS", "The lowest bit's on-time. The default suits the part."),
    ] = DEFAULT_SLOT,
    full_scale: Annotated[
        float | None,
        quantity(COUNT, "N", "The value for full brightness. Default: 1, or 255 in 8-bit arrays."),
    ] = None,
    port: Port = None,
    rig: RigFile = None,
) -> None:
    """Play greyscale frames on the shift-register chain. The status is 1 if any was late."""
    from .driver import Cat4016
    from .pacing.film_file import read_film  # NumPy is slow to import.

    skipped: list[str] = []
    first = next(read_film(file, on_skip=skipped.append), None)
    if first is None:
        for note in skipped:
            _say(note)
        raise ValueError(f"{file} has no frames: give each a row of levels, one for each channel")

    def frames() -> Iterator[Any]:
        for _ in range(repeat) if repeat else itertools.count():
            yield from (frame for _, frame in read_film(file))

    with connect(context, port, rig) as channel:
        chain = Cat4016(channel)
        if rig is None:
            chain.chips = _chips_for(*first, settings_of(channel.rig, CAT4016Settings))
        options: dict[str, Any] = {
            "gamma": gamma,
            "depth": depth,
            "slot": slot,
            "full_scale": full_scale,
        }
        total = repeat * _count_frames(channel, chain.channels, file, options)
        try:
            with _progress(total) as on_frame:
                played = chain.play(frames(), fps, on_frame=on_frame, **options)
        except KeyboardInterrupt as interrupt:
            print("Stopped.", *getattr(interrupt, "__notes__", ()))
            raise
    print(played)
    if played.late:
        raise typer.Exit(1)


def _chips_for(place: str, frame: Any, settings: CAT4016Settings) -> int:
    bits, most = settings.datasheet.bits, settings.most_chips
    chips, spare = divmod(frame.size, bits)
    if spare or not 1 <= chips <= most:
        raise ValueError(
            f"{place}: a frame needs {bits} levels for each of 1 to {most} "
            f"chips, and this one has {frame.size}"
        )
    return int(chips)


def _count_frames(channel: "BoardChannel", leds: int, file: Path, options: dict[str, Any]) -> int:
    """Judge every frame on the way, so that a bad file lights nothing."""
    from .greyscale import FramePacker
    from .pacing.film_file import read_film
    from .state import Cat4016Mirror

    channel.require(Cat4016Mirror.chip)
    packer = FramePacker(settings_of(channel.rig, CAT4016Settings), in_film=True, **options)
    lit = channel.expected(Cat4016Mirror).lit
    count = 0
    with warnings.catch_warnings(action="ignore", category=BudgetWarning):
        for place, frame in read_film(file, on_skip=_say):
            try:
                packer.to_codes(packer.read(frame, leds), lit)
            except ValueError as error:
                raise ValueError(f"{place}: {error}") from None
            count += 1
    return count


def _say(note: str) -> None:
    print(f"note: {note}", file=sys.stderr)


@contextmanager
def _progress(total: int) -> Iterator[Callable[[int, float], None]]:
    """Gives an `on_frame` that writes to stderr. A `total` of zero is a play with no end."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress

    console = Console(stderr=True)
    bar = Progress(
        BarColumn(),
        "{task.description}",
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    task = bar.add_task("", total=total or None)
    late, logged_at = 0, time.monotonic()

    def on_frame(index: int, late_by: float) -> None:
        nonlocal late, logged_at
        if late_by:
            late += 1
            console.out(f"frame {index} was {1000 * late_by:.2f} ms late", highlight=False)
        shown = index + 1
        share = f" of {total} ({100 * shown // total} %)" if total else ""
        line = f"shown {shown}{share}, {late} late"
        bar.update(task, completed=shown, description=line)
        if bar.disable and time.monotonic() - logged_at >= _LOG_SECONDS:
            logged_at = time.monotonic()
            console.out(line, highlight=False)

    with bar:
        yield on_frame
