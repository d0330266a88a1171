"""`ledgen verilog`: one engine as a Verilog module."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ledgen._common.options import integer
from ledgen._common.quantity import HERTZ


def verilog(
    chip: Annotated[
        str, typer.Argument(help="ncp5612, cat4016, ncp5623, cat4026, cat4026_anlg or i2c.")
    ],
    clock: Annotated[int, integer("HZ", "Your design's clock, such as 24MHz.", unit=HERTZ)],
    out: Annotated[
        Path | None, typer.Option(dir_okay=False, help="The file. Default: ledgen_CHIP.v")
    ] = None,
) -> None:
    """Write one engine as a Verilog module, for a design of your own."""
    from ledgen_platforms.verilog import to_verilog
    from ledgen_platforms.verilog.engines import find_engine

    module = find_engine(chip).module_name
    text = to_verilog(chip, clock, lambda step: print(step, file=sys.stderr))
    out = out or Path(f"{module}.v")
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_text(text, encoding="utf-8", newline="\n")
    print(f"Wrote the module {module} to {out}. The comment at its top describes each port.")
