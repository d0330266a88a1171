"""The binary exports of Saleae Logic 2, versions 0 and 1. Each file holds one channel."""

import re
import struct
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ledgen._common.units import SECOND, parse_rate

from ..matching import FileChannel
from ..signal import UNKNOWN, Floats, Times
from . import limits
from .common import (
    DAMAGED,
    Changes,
    FileTracks,
    ReadOptions,
    Samples,
    joined,
    rate_of,
    tick_times,
    toggling,
)
from .grid import settle_rate

_DIGITAL, _ANALOG = 0, 1
_MAX_CHUNKS = 10_000
_FORMAT = "Saleae binary"


class SaleaeReader:
    def __init__(self, file: BinaryIO, file_name: str, options: ReadOptions) -> None:
        self._file, self._options = file, options
        _, self._version, self._kind = self._fields("<8sii")
        if self._version not in (0, 1) or self._kind not in (_DIGITAL, _ANALOG):
            raise ValueError(
                "this is one of Logic 2's own files, or a Saleae binary export of an unknown "
                "version; export the raw data as CSV instead"
            )
        # Only the file's name, such as digital_3.bin, tells which channel this is.
        if number := re.search(r"(?:digital|analog)_(\d+)\.", file_name):
            self.channels = [FileChannel(f"Channel {number[1]}", 0, aliases=(number[1],))]
        else:
            self.channels = [FileChannel(file_name.partition(".")[0], 0)]

    def read(self, wanted: Sequence[FileChannel]) -> FileTracks:
        recording = self._read_digital() if self._kind == _DIGITAL else self._read_analog()
        if self._file.read(1):
            raise ValueError(f"there is more data than the header announces; {DAMAGED}")
        return recording

    def _read_digital(self) -> FileTracks:
        (count,) = self._fields("<Q") if self._version else (1,)
        if not 1 <= count <= _MAX_CHUNKS:
            raise ValueError(f"the header announces {count:,} stretches of data; {DAMAGED}")
        chunks, rates, total = [], [], 0
        for _ in range(count):
            if self._version:
                first, rate, begin, end, length = self._fields("<IdddQ")
                rates.append(parse_rate(rate))
            else:
                first, begin, end, length = self._fields("<IddQ")
            total += length
            limits.check_changes(total)
            seconds = np.concatenate([[begin], self._array("<f8", length), [end]])
            chunks.append(toggling(_picoseconds(seconds), bool(first)))
            chunks[-1].levels[-1] = UNKNOWN

        times, levels = joined(chunks)
        if (np.diff(times) < 0).any():
            raise ValueError(f"the times are out of order; {DAMAGED}")
        known = self._options.sample_rate or min(rates, default=None)
        rate, (times,), notes = settle_rate([times], times, known)
        track = Changes(times[:-1], levels[:-1])
        return FileTracks(_FORMAT, [track], int(times[0]), int(times[-1]), rate, notes)

    def _read_analog(self) -> FileTracks:
        if not self._version:
            begin, rate, downsample, length = self._fields("<dQQQ")
        elif self._fields("<Q") == (1,):
            begin, _, rate, downsample, length = self._fields("<dddqQ")
        else:
            raise ValueError("the export does not hold exactly one waveform; export just one")
        if downsample < 1 or not length:
            raise ValueError(f"the export holds no samples; {DAMAGED}")
        limits.check_analog_samples(length)
        volts = self._array("<f4", length)
        period = Fraction(SECOND * downsample, parse_rate(rate))
        times = tick_times(np.arange(length), period)
        times += _picoseconds(np.array([begin]))
        rate = self._options.sample_rate or rate_of(period)
        return FileTracks(_FORMAT, [Samples(times, volts)], int(times[0]), int(times[-1]), rate)

    def _fields(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, self._bytes(struct.calcsize(layout)))

    def _array(self, kind: str, length: int) -> NDArray[Any]:
        return np.frombuffer(self._bytes(length * np.dtype(kind).itemsize), kind)

    def _bytes(self, count: int) -> bytes:
        data = self._file.read(count)
        if len(data) < count:
            raise ValueError(f"this Saleae binary export ends too soon; {DAMAGED}")
        return data


def _picoseconds(seconds: Floats) -> Times:
    limits.check_time(float(np.abs(seconds).max()) * SECOND)
    return np.rint(seconds * SECOND).astype(np.int64)
