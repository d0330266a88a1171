"""A capture inside a gzip archive."""

import gzip
import io
import zlib
from collections.abc import Callable, Sequence
from typing import Any

from ..matching import FileChannel
from . import limits
from .common import DAMAGED, FileTracks, Reader

_BUFFER_BYTES = 1 << 16


class GzipReader:
    def __init__(
        self, file: io.BufferedReader, open_inner: Callable[[io.BufferedReader], Reader]
    ) -> None:
        self._unpacked = _Unpacked(file)
        self._inner = open_inner(io.BufferedReader(self._unpacked, _BUFFER_BYTES))
        self.channels = self._inner.channels

    def read(self, wanted: Sequence[FileChannel]) -> FileTracks:
        recording = self._inner.read(wanted)
        if self._unpacked.is_cut:
            recording.notes["cut_short"] = "the gzip archive is cut short; what it holds is judged"
        return recording


class _Unpacked(io.RawIOBase):
    """The archive's content, which simply ends where the archive was cut."""

    def __init__(self, file: io.BufferedReader) -> None:
        self._archive = gzip.GzipFile(fileobj=file)
        self._size = 0
        self.is_cut = False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        filled = 0
        while filled < len(buffer) and (data := self._more(len(buffer) - filled)):
            buffer[filled : filled + len(data)] = data
            filled += len(data)
        self._size += filled
        limits.check_file_size(self._size)
        return filled

    def _more(self, count: int) -> bytes:
        try:
            return b"" if self.is_cut else self._archive.read1(count)
        except EOFError:
            self.is_cut = True
            return b""
        except (gzip.BadGzipFile, zlib.error) as error:
            raise ValueError(f"the archive does not unpack ({error}); {DAMAGED}") from None
