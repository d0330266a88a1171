"""`ledgen build` and `ledgen flash`."""

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledgen._common.options import Port, RigFile, integer

from .boards import BoardName

if TYPE_CHECKING:
    from ledgen.rig import Rig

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
    _build(load_rig(rig, board=board), seed, out)


def flash(
    board: BoardName = None,
    rig: RigFile = None,
    seed: Seed = None,
    out: Out = Path("build"),
    port: Port = None,
) -> None:
    """Build if needed, program the board, and confirm over the UART that it runs this build."""
    from ledgen.rig import load_rig
    from ledgen_platforms.flash import find_programmer

    chosen = load_rig(rig, board=board)
    program = find_programmer(chosen.design.board)
    program(_build(chosen, seed, out))
    _confirm(chosen, port)
    print(f"The board runs build {chosen.design.build_hash:016x}.")
    if chosen.design.board.boot_note:
        print(chosen.design.board.boot_note)


def _build(rig: "Rig", seed: int | None, out: Path) -> Path:
    from ledgen_gateware.spec.features import feature_names
    from ledgen_platforms.build import BITSTREAM, DEFAULT_SEEDS, build

    design = rig.design
    seeds = DEFAULT_SEEDS if seed is None else [seed]
    report = build(design, out, seeds=seeds, progress=lambda step: print(step, file=sys.stderr))

    print(f"board        {design.board.name}, {design.baud} baud")
    print(f"engines      {', '.join(feature_names(design.features))}")
    print(f"logic cells  {report.cells.used} of {report.cells.available}")
    print(f"block RAMs   {report.rams.used} of {report.rams.available}")
    for clock in report.clocks:
        print(f"Fmax         {clock.max_mhz:.2f} MHz, for a clock of {clock.target_mhz} MHz")
    print(f"seed         {report.seed}")
    print(f"build hash   {design.build_hash:016x}")
    print(f"bitstream    {out / BITSTREAM}", flush=True)
    return out / BITSTREAM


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
