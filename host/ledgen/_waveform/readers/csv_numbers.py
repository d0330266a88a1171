"""Parse a block of rows of plain numbers at once. Anything else is left to the row by row way.

An instrument prints a column in only a few shapes, such as `9.99e+99`. All cells of one shape are
parsed together, a digit at a time, which is faster than `numpy.loadtxt`.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..signal import Floats, Mask

Bytes = NDArray[np.uint8]
Places = NDArray[np.intp]

_SHAPE = re.compile(rb"(\d{1,20})(?:\.(\d{1,20}))?(?:[eE]([-+])(\d\d?))?")
_MAX_SHAPES = 8
_MAX_PADDING = 16
_DIGITS_IN_32_BITS = 9
_LOWEST_POWER = -120
_POWERS_OF_TEN = 10.0 ** np.arange(_LOWEST_POWER, 100)


def parse_numbers(text: str, separator: str, indices: Sequence[int]) -> list[Floats] | None:
    """The columns with these indices, or None. `text` is whole lines with as many cells each."""
    if separator != " " and '"' not in text and (columns := _by_shape(text, separator, indices)):
        return columns
    lines = text.split("\n")[:-1]
    if separator != " " and text.count(separator) != len(lines) * lines[0].count(separator):
        return None
    delimiter = None if separator == " " else separator
    try:
        table = np.loadtxt(
            lines, delimiter=delimiter, comments=None, quotechar='"', usecols=indices, ndmin=2
        )
    except ValueError:
        return None
    return list(table.T) if len(table) == len(lines) else None


def _by_shape(text: str, separator: str, indices: Sequence[int]) -> list[Floats] | None:
    data = np.frombuffer(text.encode("utf-8", "replace"), np.uint8)
    is_line_end = data == ord("\n")
    ends = np.flatnonzero(is_line_end | (data == ord(separator)))
    width = text.count(separator, 0, text.find("\n")) + 1
    if len(ends) != width * np.count_nonzero(is_line_end) or max(indices) >= width:
        return None
    if not is_line_end[ends[width - 1 :: width]].all():
        return None

    by_column = ends.reshape(-1, width).T
    columns = []
    for index in indices:
        before = by_column[index - 1] if index else np.append(-1, by_column[-1, :-1])
        column = _column(data, before + 1, by_column[index])
        if column is None:
            return None
        columns.append(column)
    return columns


def _column(data: Bytes, starts: Places, ends: Places) -> Floats | None:
    for _ in range(_MAX_PADDING):
        first = data.take(starts)
        if not (is_space := first == ord(" ")).any():
            break
        starts += is_space
    is_negative = first == ord("-")
    starts += is_negative | (first == ord("+"))
    numbers = _unsigned(data, starts, ends - starts, _MAX_SHAPES)
    if numbers is not None:
        numbers *= _signs(is_negative)
    return numbers


def _unsigned(data: Bytes, starts: Places, lengths: Places, shapes_left: int) -> Floats | None:
    shape = _SHAPE.fullmatch(data[starts[0] : starts[0] + lengths[0]].tobytes())
    if not shape or not shapes_left:
        return None
    numbers, fits = _cells_of_shape(data, starts, shape)
    if len(others := np.flatnonzero(~fits | (lengths != lengths[0]))):
        rest = _unsigned(data, starts[others], lengths[others], shapes_left - 1)
        if rest is None:
            return None
        numbers[others] = rest
    return numbers


def _cells_of_shape(data: Bytes, starts: Places, shape: re.Match[bytes]) -> tuple[Floats, Mask]:
    """The value that each cell has if it is of this shape, and whether it starts so."""
    characters = [data[place:].take(starts, mode="clip") for place in range(shape.end())]
    mantissa, fits = _whole([*characters[: shape.end(1)], *characters[slice(*shape.span(2))]])
    if decimals := len(shape[2] or b""):
        fits &= characters[shape.end(1)] == ord(".")
    if not shape[3]:
        return mantissa / 10.0**decimals, fits

    letter, sign, *digits = characters[shape.start(3) - 1 :]
    exponent, is_whole = _whole(digits)
    fits &= is_whole & (letter == letter[0]) & ((sign == ord("-")) | (sign == ord("+")))
    powers = exponent * _signs(sign == ord("-")) - (decimals + _LOWEST_POWER)
    return mantissa * _POWERS_OF_TEN.take(powers, mode="clip"), fits


def _whole(characters: Sequence[Bytes]) -> tuple[NDArray[Any], Mask]:
    """The number that these digits make, and whether they are digits."""
    kind = np.int32 if len(characters) <= _DIGITS_IN_32_BITS else np.float64
    number: NDArray[Any] = np.zeros(len(characters[0]), kind)
    highest = np.zeros(len(number), np.uint8)
    for each in characters:
        digits = each - np.uint8(ord("0"))
        np.maximum(highest, digits, out=highest)
        number *= 10
        number += digits
    return number, highest <= 9


def _signs(is_negative: Mask) -> NDArray[np.int8]:
    return np.int8(1) - np.int8(2) * is_negative.view(np.int8)
