"""Choose what to keep of a capture that is too large to show whole."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledgen._common.units import format_count
from ledgen._judge.analysis import Analysis
from ledgen._waveform.capture import Capture
from ledgen._waveform.signal import Mask, Times

Indices = NDArray[np.intp]

_MOST_BINS = 20_000
_LEAST_REACH = 16
"""Entries on each side of a failure's start and end. Fewer would not show what led to it."""


class Kept(NamedTuple):
    """The entries that stay of a track."""

    indices: Indices
    skips: Mask
    """The entries between this one and the next were left out."""

    @classmethod
    def of(cls, index: Indices) -> "Kept":
        return cls(index, np.diff(index, append=index[-1:]) > 1)


class Detail:
    """Thins each track, such as a pin's edges or a chip's events, to `budget` entries.

    A quarter of them lie around the rules' worst cases, and a quarter around the other failures.
    The rest are the first and the last in each slice of the capture, so a lone glitch stays.
    """

    def __init__(self, capture: Capture, analyses: Sequence[Analysis], budget: int) -> None:
        self.budget = budget
        self._span = capture.start, capture.end
        self._is_thinned = False
        judgements = [each for one in analyses for each in one.judgements if len(each.starts)]
        self._worst = np.array(
            [(each.starts[each.worst], each.ends[each.worst]) for each in judgements], np.int64
        )
        failures = [
            np.column_stack([each.starts[each.failed], each.ends[each.failed]])
            for each in judgements
            if each.failed.any()
        ]
        self._failure_count = sum(map(len, failures))
        # The rarest failures come first, so that a flood of one kind does not crowd them out.
        self._failures = np.empty((0, 2), np.int64)
        for rank, spans in enumerate(sorted(failures, key=len)):
            room = budget // (16 * _LEAST_REACH) - len(self._failures)
            self._failures = np.vstack(
                [self._failures, _spread(spans, room // (len(failures) - rank))]
            )

    def keep(self, times: Times, budget: int | None = None) -> Kept:
        """`times` are in order. A track whose entries are costly gives its own `budget`."""
        budget = budget or self.budget
        if len(times) <= budget:
            return Kept(np.arange(len(times)), np.zeros(len(times), bool))
        self._is_thinned = True
        slices = np.linspace(*self._span, min(budget // 8, _MOST_BINS)).astype(np.int64)
        bounds = np.append(np.searchsorted(times, slices), len(times))
        around = [_around(times, spans, budget // 4) for spans in (self._worst, self._failures)]
        index = np.concatenate([[0], bounds - 1, bounds, *around])
        return Kept.of(np.unique(index.clip(0, len(times) - 1)))

    def remark(self) -> str | None:
        """What the page says of the tracks that `keep` has thinned."""
        if not self._is_thinned:
            return None
        text = (
            "This capture is too large to show whole, so detail was left out where the traces are "
            "dotted. The verdicts cover everything. Detail is kept around each rule's worst case"
        )
        if len(self._failures) < self._failure_count:
            failures = format_count(self._failure_count, "failure")
            return f"{text}, and around {len(self._failures):,} of the {failures}."
        return f"{text}, and around every failure." if self._failure_count else f"{text}."


def _around(times: Times, spans: Times, budget: int) -> Indices:
    """About `budget` entries, shared among the starts and ends of the spans."""
    anchors = _spread(np.unique(np.searchsorted(times, spans.ravel())), budget // 2)
    reach = budget // max(2 * len(anchors), 1)
    return (anchors[:, np.newaxis] + np.arange(-reach, reach)).ravel()


def _spread(items: NDArray[np.int64], most: int) -> NDArray[np.int64]:
    """At most so many, evenly chosen."""
    return items[np.linspace(0, len(items) - 1, min(len(items), most)).astype(np.intp)]
