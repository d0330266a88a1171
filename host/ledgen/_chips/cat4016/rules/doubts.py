"""What samples that are too coarse leave open about a chain's LEDs.

The events give the likeliest reading. The light, which tests assert on, gives only what is sure.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ledgen._judge.decoder import PinSignals
from ledgen._judge.light import Light
from ledgen._judge.limits import Limit
from ledgen._judge.observations import Observations
from ledgen._waveform.signal import HIGH, LOW, UNKNOWN, Levels, Signal, Times

_NOTHING_SHIFTED = 0
"""The row of a light's values in which every bit is unknown."""


def sure_bits(pins: PinSignals, bits: Levels, observed: Observations) -> Levels:
    """A bit that changes in the same sample as CLK rises may have been taken either way."""
    sin, rises, reach = pins["sin"], pins["clk"].rises, observed.sample_period // 2
    is_unsure = sin.before(rises - reach) != sin.at(rises + reach)
    text = "data changes in the same sample as the clock rises, so the bit may be wrong"
    observed.note("unsure_bit", rises[is_unsure], text)
    return np.where(is_unsure, np.uint8(UNKNOWN), bits)


def without_lost_pulses(
    light: Light, pins: PinSignals, limits: Mapping[str, Limit], sample: int
) -> Light:
    """Make the LEDs unknown where a pulse of CLK or LATCH may have fallen between two samples."""

    def may_hide(signal: Signal, level: int, rule: str) -> bool:
        if rule in limits and sample <= limits[rule].time:
            return False
        starts, ends = signal.pulses(level)
        return bool((ends - starts < 1.5 * sample).any())

    assert light.row_at is not None
    clk, clocks = pins["clk"], light.row_at
    times, rows = light.times, clocks
    may_lack_latches = may_hide(pins["latch"], HIGH, "latch_width")
    if may_hide(clk, HIGH, "clk_high") or may_hide(clk, LOW, "clk_low"):
        shifted = np.diff(clocks, prepend=0)
        is_partial = (shifted % light.leds_per_chip != 0) | (shifted < len(light.labels))
        # With a latch lost too, what is left of two shifts may add up to one.
        rows = np.where(is_partial | may_lack_latches, _NOTHING_SHIFTED, clocks)
    if may_lack_latches:
        unlatched = _unlatched_shifts(clk.rises, clocks[1:], len(light.labels))
        places = np.searchsorted(times, unlatched, "right")
        times, rows = np.insert(times, places, unlatched), np.insert(rows, places, _NOTHING_SHIFTED)
    return replace(light, times=times, row_at=rows)


def _unlatched_shifts(rises: Times, clocks: Times, chain: int) -> Times:
    """When the whole chain has been shifted anew, and no latch is seen before the next clock."""
    full = clocks + chain
    return rises[full[full < np.append(clocks[1:], len(rises) + 1)] - 1]
