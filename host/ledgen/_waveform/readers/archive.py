"""Captures in a ZIP archive of an INI file and raw samples: sigrok's .sr and DSView's .dsl."""

import lzma
import re
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import BinaryIO
from zipfile import BadZipFile, ZipFile, ZipInfo

import numpy as np

from ledgen._common.units import format_rate, parse_rate

from ..matching import FileChannel
from ..signal import Levels
from . import limits
from .common import (
    DAMAGED,
    Changes,
    FileTracks,
    Reader,
    ReadOptions,
    Samples,
    joined,
    require_rate,
    sample_times,
)

_BLOCK_SAMPLES = 1 << 18
_MAX_SAMPLE_BYTES = 32
_WORD_SAMPLES = 64
_SLOWEST_LIKELY_RATE = 1000
_ANALOG = "analog"


class ArchiveReader:
    def __init__(self, file: BinaryIO, options: ReadOptions) -> None:
        with _unpacking():
            self._inner = _open_archive(ZipFile(file), options)
        counts = Counter(channel.name for channel in self._inner.channels)
        self.channels = [
            channel._replace(name=f"{channel.name} #{number}", aliases=(channel.name,))
            if counts[channel.name] > 1
            else channel
            for number, channel in enumerate(self._inner.channels, 1)
        ]
        self._is_rate_given = options.sample_rate is not None

    def read(self, wanted: Sequence[FileChannel]) -> FileTracks:
        with _unpacking():
            recording = self._inner.read(wanted)
        rate = recording.sample_rate
        if rate and rate < _SLOWEST_LIKELY_RATE and not self._is_rate_given:
            recording.notes["slow_rate"] = (
                f"the file states a sample rate of only {format_rate(rate)}; "
                "if that is wrong, give --sample-rate"
            )
        return recording


class _Session:
    """sigrok keeps a word for each logic sample, and floats for each analogue channel."""

    def __init__(self, archive: ZipFile, options: ReadOptions) -> None:
        self._archive, self._options = archive, options
        self._device = _preamble(archive, "metadata", "device")
        self._width = _whole_number(self._device, "unitsize", default=1)
        logic = _numbered(self._device, "probe") if "capturefile" in self._device else {}
        if logic and not 1 <= self._width <= _MAX_SAMPLE_BYTES:
            raise ValueError(f"the metadata gives a sample size of {self._width} bytes; {DAMAGED}")
        self.channels = [
            FileChannel(name, number - 1)
            for number, name in logic.items()
            if 1 <= number <= 8 * self._width
        ]
        self.channels += [
            FileChannel(name, number, code=_ANALOG)
            for number, name in _numbered(self._device, _ANALOG).items()
            if name.casefold() not in map(str.casefold, logic.values())
        ]

    def read(self, wanted: Sequence[FileChannel]) -> FileTracks:
        rate = _rate(self._device, self._options)
        bits = [channel.position for channel in wanted if channel.code != _ANALOG]
        changes, length = self._read_logic(bits, rate) if bits else ({}, 0)
        analog = [channel.position for channel in wanted if channel.code == _ANALOG]
        samples = self._read_analog(analog, rate)
        tracks: list[Changes | Samples] = [
            samples[channel.position] if channel.code == _ANALOG else changes[channel.position]
            for channel in wanted
        ]
        length = max([length, *(len(each.volts) for each in samples.values())])
        return FileTracks("sigrok session", tracks, 0, _time_of(length, rate), rate)

    def _read_logic(self, bits: list[int], rate: int) -> tuple[dict[int, Changes], int]:
        # The old layout has one member, `logic-1`. The new one has `logic-1-1`, `logic-1-2`...
        members = _parts(self._archive, re.escape(self._device["capturefile"]), "-", first=1)
        finder = _ChangeFinder(rate)
        position = 0
        for block in _blocks(self._archive, members, self._width):
            for bit in bits:
                byte, shift = divmod(bit, 8)
                finder.add(bit, position, block[:, byte] & np.uint8(1 << shift))
            position += len(block)
        return {bit: finder.changes(bit) for bit in bits}, position

    def _read_analog(self, numbers: list[int], rate: int) -> dict[int, Samples]:
        parts = {n: _parts(self._archive, f"analog-1-{n}", "-", first=1) for n in numbers}
        limits.check_analog_samples(sum(m.file_size for each in parts.values() for m in each) // 4)
        samples = {}
        for number, members in parts.items():
            volts = np.concatenate(list(_blocks(self._archive, members, 4))).view("<f4").ravel()
            samples[number] = Samples(sample_times(np.arange(len(volts)), rate), volts)
        return samples


class _DsView:
    """DSView keeps a folder for each channel, with eight samples in each byte."""

    def __init__(self, archive: ZipFile, options: ReadOptions) -> None:
        self._archive, self._options = archive, options
        self._header = _preamble(archive, "header", "header")
        matches = (re.fullmatch(r"L-(\d{1,3})/0", name) for name in archive.namelist())
        folders = sorted({int(match[1]) for match in matches if match})
        if not folders:
            raise ValueError(
                "this DSView capture has no logic samples in a form that ledgen reads; "
                "in DSView, export it as CSV"
            )
        probes = _numbered(self._header, "probe")
        if not set(folders) <= set(probes):
            # Some versions number the probes from 0, and leave out the channels that were off.
            if len(folders) != len(probes):
                raise ValueError(f"the header's probes are not those with samples; {DAMAGED}")
            probes = dict(zip(folders, probes.values(), strict=True))
        self.channels = [FileChannel(probes[folder], folder) for folder in folders]

    def read(self, wanted: Sequence[FileChannel]) -> FileTracks:
        rate = _rate(self._header, self._options)
        length, notes = _whole_number(self._header, "total samples", default=0), {}
        # A range that is saved between two cursors keeps the whole capture's count.
        sizes = {sum(part.file_size for part in self._parts(each)) for each in self.channels}
        if len(sizes) == 1 and length - (held := 8 * sizes.pop()) >= _WORD_SAMPLES:
            notes["saved_range"] = (
                f"the file holds {held:,} of the capture's {length:,} samples, as when it is saved "
                "between two cursors; its times count from the first of them"
            )
            length = held
        limits.check_unpacked_size(length)
        finder = _ChangeFinder(rate)
        for channel in wanted:
            position = 0
            for block in _blocks(self._archive, self._parts(channel), 1):
                levels = np.unpackbits(block, bitorder="little")[: length - position]
                if not len(levels):
                    break
                finder.add(channel.position, position, levels)
                position += len(levels)
            # The stated count may end inside a 64-bit word that was never written.
            if not position or length - position >= _WORD_SAMPLES:
                raise ValueError(f"{channel.name!r} lacks some of its samples; {DAMAGED}")
        tracks = [finder.changes(channel.position) for channel in wanted]
        return FileTracks("DSView session", tracks, 0, _time_of(length, rate), rate, notes)

    def _parts(self, channel: FileChannel) -> list[ZipInfo]:
        return _parts(self._archive, f"L-{channel.position}", "/", first=0)


class _ChangeFinder:
    """Collects the changes of several channels from blocks of their samples."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._found: dict[int, list[Changes]] = {}
        self._count = 0

    def add(self, channel: int, position: int, samples: Levels) -> None:
        parts = self._found.setdefault(channel, [])
        changed = np.empty(len(samples), bool)
        changed[0] = not parts or bool(samples[0]) != parts[-1].levels[-1]
        np.not_equal(samples[1:], samples[:-1], out=changed[1:])
        if len(index := np.flatnonzero(changed)):
            levels = (samples[index] != 0).view(np.uint8)
            parts.append(Changes(sample_times(position + index, self._rate), levels))
            self._count += len(index)
            limits.check_changes(self._count - len(self._found))

    def changes(self, channel: int) -> Changes:
        return joined(self._found.pop(channel))


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    # zipfile raises RuntimeError for encryption and for unknown kinds of compression.
    except (
        BadZipFile,
        EOFError,
        OSError,
        OverflowError,
        RuntimeError,
        UnicodeError,
        lzma.LZMAError,
        zlib.error,
    ) as error:
        raise ValueError(f"the archive does not unpack ({error}); {DAMAGED}") from None


def _open_archive(archive: ZipFile, options: ReadOptions) -> Reader:
    names = archive.namelist()
    if "metadata" in names:
        return _Session(archive, options)
    if "header" in names:
        return _DsView(archive, options)
    if "meta.json" in names:
        raise ValueError("this is a Saleae .sal capture; in Logic 2, export the raw data as CSV")
    if "xl/workbook.xml" in names or "content.xml" in names:
        raise ValueError("this is a spreadsheet; save it as CSV")
    raise ValueError(
        "this ZIP archive is not a sigrok session or a DSView capture; "
        "unpack it, or export the capture as CSV"
    )


def _preamble(archive: ZipFile, member: str, section: str) -> dict[str, str]:
    """The first section whose name starts so. configparser would fold indented lines."""
    if archive.getinfo(member).file_size > limits.MAX_METADATA_BYTES:
        raise ValueError(f"the metadata is over {limits.MAX_METADATA_BYTES:,} bytes; {DAMAGED}")
    sections: dict[str, dict[str, str]] = {}
    current: dict[str, str] = {}
    for line in archive.read(member).decode("utf-8-sig", "replace").splitlines():
        key, equals, value = (part.strip() for part in line.partition("="))
        if equals:
            current[key.lower()] = value.replace("\\s", " ")
        elif key.startswith("["):
            current = sections.setdefault(key.strip("[]").lower(), {})
    for name, preamble in sections.items():
        if name.startswith(section):
            return preamble
    raise ValueError(f"the metadata has no [{section}] section; {DAMAGED}")


def _numbered(preamble: Mapping[str, str], stem: str) -> dict[int, str]:
    matches = (re.fullmatch(rf"{stem}(\d{{1,3}})", key) for key in preamble)
    named = {int(match[1]): preamble[match[0]] for match in matches if match}
    return {number: named[number] for number in sorted(named) if named[number]}


def _whole_number(preamble: Mapping[str, str], key: str, default: int) -> int:
    text = preamble.get(key, str(default))
    if not re.fullmatch(r"\d{1,18}", text):
        raise ValueError(f"the metadata gives {text[:20]!r} as {key}; {DAMAGED}")
    return int(text)


def _rate(preamble: Mapping[str, str], options: ReadOptions) -> int:
    stated = preamble.get("samplerate", "0")
    if options.sample_rate or stated in ("0", "0 Hz"):
        return require_rate(options.sample_rate)
    try:
        return parse_rate(stated)
    except ValueError:
        raise ValueError(
            f"the file gives {stated[:20]!r} as its sample rate; "
            "give the right one, as in --sample-rate 24MHz"
        ) from None


def _time_of(sample: int, rate: int) -> int:
    return int(sample_times(np.array([sample]), rate)[0])


def _parts(archive: ZipFile, stem: str, separator: str, first: int) -> list[ZipInfo]:
    pattern = re.compile(rf"{stem}(?:{separator}(\d{{1,9}}))?")
    numbered = {
        int(match[1] or first): member
        for member in archive.infolist()
        if (match := pattern.fullmatch(member.filename))
    }
    numbers = range(first, first + len(numbered))
    if missing := set(numbers) - set(numbered):
        raise ValueError(f"part {min(missing)} of the samples is missing; {DAMAGED}")
    limits.check_unpacked_size(sum(member.file_size for member in numbered.values()))
    return [numbered[number] for number in numbers]


def _blocks(archive: ZipFile, members: list[ZipInfo], width: int) -> Iterator[Levels]:
    """Blocks with a row of bytes for each sample. A sample may straddle two members."""
    data = rest = b""
    for member in members:
        with archive.open(member) as stream:
            while fresh := stream.read(_BLOCK_SAMPLES * width):
                data = rest + fresh
                whole = len(data) - len(data) % width
                rest = data[whole:]
                if whole:
                    yield np.frombuffer(data, np.uint8, whole).reshape(-1, width)
    if not data:
        raise ValueError(f"the session holds no samples; {DAMAGED}")
    if rest:
        raise ValueError(f"the last sample is incomplete; {DAMAGED}")
