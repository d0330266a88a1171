"""Reads the frames of `ledgen animate` from a NumPy file or a table, one at a time."""

import csv
import re
from collections.abc import Callable, Iterator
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
_NUMBERED_WIDTHS = 8, 16
"""Titles that number the columns may begin again at each chip."""
_SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")


def read_film(
    path: Path, on_skip: Callable[[str], None] = lambda _: None
) -> Iterator[tuple[str, NDArray[Any]]]:
    """Each frame, after where it is in the file. Raises `ValueError` if one cannot be read.

    `on_skip` gets a sentence for each row that is neither a frame nor a comment.
    """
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
    return _read_table(path, guess_encoding(head), on_skip)


def _read_array(path: Path) -> Iterator[tuple[str, NDArray[Any]]]:
    try:
        frames = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise ValueError(f"cannot read {path} as an array of numbers: {error}") from None
    for index, frame in enumerate(np.atleast_2d(frames)):
        yield f"{path}, frame {index}", frame


def _read_table(
    path: Path, encoding: str, on_skip: Callable[[str], None]
) -> Iterator[tuple[str, NDArray[Any]]]:
    """Titles may stand above the frames, and empty rows above and below them."""
    has_begun = False
    titles: list[str] = []
    empty_row = None
    for place, cells in _rows(path, encoding):
        if not cells:
            if has_begun:
                empty_row = empty_row or place
            else:
                on_skip(f"{place} has only empty cells, and is not played")
        elif not has_begun and (reason := _why_title(cells, titles)):
            on_skip(f"{place} is taken for titles, {reason}")
            titles = cells
        elif cells[0] != "#":
            if empty_row:
                raise ValueError(f"{empty_row}: every cell is empty; write 0 for a dark channel")
            has_begun = True
            has_index = len(titles) > 1 and titles[0].lower() in _INDEX_TITLES
            yield place, _levels(cells[1:] if has_index else cells, place)
    if empty_row:
        on_skip(f"{empty_row} and the rest have only empty cells, and are not played")


def _rows(path: Path, encoding: str) -> Iterator[tuple[str, list[str]]]:
    """The place and the cells of each line that is neither blank nor a comment."""
    with path.open(encoding=encoding, errors="replace") as file:
        for number, line in enumerate(file, start=1):
            place, cells = f"{path}, line {number}", _split(line)
            first = cells[0] if cells else ""
            if _SPREADSHEET_ERROR.fullmatch(first):  # it would pass for a comment
                raise ValueError(f"{place}: mend the spreadsheet's error {first}")
            is_blank = not cells and not any(each in line for each in _SEPARATORS)
            if not is_blank and (first == "#" or not first.startswith("#")):
                yield place, cells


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


def _why_title(cells: list[str], titles_above: list[str]) -> str | None:
    filled = [cell for cell in cells if cell]
    if 2 * sum(_level(cell) is not None for cell in filled) < len(filled):
        return "since it holds words"
    has_index = cells[0].lower() in _INDEX_TITLES
    if len(titles_above) < len(cells) and _numbers_columns(cells[has_index:]):
        return "since it numbers the columns; if it is a frame, put a row of titles above it"
    return None


def _numbers_columns(cells: list[str]) -> bool:
    """From 0 or 1, and either way."""
    levels, count = [_level(cell) for cell in cells], len(cells)
    numberings = (
        [first + index % width for index in range(count)]
        for first in (0, 1)
        for width in (count, *_NUMBERED_WIDTHS)
    )
    return count >= min(_NUMBERED_WIDTHS) and any(levels in (n, n[::-1]) for n in numberings)


def _levels(cells: list[str], place: str) -> NDArray[np.float64]:
    levels = [_level(cell) for cell in cells]
    if None in levels:
        channel = levels.index(None)
        shown = repr(cells[channel][:20]) if cells[channel] else "empty; write 0 for a dark channel"
        raise ValueError(
            f"{place}: level {channel} must be a number such as 0.25 or 25%, not {shown}"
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
