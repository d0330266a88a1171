"""Find the table in a CSV from its content: where the samples start, and what each column is.

No maker has a reader of its own. The columns that hold numbers in the last of the opening rows
are the table. Its first row, its header and its row of units are then found from above.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from . import csv_preamble as keys
from .csv_cells import (
    SEPARATORS,
    is_blank,
    is_clock,
    is_comment,
    is_value,
    split_cells,
    split_label,
    time_unit,
    volt_unit,
)
from .csv_columns import (
    Column,
    Row,
    Table,
    TimeColumn,
    channel_columns,
    is_time_label,
    time_columns,
)
from .csv_packed import is_radix_row
from .csv_preamble import Preamble, is_setting

_OPENING_LINES = 1200
_TELLING_ROWS = 9
_ROWS_WITH_SETTINGS = 40
_MAX_COLUMNS = 4096
_SIGROK_CHANNELS = re.compile(r"\W{0,4}Channels \(\d+/\d+\):(.*)", re.IGNORECASE)
_ANALYSER = re.compile(r"logic analy[sz]er", re.IGNORECASE)
_DECODED = re.compile(
    r"packet id|analyzer name|decoded protocol|start_time\W+duration|address/data|missing ack"
    r"|parity error\W+framing error|^\W*id\W+time\[\w+\]\W+(\d+:)?\S+: "
    r"|^(\d+-\d+ )?(i[2²]c|spi)(-\d+)?: ",
    re.IGNORECASE,
)
_MAYBE_DECODED = re.compile(r"decoded|read/write|ack/nak", re.IGNORECASE)
"""A channel could have such a name too."""
_FILLER_UNITS = ("", "-", "sequence", "value", "ampl", "vol.", "logic")


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal_mark: str
    first_line: int
    """The number of the first line of samples, counted from 1."""
    widths: range
    """How many cells a row may have, not counting empty ones at its end."""
    columns: list[Column]
    times: list[TimeColumn]
    period: Fraction | None
    """The picoseconds between samples, if the file states them."""
    start: Fraction
    """When sample 0 was taken."""
    from_sigrok: bool


def find_layout(opening: str) -> Layout:
    """Raises `ValueError` if these first lines of a file hold no table of samples."""
    lines = opening.split("\n", _OPENING_LINES)[:_OPENING_LINES]
    numbered = {
        number: line
        for number, line in enumerate(lines, 1)
        if not is_blank(line) and not is_comment(line)
    }
    _refuse_decoded_bytes(list(numbered.values())[:_TELLING_ROWS])
    separator = _separator(list(numbered.values())[-_TELLING_ROWS:])
    rows = [split_cells(line, separator) for line in numbered.values()]
    if max(map(len, rows), default=0) > _MAX_COLUMNS:
        raise ValueError(f"a row has over {_MAX_COLUMNS} cells; export a row for each sample")

    listed = _sigrok_channels(lines)
    table = _table_columns(rows)
    radix_row = next((index for index, row in enumerate(rows[:-1]) if is_radix_row(row)), None)
    first = _first_row(rows, table, listed) if radix_row is None else radix_row + 1
    first_line = list(numbered)[first]
    above, body = rows[:first], rows[first:]
    radixes = [] if radix_row is None else above.pop()
    labels, units = _header(above, table)
    if not labels and not units and first_line > 1:
        labels = _commented_header(lines[first_line - 2], separator, table)
    if labels and not listed and table[-1] >= len(labels):
        raise ValueError(
            f"line {first_line} has more values than the header has names; if its decimal mark "
            "is a comma, export the file with semicolons between the cells"
        )

    on_top = [_setting_cells(line, separator) for line in lines[: first_line - 1]]
    preamble = Preamble([*_under_labels(labels, units, table), *on_top, *_beside(body, table)])
    from_analyser = any(_ANALYSER.search(line) for line in lines[: first_line - 1])
    parts = Table(table, above, labels, units, body, preamble, listed, radixes, from_analyser)
    times = time_columns(parts)
    # Channels with their own times may end in different rows.
    narrowest = 0 if len(times) > 1 else table[-1] + 1
    widest = max(len(labels), table[-1] + 1) if labels else max(map(len, body))
    return Layout(
        separator=separator,
        decimal_mark=_decimal_mark(body, table),
        first_line=first_line,
        widths=range(narrowest, widest + 1),
        columns=channel_columns(parts, times),
        times=times,
        period=preamble.period(),
        start=preamble.time(keys.START) or Fraction(0),
        from_sigrok=bool(listed),
    )


def _refuse_decoded_bytes(lines: Sequence[str]) -> None:
    has_bytes = any(re.search(r"(?i)0x[\da-f]|\b(start|write|read|ack)\b", x) for x in lines[1:])
    if any(map(_DECODED.search, lines)) or (has_bytes and _MAYBE_DECODED.search(lines[0])):
        raise ValueError(
            "this is an analyser's table of decoded bytes, which has no edges to judge; "
            "export the raw data of the channels instead"
        )


def _separator(lines: Sequence[str]) -> str:
    """The one that leaves the most values, and the fewest cells with a separator still in them."""

    def score(separator: str) -> int:
        cells = [cell for line in lines for cell in split_cells(line, separator)[:_MAX_COLUMNS]]
        values = [cell for cell in cells if is_value(cell)]
        unsplit = [cell for cell in cells if re.search(r"\d[,;\t|]", cell) and not is_value(cell)]
        return len(values) - 2 * len(unsplit)

    used = [each for each in SEPARATORS if any(each in line.strip() for line in lines)]
    return max(used or ",", key=score)


def _sigrok_channels(lines: Sequence[str]) -> list[str]:
    """sigrok usually labels every column "logic", and names them in a comment."""
    for line in lines:
        if channels := _SIGROK_CHANNELS.match(line):
            names = (name.strip('" ') for name in re.split(r"[,;\t|]", channels[1]))
            return [name for name in names if name]
    return []


def _table_columns(rows: Sequence[Row]) -> list[int]:
    telling = []
    for row in reversed(rows):
        if values := {index for index, cell in enumerate(row) if is_value(cell)}:
            telling.append(values)
        if len(telling) == _TELLING_ROWS:
            break
    found = sorted(set().union(*telling))
    table = [index for index in found if 2 * sum(index in row for row in telling) >= len(telling)]
    if not table:
        raise _no_table(rows)
    return table


def _no_table(rows: Sequence[Row]) -> ValueError:
    if any(is_time_label(cell) or cell == "logic" for row in rows[-2:] for cell in row):
        return ValueError("the CSV has a header but no rows; export the capture again")
    return ValueError(
        "this is neither a VCD, a sigrok session, nor a CSV with rows of levels or volts; "
        "export the capture as one of those"
    )


def _cells(row: Row, table: Sequence[int]) -> Row:
    return [row[index] if index < len(row) else "" for index in table]


def _first_row(rows: Sequence[Row], table: Sequence[int], listed: list[str]) -> int:
    def holds_samples(row: Row) -> bool:
        if table[0] == 1 and row[0] and not rows[-1][0]:
            return False  # A setting, with its value for each channel above that channel's column.
        cells = [cell for cell in _cells(row, table) if cell]
        return bool(cells) and all(map(is_value, cells)) and row != listed

    def holds_words(row: Row) -> bool:
        cells = _cells(row, table)
        return _is_timed_header(row, table) or (all(cells) and not any(map(is_value, cells)))

    # A lone number or date above the header is only a title.
    for first, row in enumerate(rows):
        is_headed = first > 0 and _is_timed_header(rows[first - 1], table)
        if holds_samples(row) and (is_headed or not any(map(holds_words, rows[first:][1:3]))):
            break
    else:
        raise _no_table(rows)

    # Damaged rows right under the header are samples too, and are reported as such.
    damaged = first
    while damaged and not _is_timed_header(rows[damaged - 1], table):
        damaged -= 1
        if not any(map(is_value, _cells(rows[damaged], table))):
            return first
    return damaged or first


def _is_timed_header(row: Row, table: Sequence[int]) -> bool:
    is_one_setting = len([cell for cell in row if cell]) == 1 and is_setting(row[0])
    if is_one_setting:
        return False
    return any(map(is_time_label, _cells(row, table))) and _could_be_names(row, table)


def _could_be_names(row: Row, table: Sequence[int]) -> bool:
    cells = _cells(row, table)
    is_number = [is_value(cell) and not re.fullmatch(r"\d\d?|[^\W\d]+", cell) for cell in cells]
    return any(cells) and not any(is_number) and not any(map(is_clock, cells))


def _header(above: Sequence[Row], table: Sequence[int]) -> tuple[Row, Row]:
    """The row of labels and the row of units. Either may be missing."""
    rows = list(above[-2:])
    units: Row = []
    if rows and _are_units(_cells(rows[-1], table), is_under_a_row=len(rows) > 1):
        units = rows.pop()
    if not rows or not _could_be_names(rows[-1], table):
        return [], units
    labels = rows[-1]
    if _is_timed_header(labels, table):
        return labels, units
    is_a_setting = labels[0].endswith(":") or is_setting(labels[0])
    is_a_title = len(labels) == 1 < len(table)
    is_beside = not any(_cells(labels, table))
    return [] if is_a_setting or is_a_title or is_beside else labels, units


def _are_units(cells: Row, is_under_a_row: bool) -> bool:
    """Before nothing but volts, the first cell may be a unit of time that ledgen does not know."""
    first, *others = cells
    if is_under_a_row and others and all(map(volt_unit, others)) and not is_time_label(first):
        return True
    return all(map(_is_unit, cells))


def _is_unit(cell: str) -> bool:
    name, unit = split_label(cell)
    is_plain = name.lower() in _FILLER_UNITS or (bool(unit) and not name)
    return is_plain or bool(time_unit(cell) or volt_unit(cell) or re.fullmatch(r"\(\w*\)", cell))


def _commented_header(line: str, separator: str, table: Sequence[int]) -> Row:
    """NumPy and gnuplot write the header as a comment."""
    labels = split_cells(line.lstrip("#%/; "), separator) if is_comment(line) else []
    return labels if len(labels) > table[-1] and _is_timed_header(labels, table) else []


def _setting_cells(line: str, separator: str) -> Row:
    return split_cells(line, "," if separator == " " else separator)


def _under_labels(labels: Row, units: Row, table: Sequence[int]) -> list[Row]:
    """Settings whose names are in the header, with their values in the row below."""
    pairs = enumerate(zip(labels, units, strict=False))
    return [list(pair) for index, pair in pairs if index not in table]


def _beside(body: Sequence[Row], table: Sequence[int]) -> list[Row]:
    """Each run of cells between the table's columns is a row of settings."""
    gaps = list(pairwise([-1, *table, _MAX_COLUMNS]))
    return [row[left + 1 : right] for row in body[:_ROWS_WITH_SETTINGS] for left, right in gaps]


def _decimal_mark(body: Sequence[Row], table: Sequence[int]) -> str:
    cells = [cell for row in body for cell in _cells(row, table)]
    commas = [cell for cell in cells if "," in cell]
    has_points = any("." in cell for cell in cells)
    is_sure = any(not re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", cell) for cell in commas)
    return "," if is_sure or (commas and not has_points and _has_no_integers(cells)) else "."


def _has_no_integers(cells: Sequence[str]) -> bool:
    """Beside 999, a cell such as 1,000 is more likely a thousand."""
    return not any(re.fullmatch(r"-?\d{2,3}", cell) for cell in cells)
