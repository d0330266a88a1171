"""From the recorder's words to signals."""

from collections.abc import Mapping

import numpy as np

from ledgen._common.units import CYCLE
from ledgen._waveform.signal import Signal
from ledgen_gateware.spec import capture as spec


def recorder_bit(pad: str) -> int:
    return next(bit for bit, pads in enumerate(spec.CHANNELS) if pad in pads)


def decode(memory: bytes, pads: Mapping[str, str], *, overflowed: bool) -> dict[str, Signal]:
    """A signal for each name in `pads`, which gives the pad that it was on. Time starts at zero."""
    words = np.frombuffer(memory, ">u4").astype(np.int64)
    levels, counts = np.divmod(words, 1 << spec.WORD.widths["time"])

    is_gap = np.append(False, counts[1:] == 0)
    gaps = (1 << spec.WORD.widths["levels"]) - levels
    cycles = np.where(is_gap, gaps * spec.GAP_CYCLES, counts)
    times = np.append(0, np.cumsum(cycles[1:])) * CYCLE
    end = int(times[-1]) + CYCLE  # the last sample has a width too
    times, levels = times[~is_gap], levels[~is_gap]
    return {
        name: Signal.from_changes(times, (levels >> recorder_bit(pad) & 1).astype(np.uint8), 0, end)
        for name, pad in pads.items()
    }
