"""What nextpnr says about a design: how much of the part it takes, and how fast it runs."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from .errors import ToolError

_USAGE = re.compile(r"ICESTORM_(LC|RAM): +(\d+)/ *(\d+)")
_NO_PLACEMENT = re.compile(r"ERROR: (Unable to find legal placement|(Unable|failed) to place cell)")
_FIRST_PLACEMENT = re.compile(r"initial placement (for remaining|placed) .* cells\.?\s*\Z")
_ARCS = re.compile(r"Routing (\d+) arcs")
_ARCS_LEFT = re.compile(r"\| +(\d+)\| +[\d.]+ +[\d.]+\|")
_FMAX = re.compile(r"Max frequency for clock +'(.+)': ([\d.]+) MHz \((PASS|FAIL) at ([\d.]+) MHz\)")


class PlacementError(ToolError):
    """There are enough cells, but this seed found no legal place for them all."""


class Usage(NamedTuple):
    used: int
    available: int


class Clock(NamedTuple):
    target_mhz: int
    max_mhz: float
    passes: bool


@dataclass(frozen=True)
class Report:
    seed: int
    cells: Usage
    rams: Usage
    clocks: tuple[Clock, ...]
    """From the slowest target, so the system clock is first."""

    @property
    def missed(self) -> list[Clock]:
        return [clock for clock in self.clocks if not clock.passes]


def check_fit(log: str) -> None:
    """Raise `ToolError` if nextpnr's log shows a design too big for the part."""
    for kind, usage in _read_usage(log).items():
        if usage.used > usage.available:
            what = "logic cells" if kind == "LC" else "block RAMs"
            raise ToolError(
                f"the design needs {usage.used} {what} and the FPGA has {usage.available}: "
                "list fewer engines in the rig file"
            )
    if _NO_PLACEMENT.search(log) or is_at_first_placement(log):
        raise PlacementError(
            "the design is too tight a fit to be placed: "
            "list fewer engines in the rig file, or try another seed"
        )


def is_at_first_placement(log: str) -> bool:
    """The annealer's first step takes 0.1 s, but with some seeds it never ends in a full part."""
    return _FIRST_PLACEMENT.search(log) is not None


def read_stage(log: str) -> str:
    """How far a run that has written this much of its log has got."""
    if not (arcs := _ARCS.search(log)):
        return "placing"
    total = int(arcs[1])
    left = min(map(int, _ARCS_LEFT.findall(log, arcs.end())), default=total)
    return f"routing, {left} of {total} connections to go"


def read_report(log: str, seed: int, targets_hz: Collection[int]) -> Report:
    """Read a finished run's log, and make sure that each clock was timed against its target.

    nextpnr only warns when it drops a constraint. It then passes the clock at 12 MHz.
    """
    # Each clock is listed after placement and again after routing. The later entry wins.
    # nextpnr keeps periods in picoseconds, which turns a target of 150 MHz into 150.06.
    clocks = {
        net: Clock(round(float(target)), float(fmax), verdict == "PASS")
        for net, fmax, verdict, target in _FMAX.findall(log)
    }
    found = sorted(clock.target_mhz for clock in clocks.values())
    wanted = sorted(round(hz / 1e6) for hz in targets_hz)
    if found != wanted or "ignoring clock constraint" in log:
        raise ToolError(
            f"a clock is unconstrained: nextpnr timed the clocks against {found} MHz, and they "
            f"run at {wanted} MHz; look for 'constraint' in its log"
        )
    usage = _read_usage(log)
    return Report(seed, usage["LC"], usage["RAM"], tuple(sorted(clocks.values())))


def _read_usage(log: str) -> dict[str, Usage]:
    return {kind: Usage(int(used), int(total)) for kind, used, total in _USAGE.findall(log)}
