"""`ledgen demo`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import ledgen
from ledgen._common.options import RigFile


def demo(
    port: Annotated[str, typer.Option("--port", "-p", help="A real board's port.")] = "sim",
    out: Annotated[
        Path, typer.Option(file_okay=False, help="Where demo.vcd and report.html go.")
    ] = Path("out"),
    rig: RigFile = None,
) -> None:
    """Drive all four chips, on the virtual board by default, and check the waveforms."""
    from ledgen._connect import is_simulator

    from .check import print_result
    from .tour import is_slow, perform, report_sections, sweep_virtual_chip

    say = partial(print, flush=True)
    vcd = out / "demo.vcd" if is_simulator(port) else None
    if vcd:
        out.mkdir(parents=True, exist_ok=True)
    with ledgen.connect(port, rig=rig, vcd=vcd) as board:
        if is_slow(board):
            say("On Amaranth's simulator the demo takes a few minutes, and leaves out its sweep.")
        recording = perform(board, say)
    if not vcd:
        print("To check this board's waveforms, run `ledgen selftest`.")
        return

    from ledgen._report.result import write_report
    from ledgen.check import check

    margin = None if is_slow(board) else sweep_virtual_chip(board.rig, say)
    result = check(vcd, rig=board.rig)
    report = out / "report.html"
    write_report(result, report, *report_sections(recording, margin))
    print()
    print_result(result)
    print(f"\nWaveforms  {vcd}\nReport     {report}")
    raise typer.Exit(not result.ok)
