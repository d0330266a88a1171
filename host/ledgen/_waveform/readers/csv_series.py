"""Collect the channels that share a column of times, and tell logic levels from volts."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..analog import Volts
from ..signal import UNKNOWN, Levels, Mask, Times
from . import limits
from .common import DAMAGED, FLOATING, Changes, Samples
from .csv_columns import Column, TimeColumn
from .csv_rows import NO_TIME, Block, packed_error

_OPENING_ROWS = 10_000
_MOSTLY = 0.9
_SAFE_VOLTS = -0.3, 5.5
_MOST_PACKED = 15
"""Several whole numbers up to this are bits. No instrument measures in whole volts."""


class Series:
    """Keeps every row of volts, but of logic levels only the rows in which one changes."""

    def __init__(self, clock: TimeColumn | None, columns: Sequence[Column]) -> None:
        self.clock = clock
        self.opening: Times = np.empty(0, np.int64)
        """The stamps of the first rows, also those in which only another channel changes."""
        self.changes = 0
        self.analog_samples = 0
        self._columns = columns
        self._rows = 0
        self._last_stamp = NO_TIME
        # These grow in place, where joining a list of arrays would need twice the memory.
        self._stamps = bytearray()
        self._values = {column: bytearray() for column in columns}
        self._first_other: dict[Column, tuple[int, float]] = {}
        """The line and value at which each channel is first something other than 0, 1 or X."""

    @property
    def has_every_row(self) -> bool:
        return bool(self.analog_samples) and len(self.stamps()) == self._rows

    def add(self, block: Block) -> None:
        lines = block.lines
        values = [block.values[column] for column in self._columns]
        if self.clock is None:
            stamps = np.arange(self._rows, self._rows + len(lines))
        else:
            stamps = block.times[self.clock.index]
            if not (timed := stamps != NO_TIME).all():
                lines, stamps, values = lines[timed], stamps[timed], [v[timed] for v in values]
            if self.clock.falls:
                stamps = -stamps
        if not len(stamps):
            return
        self._check_order(stamps, lines)
        self._rows += len(stamps)
        if len(self.opening) < _OPENING_ROWS:
            self.opening = np.append(self.opening, stamps)

        for column, each in zip(self._columns, values, strict=True):
            if column not in self._first_other and (others := ~_is_level(each)).any():
                self._first_other[column] = int(lines[others][0]), float(each[others][0])
        if any(map(self._is_analog, self._columns)):
            self.analog_samples += len(stamps) * len(values)
        else:
            by_channel = [_changed(each) for each in values]
            self.changes += sum(int(np.count_nonzero(each[1:])) for each in by_channel)
            changed = np.logical_or.reduce(by_channel)
            # With the last row, a channel that turns out to be volts is not drawn as a slope.
            changed[-1] = True
            stamps, values = stamps[changed], [each[changed] for each in values]
        self._stamps += stamps.tobytes()
        for column, each in zip(self._columns, values, strict=True):
            self._values[column] += each.tobytes()

    def stamps(self) -> Times:
        if not self._stamps:
            raise ValueError(f"{self._columns[0].name!r} has no samples; {DAMAGED}")
        return np.frombuffer(self._stamps, np.int64)

    def tracks(
        self, times: Times, first_empty: Mapping[int, int], is_even: bool
    ) -> dict[Column, Changes | Samples]:
        """`times` are those of the rows that were kept, and `is_even` if each is a sample."""
        tracks: dict[Column, Changes | Samples] = {}
        for column in self._columns:
            values = np.frombuffer(self._values[column], np.float32)
            if self._is_analog(column):
                tracks[column] = self._analog(column, times, values, is_even)
            elif column.index in first_empty:
                raise ValueError(
                    f"line {first_empty[column.index]}: {column.name!r} is empty, not 0, 1 or X; "
                    "export a level in every row"
                )
            else:
                changed = _changed(values)
                limits.check_changes(int(np.count_nonzero(changed)))
                tracks[column] = Changes(times[changed], _levels(values[changed]))
        return tracks

    def _is_analog(self, column: Column) -> bool:
        return column.volts is not None or column in self._first_other

    def _analog(
        self, column: Column, times: Times, values: Volts, is_even: bool
    ) -> Changes | Samples:
        if column.volts is None and not column.is_digital and _is_damaged_logic(values):
            line, value = self._first_other[column]
            raise ValueError(
                f"line {line}: {column.name!r} is {value:g}, not 0, 1 or X; if the column is in "
                f"volts, name it '{column.name} [V]'"
            )
        low, high = values.min(), values.max()
        if _is_packed(column, values):
            raise packed_error(column)
        # Logic levels under a heading of volts, or a row for each change with volts for levels.
        may_be_logic = (low, high) == (0, 1) or (not is_even and low < high)
        if may_be_logic and ((values == low) | (values == high)).all():
            if column.volts and not is_even and (low < _SAFE_VOLTS[0] or high > _SAFE_VOLTS[1]):
                # Each level holds until the next row, and must be judged against the ratings.
                steps = np.maximum.accumulate(np.column_stack([times - 1, times]).ravel()[1:])
                return Samples(steps, values.repeat(2)[:-1], has_unit=True)
            changed = _changed(values)
            return Changes(times[changed], (values[changed] == high).astype(np.uint8))
        return Samples(times, values, has_unit=column.volts is not None)

    def _check_order(self, stamps: Times, lines: Times) -> None:
        backwards = stamps < np.append(self._last_stamp, stamps[:-1])
        if backwards.any():
            raise ValueError(
                f"line {lines[backwards][0]}: the time is before that of the row above; "
                "export one acquisition to a file, and keep its rows in the order of recording. "
                "If the instrument counts its times down, give the rows a first column of "
                "rising numbers, titled 'index'"
            )
        self._last_stamp = int(stamps[-1])


def _levels(values: Volts) -> Levels:
    unknown = np.where(np.signbit(values), FLOATING, UNKNOWN)
    return np.where(np.isnan(values), unknown, values).astype(np.uint8)


def _is_level(values: Volts) -> Mask:
    is_level: Mask = (values == 0) | (values == 1) | np.isnan(values)
    return is_level


def _is_packed(column: Column, values: Volts) -> bool:
    if column.volts or _has_fractions(values[:_OPENING_ROWS]) or _has_fractions(values):
        return False
    known = values[np.isfinite(values)]
    return column.is_digital or (known.max(initial=0) <= _MOST_PACKED and len(np.unique(known)) > 2)


def _has_fractions(values: Volts) -> bool:
    return bool((np.floor(values) < values).any())


def _is_damaged_logic(values: Volts) -> bool:
    has_both = (values == 0).any() and (values == 1).any()
    return len(values) < 2 or bool(has_both and _is_level(values).mean() >= _MOSTLY)


def _changed(values: Volts) -> Mask:
    """True for the first row too. The bits are compared, so that one X equals the next."""
    bits = values.view(np.uint32)
    return np.append(True, bits[1:] != bits[:-1])
