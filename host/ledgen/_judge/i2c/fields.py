"""Each byte and acknowledge on an I²C bus, to be written over SDA."""

import numpy as np

from ledgen._waveform.signal import LOW

from ..observations import Fields
from .frames import BITS_PER_BYTE, Spans
from .lines import CLOCKS_PER_BYTE, Bus

_ADDRESS, _ACK, _NACK = 0x100, 0x200, 0x201


def byte_fields(bus: Bus, spans: Spans) -> Fields:
    """A bit lasts from the fall of SCL before its clock to the fall after it."""
    counts = np.where(spans.is_frame, (spans.bit_counts + 1) // CLOCKS_PER_BYTE, 0)
    frame = np.repeat(np.arange(len(counts)), counts)
    place = np.arange(len(frame)) - (np.cumsum(counts) - counts)[frame]
    firsts = spans.first_clocks[frame] + place * CLOCKS_PER_BYTE
    bits = np.append(bus.bits, np.uint8(LOW))[firsts[:, np.newaxis] + np.arange(CLOCKS_PER_BYTE)]
    octets = np.packbits(bits[:, :BITS_PER_BYTE], axis=1)[:, 0] + _ADDRESS * (place == 0)
    values = np.column_stack([octets, np.where(bits[:, -1] == LOW, _ACK, _NACK)])

    falls = np.append(bus.scl.falls, [bus.scl.end] * 2)
    openings = np.searchsorted(falls, bus.scl.rises[firsts]) - 1
    bounds = falls[openings[:, np.newaxis] + [0, BITS_PER_BYTE, CLOCKS_PER_BYTE]]
    is_answered = place < (spans.bit_counts // CLOCKS_PER_BYTE)[frame]
    seen = np.column_stack([np.ones_like(is_answered), is_answered])
    return Fields("sda", bounds[:, :-1][seen], bounds[:, 1:][seen], values[seen], _text)


def _text(value: int) -> str:
    if value >= _ACK:
        return "ACK" if value == _ACK else "NACK"
    if value < _ADDRESS:
        return f"0x{value:02X}"
    address, is_read = divmod(value - _ADDRESS, 2)
    return f"0x{address:02X} {'read' if is_read else 'write'}"
