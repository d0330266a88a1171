"""FST waveforms, read through the `fst` extra.

Its native library can abort on a damaged file, so it runs in a process of its own, which turns
the signals that are wanted into VCD.
"""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryFile

from ..matching import FileChannel
from .common import DAMAGED, FileTracks, ReadOptions
from .vcd import VcdReader

_CONVERTER = Path(__file__).with_name("fst_to_vcd.py")


class FstReader:
    def __init__(self, path: Path, options: ReadOptions) -> None:
        if find_spec("pywellen") is None:
            raise ValueError(
                "this is an FST waveform; run `pip install pywellen`, or convert it with fst2vcd"
            )
        self._path, self._options = path, options
        with self._as_vcd(codes=[]) as header:
            self.channels = header.channels

    def read(self, wanted: Sequence[FileChannel]) -> FileTracks:
        with self._as_vcd([channel.code for channel in wanted]) as vcd:
            return replace(vcd.read(wanted), format="FST")

    @contextmanager
    def _as_vcd(self, codes: list[str]) -> Iterator[VcdReader]:
        # -P keeps the converter's folder, with its csv.py, off the module path.
        command = [sys.executable, "-P", str(_CONVERTER), str(self._path), *codes]
        with TemporaryFile("w+", encoding="utf-8") as text:
            if subprocess.run(command, stdout=text, stderr=subprocess.DEVNULL).returncode:
                raise ValueError(f"this FST waveform does not unpack; {DAMAGED}")
            text.seek(0)
            yield VcdReader(text, self._options)
