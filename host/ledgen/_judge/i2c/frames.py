"""Cut an I²C bus into frames, and each frame into bytes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ledgen._common.units import SECOND
from ledgen._waveform.signal import LOW, Mask, Times, rows

from ..records import I2CFrame
from .lines import CLOCKS_PER_BYTE, Bus

BITS_PER_BYTE = 8


@dataclass(frozen=True)
class Spans:
    """What lies between each START and the next condition, or the capture's end."""

    starts: Times
    ends: Times
    first_clocks: Times
    """An index into the bus's clocks."""
    bit_counts: Times
    complete: Mask
    """A condition ends it, and not the capture."""

    @classmethod
    def on(cls, bus: Bus) -> Self:
        index = np.flatnonzero(bus.is_start)
        starts, ends = bus.conditions[index], np.append(bus.conditions, bus.scl.end)[index + 1]
        complete = index < len(bus.conditions) - 1
        first_clocks = np.searchsorted(bus.scl.rises, starts)
        counts = np.searchsorted(bus.scl.rises, ends, "right") - first_clocks
        # The clock that leads into a condition carries no bit, unless it is an acknowledge's own.
        counts[complete & (counts % CLOCKS_PER_BYTE != 0)] -= 1
        return cls(starts, ends, first_clocks, counts, complete)

    @property
    def is_frame(self) -> Mask:
        """It holds at least an address."""
        return self.bit_counts >= BITS_PER_BYTE

    @property
    def cuts_a_byte(self) -> Mask:
        cuts: Mask = self.complete & (self.bit_counts % CLOCKS_PER_BYTE != 0)
        return cuts


def frames(bus: Bus, spans: Spans) -> Iterator[tuple[int, int, I2CFrame]]:
    """Each frame, with its start and end."""
    chosen = np.flatnonzero(spans.is_frame)
    if not len(chosen):
        return
    bit_counts = spans.bit_counts[chosen]
    byte_counts = (bit_counts + 1) // CLOCKS_PER_BYTE
    # All frames' bytes are read at once, and `offsets` says where each frame's begin.
    offsets = np.cumsum(byte_counts) - byte_counts
    clocks = np.repeat(spans.first_clocks[chosen] - offsets * CLOCKS_PER_BYTE, byte_counts)
    clocks += np.arange(len(clocks)) * CLOCKS_PER_BYTE
    bits = sliding_window_view(np.append(bus.bits, np.uint8(LOW)), CLOCKS_PER_BYTE)[clocks]
    values = np.packbits(bits[:, :BITS_PER_BYTE], axis=1)[:, 0].tolist()
    acks = (bits[:, BITS_PER_BYTE] == LOW).tolist()

    columns = (
        spans.starts[chosen],
        spans.ends[chosen],
        offsets,
        offsets + byte_counts,
        offsets + bit_counts // CLOCKS_PER_BYTE,
        spans.complete[chosen],
    )
    for start, end, first, stop, ack_stop, complete in rows(*columns):
        address, is_read = divmod(values[first], 2)
        data, answers = values[first + 1 : stop], acks[first:ack_stop]
        yield start, end, I2CFrame(start / SECOND, address, bool(is_read), data, answers, complete)
