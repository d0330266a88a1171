"""`ledgen selftest`."""

from pathlib import Path
from typing import Annotated

import typer

import ledgen
from ledgen import _chips
from ledgen._common.options import FittedChips, Port, RigFile, check_writable, chips_named

from .rig_state import print_finding


def selftest(
    chip: FittedChips = None,
    out: Annotated[
        Path, typer.Option("--out", "-o", "--html", metavar="FILE", help="Where the report goes.")
    ] = Path("selftest.html"),
    port: Port = None,
    rig: RigFile = None,
) -> None:
    """Light each chip at a low current, record the pads, look for shorts, and write a report."""
    from ledgen._bench.selftest.report import render_report, tally
    from ledgen._bench.selftest.run import SelfTest
    from ledgen.board import connection_of

    chips = chips_named(chip) if chip else None
    check_writable(out)
    with ledgen.connect(port, rig=rig) as board:
        test = SelfTest(connection_of(board), _chips.benches(), chips)
        print("This test lights the LEDs, one chip at a time:")
        for exercise in test.exercises:
            print(f"  {exercise.name.upper()}  {exercise.text}")
        print(flush=True)
        test.run(print_finding)

    out.write_text(render_report(test), encoding="utf-8")
    verdict, counts = tally(test)
    dark = "All chips are off." if test.ok else "All chips were told to go off."
    print(f"\n{verdict.upper()}: {counts}. {dark}\nReport  {out}")
    raise typer.Exit(not test.ok)
