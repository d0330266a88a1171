"""Reads the frames of `ledgen animate` from a NumPy file or a table, one at a time."""

import csv
import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledgen._common.quantity import FRACTION, parse_quantity
from ledgen._common.text import guess_encoding

_NUMPY_MAGIC = b"\x93NUMPY"
_OTHER_MAGIC = (b"GIF8", b"\x89PNG", b"\xff\xd8\xff", b"RIFF", b"PK\x03\x04")
_HEAD_BYTES = 4096
_SEPARATORS = "\t;,|"
_INDEX_TITLES = ("", "#", "frame", "index")
"""A first column with such a title numbers the frames."""
_SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")


def read_film(path: Path) -> Iterator[tuple[str, NDArray[Any]]]:
    """Each frame, after where it is in the file. Raises `ValueError` if one cannot be read."""
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    if head.startswith(_OTHER_MAGIC):
        raise ValueError(
            f"{path} is a picture or an archive: save its frames with numpy.save, or as a CSV "
            "with a frame in each row"
        )
    if head.startswith(_NUMPY_MAGIC):
        return _read_array(path)
    return _read_table(path, guess_encoding(head))


def _read_array(path: Path) -> Iterator[tuple[str, NDArray[Any]]]:
    try:
        frames = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise ValueError(f"cannot read {path} as an array of numbers: {error}") from None
    for index, frame in enumerate(np.atleast_2d(frames)):
        yield f"{path}, frame {index}", frame


def _read_table(path: Path, encoding: str) -> Iterator[tuple[str, NDArray[Any]]]:
    """Titles may stand above the frames. A row that is mostly levels is never taken for one."""
    has_begun = has_index = False
    with path.open(encoding=encoding, errors="replace") as file:
        for number, line in enumerate(file, start=1):
            place = f"{path}, line {number}"
            cells = _split(line)
            if cells and _SPREADSHEET_ERROR.fullmatch(cells[0]):  # it would pass for a comment
                raise ValueError(f"{place}: mend the spreadsheet's error {cells[0]}")
            if not cells or (cells[0].startswith("#") and cells[0] != "#"):
                continue
            if not has_begun and _is_title(cells):
                has_index = len(cells) > 1 and cells[0].lower() in _INDEX_TITLES
            elif cells[0] != "#":
                has_begun = True
                yield place, _levels(cells[1:] if has_index else cells, place)


def _split(line: str) -> list[str]:
    """The cells, less any empty ones at the end."""
    line = line.strip("\r\n\x1a\ufeff")
    separator = next((each for each in _SEPARATORS if each in line), None)
    if separator is None:
        cells = line.split()
    else:
        try:
            row = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            row = [line]
        cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_title(cells: list[str]) -> bool:
    """Words, or the columns' numbers after an index column's title, as pandas writes them."""
    if cells[0].lower() in _INDEX_TITLES and _counts_up(cells[1:]):
        return True
    return sum(_level(cell) is not None for cell in cells) * 2 < len(cells)


def _counts_up(cells: list[str]) -> bool:
    numberings = (map(str, itertools.count(first)) for first in (0, 1))
    return any(cells == list(itertools.islice(each, len(cells))) for each in numberings)


def _levels(cells: list[str], place: str) -> NDArray[np.float64]:
    levels = [_level(cell) for cell in cells]
    if None in levels:
        channel = levels.index(None)
        raise ValueError(
            f"{place}: level {channel} must be a number such as 0.25 or 25%, "
            f"not {cells[channel][:20]!r}"
        )
    return np.array(levels, np.float64)


def _level(cell: str) -> float | None:
    """A comma within a cell is a decimal one, since levels do not run to thousands."""
    try:
        return float(cell)
    except ValueError:
        pass
    if cell.lower() in ("true", "false"):
        return float(cell.lower() == "true")
    try:
        return parse_quantity(cell.replace(",", "."), FRACTION)
    except ValueError:
        return None
