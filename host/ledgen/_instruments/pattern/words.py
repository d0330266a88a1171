"""From signals to the words that the board plays."""

from collections.abc import Iterator, Mapping

import numpy as np

from ledgen._common.units import CYCLE
from ledgen._waveform.signal import Signal, Times
from ledgen_gateware.spec import pattern as spec

_MOST_COUNTS = 1 << spec.WORD.widths["count"]
_LEAD_CYCLES = 2
"""The shortest that word 0 can be."""


def pin_bits(levels: Mapping[str, int]) -> int:
    return sum(levels.get(pin.name, 0) << bit for bit, pin in enumerate(spec.OUTPUTS))


def instants(signals: Mapping[str, Signal]) -> Times:
    """The start, and every time at which some pin changes."""
    return np.unique(np.concatenate([signal.times for signal in signals.values()]))


def encode(
    signals: Mapping[str, Signal], before: Mapping[str, int], *, end: int, loop: bool
) -> list[bytes]:
    """`before` has the level at which each held pin is taken over. Those not in `signals` keep it.

    Each word is in the order of `spec.WORD`, most significant byte first.
    """
    times = instants(signals)
    unchanging = {pin: level for pin, level in before.items() if pin not in signals}
    levels = np.full(len(times), pin_bits(unchanging))
    for bit, pin in enumerate(spec.OUTPUTS):
        if pin.name in signals:
            levels |= signals[pin.name].at(times).astype(np.int64) << bit

    durations = np.diff(times, append=end) // CYCLE
    stays = list(zip(levels.tolist(), durations.tolist(), strict=True))
    if not loop:
        stays.append((stays[-1][0], 1))
    elif len(stays) <= spec.WORDS_AHEAD:
        stays *= 1 + spec.WORDS_AHEAD  # a loop cannot be shorter than the board reads ahead
    stays.insert(0, (pin_bits(before), _LEAD_CYCLES))
    words = [word for level, cycles in stays for word in _stay(level, cycles)]
    words_after_last = spec.WORDS_AHEAD if loop else 0
    words[-1 - words_after_last]["last"] = 1
    return [spec.WORD.pack(**word) for word in words]


def _stay(levels: int, cycles: int) -> Iterator[dict[str, int]]:
    """Words that keep the pins at `levels` for exactly so many cycles."""
    while cycles:
        coarse = cycles - 1 > _MOST_COUNTS
        unit = spec.COARSE_CYCLES if coarse else 1
        counts = min((cycles - 1) // unit, _MOST_COUNTS)
        count = max(counts - 1, 0)
        yield {"last": 0, "coarse": coarse, "waits": counts > 0, "count": count, "levels": levels}
        cycles -= 1 + counts * unit
