"""The current that a pattern would make a chain draw, at worst."""

from collections.abc import Iterator, Mapping

import numpy as np

from ledgen._common.units import MS, SECOND, format_instant
from ledgen._waveform.signal import HIGH, LOW, Signal

from .part import Part

_MEAN_OVER = 1 * MS
"""The budget is for a mean. This is ten periods of the dimmer, or a frame of greyscale."""
_ROUNDING = 1 + 1e-9


def cat4016_overloads(
    part: Part,
    pins: Mapping[str, Signal],
    *,
    channels: int,
    lit_before: int,
    channel_ma: float,
    budget: float,
) -> Iterator[str]:
    """`lit_before` channels are latched on at first, and the shift register may be all ones."""
    clk, sin, latch, blank = (pins[f"cat4016_{name}"] for name in ("clk", "sin", "latch", "blank"))
    ones = np.append(0, np.cumsum(np.append(np.ones(channels, int), sin.at(clk.rises))))
    ones_after_clocks = ones[channels:] - ones[:-channels]

    if part.edge_latch:
        loads, clocks = latch.rises, np.searchsorted(clk.rises, latch.rises)
    else:  # It also follows every clock while LATCH is high.
        loads = np.union1d(latch.spans(HIGH)[0], clk.rises[latch.at(clk.rises) == HIGH])
        clocks = np.searchsorted(clk.rises, loads, "right")
    times = np.append(clk.start, loads)
    lit = np.append(lit_before, ones_after_clocks[clocks])

    bounds = np.union1d(np.union1d(times, blank.times), [clk.end])
    latched = lit[np.searchsorted(times, bounds[:-1], "right") - 1]
    shining = np.where(blank.at(bounds[:-1]) == LOW, latched, 0)
    charge = np.append(0, np.cumsum(shining * np.diff(bounds).astype(float)))

    # The highest mean is over a window that starts or ends at a change.
    starts = np.clip(np.append(bounds, bounds - _MEAN_OVER), 0, max(clk.end - _MEAN_OVER, 0))
    length = min(_MEAN_OVER, clk.end)
    in_window = np.interp(starts + length, bounds, charge) - np.interp(starts, bounds, charge)
    drawn = channel_ma * in_window.max() / length
    if drawn > budget * _ROUNDING:
        when = format_instant(starts[in_window.argmax()] / SECOND)
        yield (
            f"the {part.name} chain could draw {drawn:.5g} mA from {when}, and the budget is "
            f"{budget:g} mA (a channel whose state is unknown counts as lit)"
        )
