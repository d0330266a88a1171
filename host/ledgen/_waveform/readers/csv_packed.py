"""Columns of a CSV that pack several logic channels into one number, such as `D7-D0`."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

from .csv_cells import FLOATING_VALUE, number_and_unit

_RADIXES = {"binary": 2, "octal": 8, "unsigned": 10, "signed": 10, "hex": 16}
"""By the words in the second row of a Vivado export."""

_BUS = re.compile(r"(.*?) ?\[(\d{1,3})(?::|\.\.)(\d{1,3})\]")
_POD = re.compile(r"([^\W\d]+ ?)(\d{1,2}) ?[-:~] ?\1(\d{1,2})")
_HEX = re.compile(r"(0x)?[\da-f]+h?", re.IGNORECASE)
_MARKED = re.compile(r"0x([\da-f]+)|([\da-f]+)h", re.IGNORECASE)


def bus_in(label: str) -> tuple[str, range] | None:
    """The name in `D7-D0` or `gpio[3:0]`, and the number of each bit from the lowest on."""
    if pod := _POD.fullmatch(label):
        lowest, highest = sorted(map(int, pod.groups()[1:]))
        return pod[1].strip(), range(lowest, highest + 1)
    if bus := _BUS.fullmatch(label):
        left, right = int(bus[2]), int(bus[3])
        step = 1 if left >= right else -1
        return bus[1], range(right, left + step, step)
    return None


def is_radix_row(row: Sequence[str]) -> bool:
    return bool(row) and row[0].lower().startswith("radix - ")


def radix_of(cells: Sequence[str], stated: str) -> int:
    """The one that the file states for a column, or else the one that its cells show."""
    if stated.lower() in _RADIXES:
        return _RADIXES[stated.lower()]
    digits = {cell for cell in cells if cell.lower().strip("xz")}
    if all(map(str.isdecimal, digits)):
        is_padded = len(set(map(len, digits))) == 1 and any(re.match(r"0\d", c) for c in digits)
        return 2 if is_padded and not "".join(digits).strip("01") else 10
    return 16 if all(map(_HEX.fullmatch, digits)) else 10


@lru_cache(maxsize=4096)
def parse_bit(cell: str, radix: int, bit: int) -> float | None:
    """One bit of a packed cell, NaN where it is unknown, or None if the cell is no such number."""
    text = cell.lower()
    if not text.strip("x"):
        return math.nan
    if not text.strip("z"):
        return FLOATING_VALUE
    if marked := _MARKED.fullmatch(text):
        text, radix = marked[1] or marked[2], 16
    try:
        return float(int(text, radix) >> bit & 1)
    except ValueError:
        # Some oscilloscopes print even these as `3.000e+00`.
        number, unit = number_and_unit(text) or (None, "")
        if number is None or unit or number != number.to_integral_value():
            return None
        return float(int(number) >> bit & 1)
