"""The waveform of one trial. Times are in cycles of the board's clock, which is the grid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ledgen._common.units import CYCLE
from ledgen._judge.analysis import analyse_chips
from ledgen._judge.decoder import Decoder
from ledgen._judge.records import Rule
from ledgen._waveform.capture import Capture
from ledgen._waveform.signal import Signal
from ledgen_gateware.spec.clock import CLOCK_HZ

CYCLES_PER_US = CLOCK_HZ // 1_000_000
CYCLES_PER_MS = CLOCK_HZ // 1_000

_REST = 100 * CYCLES_PER_MS
"""Longer than any limit."""
_LAPS = 5
"""Enough for the checker to see that a waveform repeats."""


@dataclass(frozen=True)
class Stimulus:
    edges: Mapping[str, Sequence[tuple[int, int]]]
    """(time, level) for each pin, starting with its level at rest, at time zero."""
    settling: int = 0
    """How long the chip needs afterwards, or how long a loop must have played."""
    period: int | None = None
    """If it is given, the waveform loops while the trial is judged."""
    answer: Sequence[tuple[int, int]] = ()
    """(time, level) on the wire that a working chip shares with the board."""

    def in_seconds(self) -> dict[str, list[tuple[float, int]]]:
        return {
            pin: [(time / CLOCK_HZ, level) for time, level in edges]
            for pin, edges in self.edges.items()
        }

    def rules(self, decoders: Sequence[Decoder]) -> list[Rule]:
        """What the checker makes of it, with exact times."""
        lap_starts = np.arange(_LAPS) * self.period if self.period else np.zeros(1, np.int64)
        last_edge = max(edges[-1][0] for edges in self.edges.values())
        start = -_REST * CYCLE
        end = (_LAPS * self.period if self.period else last_edge + _REST) * CYCLE

        signals = {}
        for pin, edges in self.edges.items():
            times, levels = np.array(edges, np.int64).T
            times = np.append(start, np.add.outer(lap_starts, times) * CYCLE)
            levels = np.append(levels[0], np.tile(levels, len(lap_starts))).astype(np.uint8)
            signals[pin] = Signal.from_changes(times, levels, start, end)
        capture = Capture("pattern", signals, {}, start, end, sample_rate=None)
        analyses = analyse_chips(capture, decoders)
        return [each.rule for analysis in analyses for each in analysis.judgements]


class EdgeBuilder:
    """Draws pins from left to right. It starts a little after time zero, with all at rest."""

    def __init__(self, **rest: int) -> None:
        self.now = CYCLES_PER_US
        self.edges = {pin: [(0, level)] for pin, level in rest.items()}

    def set(self, pin: str, level: int, *, hold: int) -> None:
        """Give a pin a level, and move on by `hold`."""
        if level != self.edges[pin][-1][1]:
            self.edges[pin].append((self.now, level))
        self.now += hold

    def wait(self, cycles: int) -> None:
        self.now += cycles
