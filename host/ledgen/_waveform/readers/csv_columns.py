"""Tell a CSV's columns of time from its channels, and find the name and unit of each."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from fractions import Fraction
from itertools import pairwise

from ledgen._common.units import SECOND

from . import csv_preamble as keys
from .csv_cells import is_clock, is_value, number_and_unit, split_label, time_unit, volt_unit
from .csv_packed import bus_in, radix_of
from .csv_preamble import Preamble

_TIME = re.compile(r"time ?(stamps?|tags?)?|x[- ]?axis", re.IGNORECASE)
_MAYBE_TIME = re.compile(r"[tx]|(.*[\W_])?time(stamp)?([\W_].*)?", re.IGNORECASE)
_COUNT = re.compile(
    r"(sample|point)s?[ _]?(number|no\.?|index|#|in buffer|in window)?|index|sequence|n[or]?\.?|#",
    re.IGNORECASE,
)
_NAMELESS = ("", "value", "ampl", "vol.", "logic")
_MOSTLY = 0.9
_HEADER_ROWS = 4
_LONGEST_STEP_IN_SECONDS = 1e-4
"""A column with no unit is taken as seconds if it has a step under this."""

Row = list[str]


@dataclass(frozen=True)
class Table:
    """The opening rows of a CSV, taken apart."""

    indices: list[int]
    """Of the columns that hold values."""
    above: Sequence[Row]
    labels: Row
    units: Row
    body: Sequence[Row]
    preamble: Preamble
    listed: list[str]
    """The channels that a sigrok file names in a comment."""
    radixes: Row
    from_analyser: bool
    """The lines above it say that a logic analyser made it."""

    def label(self, index: int) -> str:
        return _at(self.labels, index)

    def unit(self, index: int) -> str:
        return _at(self.units, index)

    def cells(self, index: int) -> Row:
        return [cell for row in self.body if (cell := _at(row, index))]

    def volts(self, index: int) -> float | None:
        """The volts in a column's unit, if the header gives one."""
        name, unit = split_label(self.label(index))
        return volt_unit(unit) or volt_unit(self.unit(index)) or volt_unit(name)


class Counts(Enum):
    """What the numbers in a column of times count."""

    TIME = auto()
    PROBABLY_SECONDS = auto()
    UNKNOWN_UNITS = auto()
    SAMPLES = auto()


@dataclass(frozen=True)
class TimeColumn:
    index: int
    label: str
    counts: Counts
    unit: Fraction = Fraction(SECOND)
    """In picoseconds."""
    falls: bool = False
    """It counts down, while the rows are numbered upwards."""


@dataclass(frozen=True)
class Column:
    """A channel."""

    index: int
    name: str
    aliases: tuple[str, ...]
    volts: float | None
    """The volts in its unit, if the file states one."""
    time: TimeColumn | None
    radix: int = 10
    is_digital: bool = False
    """The file shows that whole numbers in it are no volts."""
    bit: int | None = None
    """Set if only this bit of its numbers is wanted."""


def is_time_label(label: str) -> bool:
    name, unit = split_label(label)
    is_unit = len(label) > 2 and time_unit(label)
    return bool(_TIME.fullmatch(name) or is_unit or (time_unit(unit) and label[-1] in ")]"))


def time_columns(table: Table) -> list[TimeColumn]:
    if table.listed and not table.labels and len(table.indices) > len(table.listed):
        return [TimeColumn(table.indices[0], "time", Counts.UNKNOWN_UNITS)]
    labelled = (index for index, label in enumerate(table.labels) if label)
    named = [i for i in sorted({*table.indices, *labelled}) if _is_named_time(table, i)]
    found = [_describe(table, index) for index in named]

    others = [index for index in table.indices if index not in named]
    if all(column.counts is Counts.SAMPLES for column in found) and len(others) > 1:
        # The column may have no label, or one in another language.
        unitless = (i for i in others if not table.volts(i) and not bus_in(table.label(i)))
        rising = [index for index in unitless if _rises(table.cells(index))]
        # What stands right after a time is its channel, even if that is a ramp.
        later = [index for index in rising[1:] if index - 1 not in (*rising, *named)]
        found += [_describe(table, index) for index in rising[:1] + later]
    if not found and 0 not in table.indices and re.search(r"\d", table.body[-1][0]):
        # Reading it names the cell that is not a time.
        found = [TimeColumn(0, table.label(0), Counts.TIME)]
    if _numbers_rows(table.cells(table.indices[0])):
        found = [replace(column, falls=_falls(table.cells(column.index))) for column in found]
    return sorted(found, key=lambda column: column.index)


def channel_columns(table: Table, times: list[TimeColumn]) -> list[Column]:
    clocks = {column.index for column in times}
    # A column of text is offered too, so that asking for it names the cell that is no level.
    labelled = [
        index
        for index, label in enumerate(table.labels)
        if label and (_at(table.body[-1], index) or index - 1 in clocks)
    ]
    indices = sorted({*table.indices, *labelled} - clocks)
    filled = [index for index in indices if any(map(is_value, table.cells(index)))]

    sources = _sources(table, indices, filled)
    label_row = next((row for row in table.above if row[0].lower() in keys.LABEL), [])
    own_labels = _one_each(filled, table.preamble.texts(keys.LABEL)) or dict(enumerate(label_row))
    stated = [unit for unit in table.preamble.texts(keys.VOLT_UNIT) if volt_unit(unit)]
    units = dict.fromkeys(filled, stated[0]) if len(set(stated)) == 1 else _one_each(filled, stated)

    columns = []
    for index in indices:
        name, *aliases = _names(table, index, sources.get(index, ""), own_labels.get(index, ""))
        volts = table.volts(index) or volt_unit(units.get(index, ""))
        if volts is None and _have_units(table.cells(index)[:1]):
            volts = 1.0
        column = Column(index, name, tuple(aliases), volts, _time_of(index, times))
        columns.append(column if volts else _with_radix(column, table))
    return _told_apart(columns, table)


def _with_radix(column: Column, table: Table) -> Column:
    stated = _at(table.radixes, column.index)
    _, bits = bus_in(column.name) or ("", range(0))
    radix = radix_of(table.cells(column.index), stated, len(bits))
    is_digital = bool(stated) or radix != 10 or table.from_analyser
    return replace(column, radix=radix, is_digital=is_digital)


def _told_apart(columns: list[Column], table: Table) -> list[Column]:
    """Columns that share a title are named by a row above it, or else by their places."""
    counts = Counter(column.name for column in columns)
    shared = [column.index for column in columns if counts[column.name] > 1]
    names = [f"column {index + 1}" for index in shared]
    for row in table.above[-_HEADER_ROWS:]:
        cells = [_at(row, index) for index in shared]
        if len(set(cells) - set(counts)) == len(cells) and all(map(_is_name, cells)):
            names = cells
    renamed = dict(zip(shared, names, strict=True))
    return [
        replace(column, name=renamed[column.index], aliases=(column.name, *column.aliases))
        if column.index in renamed
        else column
        for column in columns
    ]


def _is_name(cell: str) -> bool:
    return bool(cell) and not is_value(cell) and not volt_unit(cell)


def _is_named_time(table: Table, index: int) -> bool:
    label = table.label(index)
    if keys.is_setting(label) and index not in table.indices:
        return False
    if is_time_label(label) or time_unit(table.unit(index)):
        return True
    # A logic channel may be called `x` or `sample` too.
    is_likely = time_unit(split_label(label)[1]) or _MAYBE_TIME.fullmatch(label)
    return bool(is_likely or _COUNT.fullmatch(label)) and _rises(table.cells(index))


def _sources(table: Table, indices: list[int], filled: list[int]) -> dict[int, str]:
    """The names that channels have elsewhere than in the header."""
    if table.listed and not set(table.listed) <= set(table.labels):
        return dict(zip(indices, table.listed, strict=False))
    headings = (row for row in table.above if not row[0] and not any(map(is_value, row)))
    heading = [] if table.labels else [cell for cell in next(headings, []) if cell]
    return (
        _one_each(filled, table.preamble.texts(keys.SOURCE))
        or _one_each(filled, table.preamble.channel_names)
        or _one_each(filled, heading)
    )


def _one_each(indices: list[int], values: Sequence[str]) -> dict[int, str]:
    return dict(zip(indices, values, strict=True)) if len(values) == len(indices) else {}


def _names(table: Table, index: int, source: str, own_label: str) -> list[str]:
    """All that a channel may be called, the best first."""
    label = table.label(index)
    name, _ = split_label(label)
    is_nameless = name.lower() in _NAMELESS or volt_unit(name) or table.listed
    names = [source, name] if is_nameless else [name, source]
    names += [label, own_label, table.unit(index), f"column {index + 1}"]
    names += re.findall(r"^[VX]\((.*)\)$", name)
    # An FPGA's analyser gives a signal's place in the design too, as in `top/scl[0:0]`.
    names += re.findall(r"(?:^|[/|])([^/|]+?)(?:~reg0|\[0:0\])?$", name)
    return list(dict.fromkeys(filter(None, names)))


def _have_units(cells: Row) -> bool:
    """The last letter of a hexadecimal `1F` or `10h` is no unit."""
    units = (quantity[1] for quantity in map(number_and_unit, cells) if quantity)
    return any(time_unit(unit) or volt_unit(unit) for unit in units)


def _time_of(index: int, times: list[TimeColumn]) -> TimeColumn | None:
    """The nearest on the left. A true time is better than a count of samples."""
    best = [column for column in times if column.counts is not Counts.SAMPLES] or times
    on_the_left = [column for column in best if column.index < index]
    return on_the_left[-1] if on_the_left else next(iter(best), None)


def _describe(table: Table, index: int) -> TimeColumn:
    label, unit, cells = table.label(index), table.unit(index), table.cells(index)
    title = label or f"column {index + 1}"
    if stated := time_unit(split_label(label)[1]) or time_unit(unit) or time_unit(label):
        return TimeColumn(index, title, Counts.TIME, stated)
    if any(map(is_clock, cells)) or _have_units(cells):
        return TimeColumn(index, title, Counts.TIME)

    numbers = [float(quantity[0]) for quantity in map(number_and_unit, cells) if quantity]
    steps = [later - earlier for earlier, later in pairwise(numbers) if later > earlier]
    if all(number.is_integer() for number in numbers):
        is_named = _COUNT.fullmatch(label) or _COUNT.fullmatch(unit) or "sample" in label.lower()
        if is_named or (set(steps) == {1} and not _TIME.match(label)):
            return TimeColumn(index, title, Counts.SAMPLES)

    step, period = min(steps, default=0), table.preamble.period()
    if period and step and 0.5 < Fraction(min(step, 1e9)) * SECOND / period < 2:
        return TimeColumn(index, title, Counts.TIME)
    if stated := next(filter(None, map(time_unit, table.preamble.texts(keys.TIME_UNIT))), None):
        return TimeColumn(index, title, Counts.TIME, stated)
    has_other_unit = re.search(r"[(\[]", label) and "channel" not in label.lower()
    if step < _LONGEST_STEP_IN_SECONDS and not has_other_unit and not unit:
        return TimeColumn(index, title, Counts.PROBABLY_SECONDS)
    return TimeColumn(index, title, Counts.UNKNOWN_UNITS)


def _rises(cells: Row) -> bool:
    """Whether the values climb from row to row, as no logic level or steady voltage does."""
    if cells and all(map(is_clock, cells)):
        return True
    quantities = [quantity for quantity in map(number_and_unit, cells) if quantity]
    numbers = [
        float(number) * float(time_unit(unit) or 1) if unit else float(number)
        for number, unit in quantities
    ]
    if set(numbers) <= {0, 1}:
        return False
    rises = sum(later > earlier for earlier, later in pairwise(numbers))
    return rises > 0 and rises >= _MOSTLY * (len(numbers) - 1)


def _numbers_rows(cells: Row) -> bool:
    return all(map(str.isdecimal, cells)) and _rises(cells)


def _falls(cells: Row) -> bool:
    numbers = [quantity[0] for quantity in map(number_and_unit, cells) if quantity]
    return len(set(numbers)) > 1 and numbers == sorted(numbers, reverse=True)


def _at(row: Row, index: int) -> str:
    return row[index] if index < len(row) else ""
