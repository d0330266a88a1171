"""`ledgen capture` and `ledgen play`: the board as a logic analyser and a pattern generator."""

import math
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import ledgen
from ledgen import _chips
from ledgen._common.options import Port, RigFile, quantity
from ledgen._common.quantity import SECONDS

from .check import parse_mappings, parse_thresholds, show_result

if TYPE_CHECKING:
    from ledgen._instruments.capture.recording import Recording

_USUAL_SECONDS = 1.0
_USUAL_SIMULATED_SECONDS = 0.01

Pins = Annotated[
    list[str] | None,
    typer.Option("--pin", metavar="PIN", help="Only this pin. Repeat it, or give a list."),
]


def capture(
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE", help="Save it as a VCD.")
    ] = None,
    seconds: Annotated[
        float | None,
        quantity(SECONDS, "TIME", "How long to record. Default: 1 s, or 10 ms on a virtual board."),
    ] = None,
    pin: Pins = None,
    mappings: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="PIN=PROBE", help="What is on a probe, as in scl=probe0."),
    ] = None,
    trigger: Annotated[
        Literal["change", "rising", "falling"] | None,
        typer.Option(help="Begin at the first change, or at that edge of the trigger pin."),
    ] = None,
    timeout: Annotated[
        float | None,
        quantity(SECONDS, "TIME", "How long to wait for --trigger. Default: for ever."),
    ] = None,
    feed: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="With --port sim, play this capture into the probes."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything, as JSON.")] = False,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a report with waveforms.")
    ] = None,
    port: Port = None,
    rig: RigFile = None,
) -> None:
    """Record the board's pins or its probes, and judge them. Ctrl-C ends the recording early."""
    for file in filter(None, (out, html)):
        if not file.parent.is_dir():
            raise ValueError(f"cannot write {file}: name a file in a folder that exists")
        if feed and file.resolve() == feed.resolve():
            raise ValueError(f"{file} is the file to --feed: give the output another name")
    pins = {name: name for name in _names(pin) or ()} | parse_mappings(mappings or [])

    with ledgen.connect(port, rig=rig) as board:
        recording = board.capture(pins or None, trigger=trigger)
        if feed:
            recording.feed(feed)
            seconds = seconds or 0
        elif seconds is None:
            seconds = _USUAL_SIMULATED_SECONDS if board.identity.virtual else _USUAL_SECONDS
        with recording, suppress(KeyboardInterrupt):
            if feed:
                recording.feed(feed)
            elif trigger:
                _say("Waiting for " + ("a change" if trigger == "change" else "the trigger"))
            if recording.wait(0 if feed else timeout):
                board.sleep(seconds)

    _say(_summary(recording))
    if out:
        recording.save(out)
        _say(f"Saved {out}")
    try:
        result = recording.check()
    except ValueError as error:
        if not out:
            raise
        _say(f"Not judged: {error}")  # the file is still what was asked for
    else:
        show_result(result, as_json=as_json, html=html)
    if recording.overflowed:
        raise typer.Exit(1)


def play(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Any capture that `ledgen check` reads."),
    ],
    pin: Pins = None,
    mappings: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="PIN=CHANNEL", help="The channel that a pin is on."),
    ] = None,
    sample_rate: Annotated[
        str | None, typer.Option(metavar="RATE", help="As for `ledgen check`.")
    ] = None,
    timescale: Annotated[
        str | None, typer.Option(metavar="TIME", help="As for `ledgen check`.")
    ] = None,
    thresholds: Annotated[
        list[str] | None,
        typer.Option("--threshold", metavar="VOLTS", help="As for `ledgen check`."),
    ] = None,
    loop: Annotated[bool, typer.Option("--loop", help="Repeat it until `ledgen off`.")] = False,
    period: Annotated[
        float | None, quantity(SECONDS, "TIME", "Loop with this period, not the file's length.")
    ] = None,
    trigger: Annotated[
        Literal["rising", "falling"] | None,
        typer.Option(help="Leave it waiting for that edge of the trigger pin."),
    ] = None,
    out_of_spec: Annotated[
        bool, typer.Option("--out-of-spec", help="Play it even if it breaks a rule or a rating.")
    ] = False,
    port: Port = None,
    rig: RigFile = None,
) -> None:
    """Replay a capture on the chips' pins, which then keep its last levels."""
    from ledgen._common.units import format_count, format_time
    from ledgen._judge.decoder import clues_of
    from ledgen._waveform.arguments import options_of
    from ledgen._waveform.sources import load_capture
    from ledgen.rig import load_rig

    channels, volts = parse_mappings(mappings or []), parse_thresholds(thresholds or [])
    clues = clues_of(_chips.decoders(load_rig(rig)))
    waveform = load_capture(
        files, options_of(channels, sample_rate, timescale, volts, clues), clues
    )
    with ledgen.connect(port, rig=rig) as board:
        played = board.play_pattern(
            waveform,
            out_of_spec=out_of_spec,
            loop=loop if period is None else period,
            trigger=trigger,
            pins=_names(pin),
        )
        changes = format_count(played.changes, "change")
        print(f"{changes} in {format_time(played.duration)} on {', '.join(played.pins)}.")
        nanoseconds = math.ceil(round(played.moved * 1e9, 3))
        moved = f"edges by up to {nanoseconds} ns" if nanoseconds else "no edge"
        print(f"The 20 ns grid moved {moved}.")
        for note in waveform.notes:
            print(f"Note: {note.text}.")
        for fault in played.faults:
            print(f"Out of spec: {fault}.")
        if loop or period or trigger:
            print(f"It is {'waiting for the trigger' if trigger else 'looping'}.", end=" ")
        else:
            sys.stdout.flush()
            try:
                played.wait()
            except KeyboardInterrupt:
                played.stop()
                raise
            print("It has ended, and its pins keep their last levels.", end=" ")
        print("`ledgen off` darkens the chips.")


def _names(given: list[str] | None) -> list[str] | None:
    return given and [name for each in given for name in each.replace(",", " ").split()]


def _summary(recording: "Recording") -> str:
    from ledgen._common.units import format_count, format_time

    changes = sum(len(recording.edges(pin)) - 1 for pin in recording.pins)
    text = f"Recorded {format_count(changes, 'edge')} in {format_time(recording.duration)}"
    if recording.overflowed:
        text += f", when the board's {recording.depth:,} words were full: THE REST IS MISSING"
    return text


def _say(text: str) -> None:
    print(text, file=sys.stderr)
