"""Parse a CSV's rows of samples into arrays, a block of lines at a time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from ..analog import Volts
from ..signal import Times
from . import limits
from .common import DAMAGED
from .csv_cells import is_blank, is_comment, parse_time, parse_value, split_cells
from .csv_columns import Column
from .csv_layout import Layout
from .csv_numbers import parse_numbers
from .csv_packed import parse_bit

NO_TIME = np.iinfo(np.int64).min
"""In the rows after a channel with its own times has ended."""

_EXACT_IN_A_FLOAT = 2.0**50
_LARGEST_VALUE = 1e38


def packed_error(column: Column) -> ValueError:
    return ValueError(
        f"{column.name!r} packs several channels into one number; name one of its bits, as in "
        f"'{column.name}[0]', or if it is in volts, call the column '{column.name} [V]'"
    )


@dataclass
class Block:
    """Some rows. Times are by the index of their column."""

    lines: Times
    """The line number of each row."""
    times: dict[int, Times] = field(default_factory=dict)
    values: dict[Column, Volts] = field(default_factory=dict)
    """NaN stands for an X or an empty cell."""


class RowParser:
    """`units` has the picoseconds in a unit of each column of time that is needed."""

    def __init__(
        self, layout: Layout, columns: Sequence[Column], units: Mapping[int, Fraction]
    ) -> None:
        self._layout, self._columns, self._units = layout, columns, units
        self._next_line = layout.first_line
        self._origin: int | None = None
        self.first_empty: dict[int, int] = {}
        """The first line in which each channel has a time but an empty cell."""

    @property
    def origin(self) -> int:
        """What was taken off every time, since the file counts from a date long before."""
        return self._origin or 0

    def parse(self, text: str) -> Block:
        """Raises `ValueError`, naming the line, for a row that is not like the others."""
        first = self._next_line
        if block := self._parse_plain(text, first):
            self._next_line += len(block.lines)
            return block
        self._next_line += text.count("\n")
        return self._parse_each(text, first)

    def _parse_plain(self, text: str, first: int) -> Block | None:
        """The quick way, for a block of nothing but plain numbers."""
        separator = self._layout.separator
        row = text[: text.find("\n")]
        if self._origin or is_blank(row) or not self._is_whole(split_cells(row, separator)):
            return None
        if self._layout.decimal_mark == ",":
            if "." in text or separator == ",":
                return None
            text = text.replace(",", ".")
        if any(column.bit is not None and column.radix != 10 for column in self._columns):
            return None
        indices = [*self._units, *(column.index for column in self._columns)]
        numbers = parse_numbers(text, separator, indices)
        if not numbers or not all(np.abs(each).max() < _LARGEST_VALUE for each in numbers):
            return None

        block = Block(np.arange(first, first + len(numbers[0])))
        by_index = dict(zip(indices, numbers, strict=True))
        for index, unit in self._units.items():
            times = by_index[index] * float(unit)
            if np.abs(times).max() >= _EXACT_IN_A_FLOAT:
                return None
            block.times[index] = np.rint(times).astype(np.int64)
        for column in self._columns:
            values = by_index[column.index] * (column.volts or 1)
            if column.bit is not None:
                if (values % 1).any() or np.abs(values).max() >= _EXACT_IN_A_FLOAT:
                    return None
                values = values // 2.0**column.bit % 2
            block.values[column] = values.astype(np.float32)
        self._origin = 0
        return block

    def _parse_each(self, text: str, first: int) -> Block:
        lines, times, values = [], [], []
        for number, line in enumerate(text.split("\n"), first):
            if is_blank(line) or is_comment(line) or self._is_remark(line):
                continue
            try:
                cells = self._cells(line)
                row_times = {index: self._time(cells[index], index) for index in self._units}
                values.append([self._value(cells, each, number) for each in self._columns])
            except ValueError as error:
                raise ValueError(f"line {number}: {error}") from None
            lines.append(number)
            times.append(list(row_times.values()))

        time_table = np.array(times, np.int64).reshape(len(lines), len(self._units))
        value_table = np.array(values, np.float32).reshape(len(lines), len(self._columns))
        return Block(
            np.array(lines, np.int64),
            dict(zip(self._units, time_table.T, strict=True)),
            dict(zip(self._columns, value_table.T, strict=True)),
        )

    def _is_remark(self, line: str) -> bool:
        """Such as "End of data", which cannot be a damaged row of several numbers."""
        is_one_cell = self._layout.separator not in line and self._layout.widths[0] > 1
        return is_one_cell and not any(map(str.isdigit, line))

    def _is_whole(self, cells: list[str]) -> bool:
        widths = self._layout.widths
        return len(cells) >= widths[0] and not any(cells[widths[-1] :])

    def _cells(self, line: str) -> list[str]:
        cells, widths = split_cells(line, self._layout.separator), self._layout.widths
        if not self._is_whole(cells):
            expected = widths[0] if len(cells) < widths[0] else widths[-1]
            raise ValueError(f"expected {expected} cells but found {len(cells)}; {DAMAGED}")
        return cells + [""] * (widths[-1] - len(cells))

    def _time(self, cell: str, index: int) -> int:
        if not cell and len(self._layout.times) > 1:
            return int(NO_TIME)
        time = parse_time(cell, self._units[index], self._layout.decimal_mark)
        if self._origin is None:
            self._origin = time if time > limits.MAX_TIME or ":" in cell else 0
        limits.check_time(time - self._origin)
        return time - self._origin

    def _value(self, cells: list[str], column: Column, line: int) -> float:
        cell = cells[column.index]
        if column.time and not cells[column.time.index]:
            if cell:
                raise ValueError(f"{column.name!r} has a value but no time; {DAMAGED}")
            return math.nan
        if not cell:
            self.first_empty.setdefault(column.index, line)
            return math.nan
        if column.bit is not None:
            if (level := parse_bit(cell, column.radix, column.bit)) is None:
                raise ValueError(f"{column.name!r} is {cell[:20]!r}, which has no bits; {DAMAGED}")
            return level
        value = parse_value(cell, column.volts or 1.0, self._layout.decimal_mark)
        if value is None and column.radix == 16:
            raise packed_error(column)
        if value is None:
            raise ValueError(
                f"{column.name!r} is {cell[:20]!r}, not 0, 1, X, Z or a voltage; "
                "export the channel's raw data"
            )
        return math.copysign(math.inf, value) if abs(value) > _LARGEST_VALUE else value
