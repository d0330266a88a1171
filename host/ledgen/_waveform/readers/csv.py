"""CSV from logic analysers and oscilloscopes, with a row for each sample or for each change."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import TextIO

import numpy as np

from ledgen._common.units import SECOND

from ..matching import FileChannel
from ..signal import Times
from . import limits
from .common import (
    Changes,
    FileTracks,
    ReadOptions,
    Samples,
    blocks_of_lines,
    rate_of,
    require_rate,
    sample_times,
    tick_times,
)
from .csv_cells import is_blank, split_cells
from .csv_columns import Column, Counts, TimeColumn
from .csv_layout import find_layout
from .csv_packed import bus_in
from .csv_rows import Block, RowParser
from .csv_series import Series
from .grid import even_spacing, settle_rate, space_evenly


class CsvReader:
    def __init__(self, text: TextIO, options: ReadOptions) -> None:
        blocks = blocks_of_lines(text)
        opening = next(blocks, "")
        self._layout = layout = find_layout(opening)
        self._blocks = chain([opening.split("\n", layout.first_line - 1)[-1]], blocks)
        self._options = options
        self._notes: dict[str, str] = {}
        self.channels = [_channel(*each) for each in enumerate(layout.columns)]

    def read(self, wanted: Sequence[FileChannel]) -> FileTracks:
        layout = self._layout
        columns = [
            replace(layout.columns[int(channel.code)], bit=channel.position)
            if channel.code
            else layout.columns[channel.position]
            for channel in wanted
        ]
        clocks = list(dict.fromkeys(column.time for column in columns))
        units = {clock.index: self._unit(clock) for clock in clocks if clock}
        if any(map(self._counts_samples, clocks)):
            self._period()  # A missing rate is reported before the rows are read.

        parser = RowParser(layout, columns, units)
        groups = [Series(clock, [c for c in columns if c.time == clock]) for clock in clocks]
        for block in self._parsed(parser):
            for series in groups:
                series.add(block)
            limits.check_changes(sum(series.changes for series in groups))
            limits.check_analog_samples(sum(series.analog_samples for series in groups))

        tracks: dict[Column, Changes | Samples] = {}
        spans, rates = [], []
        for series in groups:
            times, period = self._times(series)
            span = int(times[0]), int(times[-1])
            if series.clock is None and not series.analog_samples:
                span = span[0], span[1] + round(self._period())
            spans.append(span)
            rates += [rate_of(period)] if period else []
            tracks |= series.tracks(times, parser.first_empty, is_even=period is not None)

        ordered = [tracks[column] for column in columns]
        rate = self._options.sample_rate or min(rates, default=None)
        if not rates:
            rate, ordered = self._on_their_grid(ordered, groups)
        start = min(*(span[0] for span in spans), *(int(track.times[0]) for track in ordered))
        end = max(*(span[1] for span in spans), *(int(track.times[-1]) for track in ordered))
        kind = "sigrok CSV" if layout.from_sigrok else "CSV"
        return FileTracks(kind, ordered, start, end, rate, self._notes, parser.origin)

    def _parsed(self, parser: RowParser) -> Iterator[Block]:
        """Every row, but for a last one that was cut short."""
        previous = ""
        for text in self._blocks:
            whole, newline, last = text.rpartition("\n")
            if newline:
                yield parser.parse(whole + newline)
                previous = whole.rpartition("\n")[2]
            if is_blank(last):
                continue
            try:
                block = None if self._may_be_cut(last, previous) else parser.parse(last + "\n")
            except ValueError:
                if not previous:
                    raise
                block = None
            if block:
                yield block
            else:
                self._notes["cut_short"] = (
                    "the file seems cut short in its last line; the rest is judged"
                )

    def _may_be_cut(self, line: str, previous: str) -> bool:
        """A number that has lost its last digits would still read, as a wrong one."""
        cells, before = (split_cells(each, self._layout.separator) for each in (line, previous))
        if len(cells) != len(before):
            return len(cells) < len(before) and any(before[len(cells) :])
        return len(cells[-1]) < len(before[-1]) and not before[-1].isalpha()

    def _counts_samples(self, clock: TimeColumn | None) -> bool:
        if clock is None or self._layout.from_sigrok:
            return True
        return clock.counts is Counts.SAMPLES and not self._options.timescale

    def _unit(self, clock: TimeColumn) -> Fraction:
        if clock.falls:
            self._notes["falling_times"] = (
                f"the times under {clock.label[:40]!r} fall while the rows' numbers rise, so the "
                "rows are read in their own order, and each time has its sign changed"
            )
        if self._counts_samples(clock):
            return Fraction(1)
        if self._options.timescale:
            return self._options.timescale
        if clock.counts is Counts.UNKNOWN_UNITS:
            raise ValueError(
                f"line {self._layout.first_line}: the times under {clock.label[:40]!r} have no "
                "unit that ledgen knows; give it, as in --timescale 1us"
            )
        if clock.counts is Counts.PROBABLY_SECONDS:
            self._notes["time_unit"] = (
                f"the times under {clock.label[:40]!r} name no unit, and are taken as seconds; "
                "if they are not, give --timescale"
            )
        return clock.unit

    def _period(self) -> Fraction:
        """The picoseconds from one sample to the next, where the rows do not tell."""
        if self._layout.period and not self._options.sample_rate:
            return self._layout.period
        return Fraction(SECOND, require_rate(self._options.sample_rate))

    def _times(self, series: Series) -> tuple[Times, Fraction | None]:
        """The time of each row that was kept, and the sample period if the rows show it."""
        layout, stamps = self._layout, series.stamps()
        if series.clock and layout.from_sigrok:
            period = self._period()
            return sample_times(_sigrok_samples(stamps, layout.period), rate_of(period)), period
        if self._counts_samples(series.clock):
            period = self._period()
            limits.check_time(layout.start)
            times = tick_times(stamps, period)
            times += round(layout.start)
            return times, period
        # A scope may save fewer rows than it took samples, so their spacing beats a stated rate.
        step = even_spacing(stamps) if series.has_every_row else None
        if step:
            space_evenly(stamps, step)
        return stamps, step

    def _on_their_grid(
        self, tracks: list[Changes | Samples], groups: Sequence[Series]
    ) -> tuple[int | None, list[Changes | Samples]]:
        stated = self._layout.period
        known = self._options.sample_rate or (rate_of(stated) if stated else None)
        logic = [track.times for track in tracks if isinstance(track, Changes)]
        evidence = np.concatenate([*logic, *(series.opening for series in groups)])
        rate, columns, notes = settle_rate(logic, evidence, known)
        self._notes |= notes
        settled = iter(columns)
        return rate, [
            track._replace(times=next(settled)) if isinstance(track, Changes) else track
            for track in tracks
        ]


def _channel(position: int, column: Column) -> FileChannel:
    """A bit of a column has the column's position as its `code`."""
    name, bits = bus_in(column.name) or (column.name, range(1))
    if len(bits) > 1 and not column.volts:
        return FileChannel(name, 0, code=str(position), bits=bits)
    return FileChannel(column.name, position, aliases=column.aliases, may_pack=not column.volts)


def _sigrok_samples(stamps: Times, stated_period: Fraction | None) -> Times:
    """Sample numbers, from a time column whose unit depends on the rate and is seldom named."""
    if stated_period is None:
        raise ValueError("sigrok's time column is void without a rate; export with time=false")
    if step := int(stamps[0]):
        # libsigrok 0.5 starts at one period and adds up that period, rounded down.
        return stamps // abs(step) - 1
    rate = rate_of(stated_period)
    units_per_second = next(1000**power for power in range(5) if 1000**power >= rate)
    return np.array(np.ceil(stamps * (rate / units_per_second) - 1e-6), np.int64)
