"""`ledgen check`: judge a capture against the datasheets."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledgen._common.options import RigFile

if TYPE_CHECKING:
    from ledgen.check import Result


def check(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="A CSV, VCD, FST, sigrok .sr, DSView .dsl or Saleae binary export. "
            "Give several if each channel has its own.",
        ),
    ],
    mappings: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="PIN=CHANNEL",
            help="The channel that a pin is on, as in scl=D0. A ~ before the channel inverts it.",
        ),
    ] = None,
    sample_rate: Annotated[
        str | None,
        typer.Option(metavar="RATE", help="Such as 24MHz, for a file that does not state it."),
    ] = None,
    timescale: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="The unit of the file's times, such as 1ns."),
    ] = None,
    thresholds: Annotated[
        list[str] | None,
        typer.Option(
            "--threshold",
            metavar="VOLTS",
            help="What parts low from high in a scope's trace: 1.65, or sda=1.2 for one pin.",
        ),
    ] = None,
    rig: RigFile = None,
    part: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The shift register, as the rig's `part`: 74hc595, or a part file."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything, as JSON.")] = False,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a report with waveforms.")
    ] = None,
) -> None:
    """Judge a capture against the datasheets, and decode what each chip would do."""
    from ledgen.check import check

    for file in files:
        if html and html.exists() and file.exists() and html.samefile(file):
            raise ValueError(
                f"the report would overwrite the capture {file}; give --html another name"
            )
    result = check(
        files,
        channels=parse_mappings(mappings or []),
        sample_rate=sample_rate,
        timescale=timescale,
        threshold=parse_thresholds(thresholds or []),
        rig=rig,
        part=part,
    )
    show_result(result, as_json=as_json, html=html)


def show_result(result: "Result", *, as_json: bool, html: Path | None) -> None:
    """Print it, write any report, and exit with status 1 unless it is `ok`."""
    if html:
        try:
            result.write_html(html)
        except OSError as error:
            raise ValueError(
                f"cannot write {html} ({error.strerror}); give --html another path"
            ) from None
    # Status 1 must mean a broken rule, and never that the output could not be written.
    try:
        if as_json:
            result.write_json(sys.stdout)
        else:
            print_result(result)
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # A reader such as `head` may stop early, and the verdict still stands.
        if not isinstance(error, BrokenPipeError):
            raise ValueError(f"cannot write the result ({error.strerror})") from None
    if not result.ok:
        raise typer.Exit(1)


def print_result(result: object) -> None:
    from rich.console import Console

    if (console := Console(emoji=False)).is_terminal:
        console.print(result)
    else:
        # A pipe has no width to wrap at.
        print(result)


def parse_mappings(mappings: list[str]) -> dict[str, str]:
    channels: dict[str, str] = {}
    for mapping in mappings:
        pin, _, channel = (part.strip() for part in mapping.partition("="))
        if not pin or not channel:
            raise ValueError(f"--map {mapping!r} is not PIN=CHANNEL; write it as in scl=D0")
        if channels.setdefault(pin, channel) != channel:
            raise ValueError(f"--map gives {pin} two channels; keep one")
    return channels


def parse_thresholds(arguments: list[str]) -> dict[str, str]:
    thresholds: dict[str, str] = {}
    for argument in arguments:
        pin, _, volts = (part.strip() for part in argument.rpartition("="))
        if thresholds.setdefault(pin or "*", volts) != volts:
            raise ValueError(f"--threshold gives {pin or 'every pin'} two values; keep one")
    return thresholds
