"""Value change dumps (IEEE 1364), from simulators and from sigrok.

pyvcd's tokenizer takes longer over a large file than the whole check may, hence this one.
"""

import re
from array import array
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import TextIO

import numpy as np

from ledgen._common.units import SECOND, parse_rate

from ..capture import OVERFLOW, OVERFLOW_TEXT, Assurance
from ..matching import FileChannel
from ..signal import HIGH, LOW, UNKNOWN, Times
from . import limits
from .common import (
    DAMAGED,
    FLOATING,
    Changes,
    FileTracks,
    ReadOptions,
    blocks_of_lines,
    sample_times,
    tick_times,
)

_LEVELS = {
    **dict.fromkeys("0lL", LOW),
    **dict.fromkeys("1hH", HIGH),
    **dict.fromkeys("xXuUwW-", UNKNOWN),
    **dict.fromkeys("zZ", FLOATING),
}
_UNITS = ("s", "ms", "us", "ns", "ps", "fs")
_NOT_LOGIC = ("real", "realtime", "string", "event", "parameter")
_BOUNDS = re.compile(r" ?\[(-?\d{1,9}):(-?\d{1,9})\]$")
_MAX_TICK = 2**63 - 1
_MAX_TIME_CHARACTERS = 40
_MAX_WIDTH_DIGITS = 9


class _Track:
    """The changes of one bit."""

    def __init__(self, channel: FileChannel) -> None:
        self.code, self.bit = channel.code, channel.position
        self.ticks = array("q")
        self.levels = bytearray()


class VcdReader:
    def __init__(self, text: TextIO, options: ReadOptions) -> None:
        self.channels: list[FileChannel] = []
        self._options = options
        self._timescale = ""
        self._sample_rate: int | None = None
        self._overflowed = False
        self._assurances: frozenset[Assurance] = frozenset()
        self._codes: set[str] = set()
        self._tracks: list[_Track] = []
        self._first: int | None = None
        self._now = 0
        self._ends_in_a_line = False
        self._is_cut = False
        self._tokens = chain.from_iterable(self._blocks_of_tokens(text))
        self._read_header()

    def read(self, wanted: Sequence[FileChannel]) -> FileTracks:
        tick, notes = self._tick()
        self._tracks = [_Track(channel) for channel in wanted]
        try:
            self._read_changes()
        except ValueError:
            if not self._ends_in_a_line:
                raise
            self._is_cut = True
        if self._first is None:
            raise ValueError(f"the VCD has a header but no times; {DAMAGED}")
        if self._overflowed:
            notes[OVERFLOW] = OVERFLOW_TEXT
        if self._is_cut:
            notes["cut_short"] = "the file is cut short in its last line; the rest is judged"

        start, end = self._times(np.array([self._first, self._now]), tick).tolist()
        tracks = [
            Changes(
                self._times(np.frombuffer(track.ticks, np.int64), tick),
                np.frombuffer(track.levels, np.uint8),
            )
            for track in self._tracks
        ]
        rate = self._options.sample_rate or self._sample_rate
        return FileTracks("VCD", tracks, start, end, rate, notes, assurances=self._assurances)

    def _blocks_of_tokens(self, text: TextIO) -> Iterator[list[str]]:
        for block in blocks_of_lines(text):
            tokens = block.split()
            last = None if block[-1].isspace() else tokens.pop()
            yield tokens
            limits.check_changes(sum(len(track.levels) for track in self._tracks))
            if last:
                # Only the file's very last token has no space after it.
                self._ends_in_a_line = True
                self._is_cut = self._may_be_longer(last)
                yield [] if self._is_cut else [last]

    def _may_be_longer(self, token: str) -> bool:
        """Whether this could be the start of a change of another signal."""
        if token[0] in "#$":
            return False
        starts = (token, token[1:]) if token[0] in _LEVELS else (token,)
        return any(code.startswith(s) and code != s for code in self._codes for s in starts)

    def _read_header(self) -> None:
        scopes = [""]
        characters = 0
        for count, keyword in enumerate(self._tokens):
            if not keyword.startswith("$"):
                continue
            words = self._until_end(keyword)
            match keyword:
                case "$enddefinitions":
                    return
                case "$timescale":
                    self._timescale = "".join(words)
                case "$scope":
                    scopes.append(_inner_scope(scopes[-1], " ".join(words[1:])))
                case "$upscope" if len(scopes) > 1:
                    scopes.pop()
                case "$var":
                    self._declare(words, scopes[-1])
                case "$version" if words == ["ledgen", "capture"]:
                    self._assurances = frozenset({Assurance.UNLOCKED})  # earlier ones list none
                case "$comment" if words[:2] == ["ledgen", "assures:"]:
                    self._assurances = frozenset(each for each in Assurance if each in words)
                case "$comment":
                    if stated := re.match(r"Acquisition with .* at (.*Hz)", " ".join(words[:20])):
                        self._sample_rate = parse_rate(stated[1])
                    self._overflowed |= words[:2] == ["ledgen", f"{OVERFLOW}:"]
            characters += len(scopes[-1]) if keyword == "$scope" else sum(map(len, words))
            limits.check_header(count, characters)
        raise ValueError(f"the VCD header has no $enddefinitions; {DAMAGED}")

    def _until_end(self, keyword: str) -> list[str]:
        words: list[str] = []
        for token in self._tokens:
            if token == "$end":
                return words
            words.append(token)
            if len(words) > limits.MAX_LINE_CHARACTERS:
                break
        raise ValueError(f"{keyword[:20]!r} has no $end; {DAMAGED}")

    def _declare(self, words: list[str], scope: str) -> None:
        if len(words) < 4 or not words[1].isdecimal() or len(words[1]) > _MAX_WIDTH_DIGITS:
            raise ValueError(f"'$var {' '.join(words)[:60]}' is not a declaration; {DAMAGED}")
        kind, width, code = words[0], int(words[1]), words[2]
        self._codes.add(code)
        if kind in _NOT_LOGIC or not width:
            return
        name = " ".join(words[3:]).removeprefix("\\")
        first, step = 0, 1
        if bounds := _BOUNDS.search(name):
            name, first = name[: bounds.start()], int(bounds[2])
            step = 1 if int(bounds[1]) >= first else -1
        bits = range(first, first + step * width, step) if width > 1 else None
        self.channels.append(FileChannel(name, 0, scope, code, bits))

    def _read_changes(self) -> None:
        """Fill the tracks, and keep the first and the last tick."""
        tokens, codes = self._tokens, self._codes
        wanted: dict[str, list[_Track]] = {}
        for track in self._tracks:
            wanted.setdefault(track.code, []).append(track)
        # Nearly every token is a time or one of these, so one lookup settles it.
        scalars = {
            symbol + track.code: (track.ticks.append, track.levels.append, level)
            for track in self._tracks
            for symbol, level in _LEVELS.items()
            if track.bit == 0
        }

        now = 0
        for token in tokens:
            if scalar := scalars.get(token):
                add_tick, add_level, level = scalar
                add_tick(now)
                add_level(level)
            elif token[0] == "#":
                digits = token[1:]
                is_plain = digits.isdecimal() and len(digits) < _MAX_TIME_CHARACTERS
                tick = int(digits) if is_plain else _decimal_tick(token)
                if not now <= tick <= _MAX_TICK:
                    raise ValueError(f"the time {token} cannot follow #{now}; {DAMAGED}")
                if self._first is None:
                    self._first = 0 if any(track.levels for track in self._tracks) else tick
                self._now = now = tick
            elif token[0] in "bBrRsS":
                code = next(tokens, "")
                if code not in codes:
                    raise ValueError(
                        f"{token[:20]!r} at #{now} is for no declared signal; {DAMAGED}"
                    )
                for track in wanted.get(code, ()):
                    level = _bit_of(token[1:], track.bit)
                    if not track.levels or level != track.levels[-1]:
                        track.ticks.append(now)
                        track.levels.append(level)
            elif token == "$comment":
                self._until_end(token)
            elif token[0] != "$" and not (token[0] in _LEVELS and token[1:] in codes):
                raise ValueError(f"{token[:20]!r} at #{now} is not a value change; {DAMAGED}")

    def _tick(self) -> tuple[Fraction, dict[str, str]]:
        """The picoseconds in a tick, and a note if they are in doubt."""
        if self._options.timescale:
            return self._options.timescale, {}
        if not self._timescale:
            raise ValueError("the VCD has no $timescale; give one, as in --timescale 1ns")
        match = re.fullmatch(r"([1-9]\d{0,5}(?:\.\d{1,6})?)([munpf]?s)", self._timescale.lower())
        if not match:
            raise ValueError(
                f"the $timescale {self._timescale[:20]!r} is not valid; "
                "give the right one, as in --timescale 1ns"
            )
        tick = Fraction(match[1]) * Fraction(SECOND, 1000 ** _UNITS.index(match[2]))
        if tick != SECOND:
            return tick, {}
        return tick, {
            "default_timescale": "the timescale is 1 s, which is Icarus Verilog's default for a "
            "design with no `timescale, so every time may be far too long; add one to the "
            "design, or give the unit that you meant, as in --timescale 1ns"
        }

    def _times(self, ticks: Times, tick: Fraction) -> Times:
        limits.check_time(self._now * tick)
        if rate := self._sample_rate:
            # sigrok rounds each sample's time to the timescale; this undoes that.
            samples = np.rint(ticks * float(tick * rate / SECOND)).astype(np.int64)
            return sample_times(samples, rate)
        return tick_times(ticks, tick)


def _inner_scope(outer: str, name: str) -> str:
    scope = f"{outer}.{name}" if outer else name
    if len(scope) > limits.MAX_SCOPE_CHARACTERS:
        raise ValueError(
            f"a scope's full name has over {limits.MAX_SCOPE_CHARACTERS:,} characters; {DAMAGED}"
        )
    return scope


def _decimal_tick(token: str) -> int:
    """Migen writes whole times as `#5.0`."""
    if len(token) < _MAX_TIME_CHARACTERS and (whole := re.fullmatch(r"#(\d+)\.0*", token)):
        return int(whole[1])
    raise ValueError(f"{token[:20]!r} is not a time; {DAMAGED}")


def _bit_of(digits: str, bit: int) -> int:
    if bit < len(digits):
        return _LEVELS.get(digits[-1 - bit], UNKNOWN)
    # A short value is extended with zeros, or with its leading x or z.
    leading = _LEVELS.get(digits[:1], UNKNOWN)
    return LOW if leading == HIGH else leading
