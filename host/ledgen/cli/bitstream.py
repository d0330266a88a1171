"""`ledgen build` and `ledgen flash`."""

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledgen._common.options import Port, RigFile, integer

from .boards import BoardName, warn_of_loads

if TYPE_CHECKING:
    from ledgen.rig import Rig
    from ledgen_platforms.design import Design
    from ledgen_platforms.report import Report

Seed = Annotated[
    int | None,
    integer(
        "N", "Place with this seed. Default: the first of 1 to 5 that closes.", within=range(2**31)
    ),
]
Out = Annotated[Path, typer.Option(file_okay=False, help="Where ledgen.bin and the logs go.")]

_BOOT_SECONDS = 5
"""For the FPGA to read its flash, and for the serial port to come back after programming."""


def build(
    board: BoardName = None, rig: RigFile = None, seed: Seed = None, out: Out = Path("build")
) -> None:
    """Build the bitstream, and fail unless it meets timing."""
    from ledgen.rig import load_rig
    from ledgen_platforms.build import remove_products

    remove_products(out)  # Even a mistyped rig file must not leave the last bitstream there.
    design = load_rig(rig, board=board).design
    warn_of_loads(design)
    _describe(design, _build(design, seed, out), out)


def flash(
    board: BoardName = None,
    rig: RigFile = None,
    seed: Seed = None,
    out: Out = Path("build"),
    port: Port = None,
) -> None:
    """Program the board, and confirm over the UART that it runs this build.

    A board's default design comes ready-built. Any other is built first, which takes minutes.
    """
    from ledgen.rig import load_rig
    from ledgen_platforms.build import BITSTREAM
    from ledgen_platforms.flash import find_programmer

    chosen = load_rig(rig, board=board)
    design = chosen.design
    program = find_programmer(design.board)
    warn_of_loads(design)
    _describe(design, _unpack_or_build(design, seed, out), out)
    program(out / BITSTREAM)
    _confirm(chosen, port)
    print(f"The board runs build {design.build_hash:016x}.")
    if design.board.boot_note:
        print(design.board.boot_note)


def _unpack_or_build(design: "Design", seed: int | None, out: Path) -> "Report":
    from ledgen_platforms import shipped

    reason = "--seed is given"
    if seed is None:
        try:
            report = shipped.unpack(design, out)
        except shipped.NotShippedError as error:
            reason = str(error)
        else:
            _say("Using the bitstream that comes with ledgen")
            return report
    _say(f"Building, which takes minutes unless it is cached, because {reason}")
    return _build(design, seed, out)


def _build(design: "Design", seed: int | None, out: Path) -> "Report":
    from ledgen_platforms.build import DEFAULT_SEEDS, build

    return build(design, out, seeds=DEFAULT_SEEDS if seed is None else [seed], progress=_say)


def _say(step: str) -> None:
    print(step, file=sys.stderr)


def _describe(design: "Design", report: "Report", out: Path) -> None:
    from ledgen_gateware.spec.features import feature_names
    from ledgen_platforms.build import BITSTREAM

    print(f"board        {design.board.name}, {design.baud} baud")
    print(f"engines      {', '.join(feature_names(design.features))}")
    print(f"logic cells  {report.cells.used} of {report.cells.available}")
    print(f"block RAMs   {report.rams.used} of {report.rams.available}")
    for clock in report.clocks:
        print(f"Fmax         {clock.max_mhz:.2f} MHz, for a clock of {clock.target_mhz} MHz")
    print(f"seed         {report.seed}")
    print(f"build hash   {design.build_hash:016x}")
    print(f"bitstream    {out / BITSTREAM}", flush=True)


def _confirm(rig: "Rig", port: str | None) -> None:
    import ledgen
    from ledgen.errors import Error, LinkError

    deadline = time.monotonic() + _BOOT_SECONDS
    while True:
        try:
            with ledgen.connect(port, rig=rig) as board:
                identity = board.identity
            break
        except LinkError as error:
            if time.monotonic() >= deadline:
                error.add_note("The bitstream was written, but the board has not confirmed it.")
                raise
            time.sleep(0.25)

    if identity.virtual:
        raise Error("the bitstream was written, but the virtual board answered: give a real --port")
    if identity.build_hash != rig.design.build_hash:
        raise Error(
            f"the board runs build {identity.build_hash:016x}, not {rig.design.build_hash:016x}: "
            "check that --port is the board that was programmed, and that it boots from its flash"
        )
