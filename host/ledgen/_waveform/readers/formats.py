"""Tell a file's format from its content. A reader is imported only once it is needed."""

import io
import re
from contextlib import ExitStack
from pathlib import Path

from ledgen._common.text import guess_encoding

from . import limits
from .common import Reader, ReadOptions

_HEAD_BYTES = 1 << 16
_ZIP = b"PK\x03\x04", b"PK\x05\x06"
_GZIP = b"\x1f\x8b"
_SALEAE = b"<SALEAE>"
_FST = re.compile(rb"\0{7}\x01\x49|\xfe\0.{15}\x1f\x8b", re.DOTALL)
_VCD = re.compile(r"^[ \t]*\$(date|version|timescale|comment|scope|var)\b", re.MULTILINE)

_SCOPE_CURE = "save the waveform as CSV"
_SIMULATOR_CURE = "have the simulator write VCD or FST"
_LOGIC_1 = "a Saleae Logic 1 capture; open it in Logic 1.x and export the data as CSV or VCD"
_BY_CONTENT = {
    rb"GHDLwave": "a GHW waveform; run GHDL with --vcd or --fst instead",
    rb"\x7f.{0,8}Data save": _LOGIC_1,
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a": "an archive; unpack it first",
    rb".{257}ustar": "a tar archive; unpack it first",
    rb"\x89PNG|\xff\xd8\xff|GIF8|BM.{4}\0{4}": f"a picture; {_SCOPE_CURE}",
    rb"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
    rb"MATLAB \d|\x89HDF": f"a MATLAB or HDF5 file; {_SCOPE_CURE}",
    rb"(AG|RG)\d\d.{3}\0": f"a Keysight or Rigol binary waveform; {_SCOPE_CURE}",
    rb"..:WFM#|:WFMP": f"a Tektronix binary waveform; {_SCOPE_CURE}",
    rb".{0,24}WAVEDESC": f"a LeCroy binary waveform; {_SCOPE_CURE}",
}
_BY_SUFFIX = {
    ".logicdata": _LOGIC_1,
    ".kvdat": "a KingstVIS capture; export the data as CSV",
    ".psdata": f"a PicoScope capture; {_SCOPE_CURE}",
    ".wfm": f"an oscilloscope's binary waveform; {_SCOPE_CURE}",
    **dict.fromkeys(
        (".wlf", ".fsdb", ".vpd", ".wdb", ".lxt", ".lxt2", ".vzt"),
        f"a simulator's own waveform format; {_SIMULATOR_CURE}",
    ),
}
_UNKNOWN = "a binary file of an unknown kind; export the capture as CSV or VCD"


def open_reader(path: Path, options: ReadOptions, stack: ExitStack) -> Reader:
    """Read the file's header. What must stay open for the rest is left on `stack`."""
    file = stack.enter_context(path.open("rb", buffering=_HEAD_BYTES))
    assert isinstance(file, io.BufferedReader)
    limits.check_file_size(path.stat().st_size)
    head = file.peek()
    if head.startswith(_ZIP):
        from .archive import ArchiveReader

        return ArchiveReader(file, options)
    if _FST.match(head):
        from .fst import FstReader

        return FstReader(path, options)
    if head.startswith(_GZIP):
        from .packed import GzipReader

        return GzipReader(file, lambda unpacked: _open_stream(unpacked, path, options))
    return _open_stream(file, path, options)


def _open_stream(file: io.BufferedReader, path: Path, options: ReadOptions) -> Reader:
    """The formats that are read from start to end, and so can be gzipped."""
    head = file.peek()
    if not head:
        raise ValueError("the file is empty; record or export it again")
    if head.startswith(_SALEAE):
        from .saleae import SaleaeReader

        return SaleaeReader(file, path.name, options)
    if head.startswith((*_ZIP, _GZIP)) or _FST.match(head):
        raise ValueError("this is an archive inside a gzip archive; unpack it first")
    for magic, kind in _BY_CONTENT.items():
        if re.match(magic, head, re.DOTALL):
            raise ValueError(f"this is {kind}")

    encoding = guess_encoding(head)
    opening = head.decode(encoding, "replace")
    is_binary = "\0" in opening.rstrip("\0") or not opening.strip("\0")
    if not is_binary and _VCD.search(opening):
        from .vcd import VcdReader

        return VcdReader(io.TextIOWrapper(file, encoding, "replace"), options)
    if is_binary or path.suffix.lower() in _BY_SUFFIX:
        raise ValueError(f"this is {_BY_SUFFIX.get(path.suffix.lower(), _UNKNOWN)}")
    from .csv import CsvReader

    return CsvReader(io.TextIOWrapper(file, encoding, "replace"), options)
