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


def radix_of(cells: Sequence[str], stated: str, bit_count: int) -> int:
    """The one that the file states for a column, or else the one that its cells show.

    `bit_count` is zero if the column's title does not give it.
    """
    if stated.lower() in _RADIXES:
        return _RADIXES[stated.lower()]
    digits = {cell for cell in cells if cell.lower().strip("xz")}
    widths = set(map(len, digits))
    if widths == {bit_count} and not "".join(digits).lower().strip("01xz"):
        return 2
    if all(map(str.isdecimal, digits)):
        if len(widths) > 1 or not any(re.match(r"0\d", cell) for cell in digits):
            return 10
        if widths == {math.ceil(bit_count / 4)}:
            return 16
        return 10 if "".join(digits).strip("01") else 2
    return 16 if all(map(_HEX.fullmatch, digits)) else 10


@lru_cache(maxsize=4096)
def parse_bit(cell: str, radix: int, bit: int) -> float | None:
    """One bit of a packed cell, NaN where it is unknown, or None if the cell is no such number."""
    text = cell.lower()
    if radix == 2 and not text.strip("01xz") and bit < len(text):
        text, bit = text[-1 - bit], 0  # each bit may be unknown or float by itself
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
