"""`ledgen selftest`."""

from pathlib import Path
from typing import Annotated

import typer

import ledgen
from ledgen import _chips
from ledgen._common.options import FittedChips, Port, RigFile, check_writable


def selftest(
    chip: FittedChips = None,
    out: Annotated[
        Path, typer.Option("--out", "-o", "--html", metavar="FILE", help="Where the report goes.")
    ] = Path("selftest.html"),
    port: Port = None,
    rig: RigFile = None,
) -> None:
    """Light each chip at a low current, record the pads, look for shorts, and write a report."""
    from ledgen._bench.chip_bench import chips_named
    from ledgen._bench.selftest.run import SelfTest
    from ledgen.board import connection_of
    from ledgen.rig import load_rig

    chips = chips_named(chip, load_rig(rig)) if chip else None
    check_writable(out)
    with ledgen.connect(port, rig=rig) as board:
        test = SelfTest(connection_of(board), _chips.benches(), chips)
        print("This test lights the LEDs, one chip at a time:")
        for exercise in test.exercises:
            print(f"  {exercise.name.upper()}  {exercise.text}")
        print(flush=True)
        result = test.run(lambda diagnosis: print(diagnosis, flush=True))

    result.write_html(out)
    dark = "All chips are off." if result.ok else "All chips were told to go off."
    print(f"\n{result.summary}. {dark}\nReport  {out}")
    raise typer.Exit(not result.ok)
