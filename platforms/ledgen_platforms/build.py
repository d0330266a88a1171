"""Turn a design into a bitstream that meets timing."""

import json
import os
import shutil
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from ledgen_gateware.spec.clock import CLOCK_HZ

from .cache import cached_folder
from .design import Design
from .errors import ToolError
from .ice40.clocking import choose_pll
from .ice40.synthesis import toolchain_overrides
from .ice40.top import Top
from .loading import load_platform
from .netlist import check_outputs_registered
from .report import (
    PlacementError,
    Report,
    check_fit,
    is_at_first_placement,
    read_report,
    read_stage,
)
from .yowasp import run_tool, tool_versions

BITSTREAM = "ledgen.bin"
DEFAULT_SEEDS = range(1, 6)

_NAME = "ledgen"
_NEXTPNR_LOG = "ledgen.tim"
_NETLIST = "ledgen.json"
_NEXTPNR_INPUTS = (_NETLIST, "ledgen.pcf")
_BY_PRODUCTS = ("ledgen.il", "ledgen.rpt", *_NEXTPNR_INPUTS, _NEXTPNR_LOG, "ledgen.asc")
_TICK_SECONDS = 15


class TimingError(ToolError):
    """No seed met timing. `report` is of the last one."""

    def __init__(self, report: Report, log: Path) -> None:
        clock = report.missed[0]
        super().__init__(
            f"with seed {report.seed} the {clock.target_mhz} MHz clock reaches only "
            f"{clock.max_mhz:.2f} MHz: try another seed or fewer engines; "
            f"the critical path is in {log}"
        )
        self.report = report


def build(
    design: Design,
    out: Path,
    *,
    seeds: Sequence[int] = DEFAULT_SEEDS,
    progress: Callable[[str], None] = lambda step: None,
) -> Report:
    """Write `out`/ledgen.bin from the first of `seeds` that meets timing.

    The netlist and the tools' logs go beside it, and are all that a failed build leaves.
    """
    if not seeds:
        raise ValueError("a build needs at least one seed")
    remove_products(out)
    out.mkdir(parents=True, exist_ok=True)

    progress(f"Elaborating for {design.board.name}")
    flow = _Flow(design, out, progress)
    netlist = flow.synthesise()
    for seed in seeds:
        try:
            routed = flow.place_and_route(netlist, seed)
        except PlacementError:
            if seed == seeds[-1]:
                raise
            progress(f"Seed {seed} finds no placement")
            continue
        report = read_report(_read_log(routed), seed, flow.clocks_hz)
        if not report.missed:
            write_bitstream((routed / BITSTREAM).read_bytes(), out)
            return report
        progress(f"Seed {seed} misses timing, at {report.missed[0].max_mhz:.2f} MHz")
    raise TimingError(report, out / _NEXTPNR_LOG)


def write_bitstream(bitstream: bytes, out: Path) -> None:
    """It is renamed into place, so that an interruption cannot leave half of it."""
    unfinished = out / f"{BITSTREAM}.{os.getpid()}"
    unfinished.write_bytes(bitstream)
    unfinished.replace(out / BITSTREAM)


def remove_products(out: Path) -> None:
    """Remove what an earlier build wrote, so that it cannot pass for the next one's."""
    for name in (BITSTREAM, *_BY_PRODUCTS):
        (out / name).unlink(missing_ok=True)


class _Flow:
    """Amaranth's build plan, run as two cached steps so that all seeds share one netlist."""

    def __init__(self, design: Design, out: Path, progress: Callable[[str], None]) -> None:
        self._out = out
        self._progress = progress

        platform = load_platform(design.board.platform)
        pll_hz, _ = choose_pll(platform)
        self.clocks_hz = {CLOCK_HZ, pll_hz}
        # Yosys would name cells after their file and line, and names steer the placer.
        self._plan = platform.prepare(
            Top(design), _NAME, emit_src=False, **toolchain_overrides(platform.device, _NAME)
        )
        commands = json.loads(self._plan.files[f"build_{_NAME}.json"])["commands"]
        self._yosys, self._nextpnr, self._icepack = commands
        self._key = f"{self._plan.digest().hex()} {tool_versions()}"

    def synthesise(self) -> Path:
        def make(folder: Path) -> None:
            self._progress("Synthesising")
            self._plan.extract(folder)
            with _ticking(self._progress, lambda: "synthesising"):
                run_tool(self._yosys, folder, self._progress)
            check_outputs_registered(folder / _NETLIST)
            # The annealing placer would never give up on a design that is too big.
            asc = self._nextpnr.index("--asc")
            packing = [*self._nextpnr[:asc], *self._nextpnr[asc + 2 :], "--pack-only"]
            run_tool(packing, folder, self._progress)
            check_fit(_read_log(folder))
            (folder / _NEXTPNR_LOG).unlink()

        return self._step("netlists", self._key, make)

    def place_and_route(self, netlist: Path, seed: int) -> Path:
        def make(folder: Path) -> None:
            self._progress(f"Placing and routing with seed {seed}")
            for name in _NEXTPNR_INPUTS:
                shutil.copyfile(netlist / name, folder / name)
            log = partial(_read_log, folder)
            command = [*self._nextpnr, "--seed", str(seed)]
            try:
                with _ticking(self._progress, lambda: read_stage(log())):
                    run_tool(command, folder, self._progress, lambda: is_at_first_placement(log()))
            except ToolError:
                check_fit(log())
                raise
            run_tool(self._icepack, folder, self._progress)
            for name in _NEXTPNR_INPUTS:
                (folder / name).unlink()

        return self._step("bitstreams", f"{self._key} {seed}", make)

    def _step(self, kind: str, key: str, make: Callable[[Path], None]) -> Path:
        def make_or_explain(folder: Path) -> None:
            try:
                make(folder)
            except ToolError as error:
                self._copy_by_products(folder)
                error.add_note(f"The logs are in {self._out}.")
                raise

        folder = cached_folder(kind, key, make_or_explain)
        self._copy_by_products(folder)
        return folder

    def _copy_by_products(self, folder: Path) -> None:
        for name in _BY_PRODUCTS:
            if (folder / name).exists():
                shutil.copyfile(folder / name, self._out / name)


@contextmanager
def _ticking(progress: Callable[[str], None], stage: Callable[[], str]) -> Iterator[None]:
    """Keep telling `progress` of the `stage`, since the tools are silent for minutes."""
    began, done = time.monotonic(), threading.Event()

    def tick() -> None:
        while not done.wait(_TICK_SECONDS):
            progress(f"  {time.monotonic() - began:3.0f} s: {stage()}")

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()


def _read_log(folder: Path) -> str:
    log = folder / _NEXTPNR_LOG
    return log.read_text("utf-8", "replace") if log.exists() else ""
