"""Read a capture from one file, or from a file for each channel."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ledgen._common.units import SECOND
from ledgen_gateware.spec.pins import PINS, Direction

from ..analog import AnalogTrace
from ..capture import Capture, Note
from ..matching import FileChannel, MatchedChannel, PinClues, match_pins
from ..signal import HIGH, LOW, UNKNOWN, Signal
from . import limits
from .common import Changes, FileTracks, Reader, ReadOptions, Samples
from .edges import find_edges
from .formats import open_reader

_PULLED_UP = {
    pin.name for pin in PINS if pin.direction is Direction.OPEN_DRAIN or pin.name.endswith("_n")
}


def read_capture(paths: Sequence[Path], options: ReadOptions, clues: PinClues) -> Capture:
    """Raise `ValueError`, with the file, the cause and the cure, if it cannot be read."""
    with ExitStack() as stack:
        readers = _open_readers(paths, options, stack)
        with naming(paths):
            matches, notes = match_pins(_all_channels(paths, readers), options.channels, clues)

        read_files: list[tuple[list[str], FileTracks]] = []
        for path, reader in zip(paths, readers, strict=True):
            file = str(path) if len(paths) > 1 else ""
            pins = [pin for pin, match in matches.items() if match.channel.file == file]
            with naming([path]):
                if not pins:
                    raise ValueError(
                        "none of its channels is taken for a pin; "
                        "add --map PIN=CHANNEL, or leave the file out"
                    )
                read_files.append((pins, reader.read([matches[pin].channel for pin in pins])))
                _check_size([tracks for _, tracks in read_files])
    with naming(paths):
        return _assemble(matches, read_files, list(notes.items()), options)


def channel_names(paths: Sequence[Path], options: ReadOptions, most: int) -> list[str]:
    """What a pin can be mapped to, with each bit of a bus by itself. It reads only the headers."""
    with ExitStack() as stack:
        channels = _all_channels(paths, _open_readers(paths, options, stack))
    wires = (channel.path for channel in channels if not channel.bits)
    bits = (
        channel._replace(name=f"{channel.name}[{bit}]", bits=None).path
        for channel in channels
        for bit in channel.bits or ()
    )
    return list(islice(chain(wires, bits), most))


def _open_readers(paths: Sequence[Path], options: ReadOptions, stack: ExitStack) -> list[Reader]:
    readers = []
    for path in paths:
        with naming([path]):
            readers.append(open_reader(path, options, stack))
    return readers


@contextmanager
def naming(paths: Sequence[Path]) -> Iterator[None]:
    """Turn whatever is wrong with these files into a `ValueError` that names them."""
    names = ", ".join(map(str, paths))
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{names}: {error}") from None
    except OSError as error:
        cause = error.strerror or error
        raise ValueError(f"{names}: cannot be read ({cause}); check the path") from None
    except MemoryError:
        raise ValueError(
            f"{names}: there is not enough memory to judge it; export a shorter part of the capture"
        ) from None


def _all_channels(paths: Sequence[Path], readers: Sequence[Reader]) -> list[FileChannel]:
    channels = []
    for path, reader in zip(paths, readers, strict=True):
        own = reader.channels
        if len(own) == 1:
            names = (*own[0].aliases, str(path), path.name, path.name.partition(".")[0])
            own = [own[0]._replace(aliases=names)]
        if len(paths) > 1:
            own = [channel._replace(file=str(path)) for channel in own]
        channels += own
    return channels


def _check_size(read_files: Sequence[FileTracks]) -> None:
    tracks = [track for file in read_files for track in file.tracks]
    limits.check_analog_samples(sum(len(t.times) for t in tracks if isinstance(t, Samples)))


def _assemble(
    matches: Mapping[str, MatchedChannel],
    read_files: list[tuple[list[str], FileTracks]],
    notes: list[tuple[str, str]],
    options: ReadOptions,
) -> Capture:
    files = _on_one_axis([tracks for _, tracks in read_files])
    start, end = min(file.start for file in files), max(file.end for file in files)
    if len(files) > 1:
        notes.append(("several_files", "the files are taken to share one time axis"))

    signals: dict[str, Signal] = {}
    traces: dict[str, AnalogTrace] = {}
    for (pins, _), file in zip(read_files, files, strict=True):
        notes += file.notes.items()
        for pin, track in zip(pins, file.tracks, strict=True):
            inverted = matches[pin].inverted
            if isinstance(track, Samples):
                track, trace, remarks = find_edges(pin, track, options.thresholds.get(pin))
                notes += remarks.items()
                if trace:
                    traces[pin] = replace(trace, inverted=inverted)
            times, levels = _at_the_pin(track, pin, inverted)
            if file.end < end:
                times, levels = np.append(times, file.end), np.append(levels, np.uint8(UNKNOWN))
            signals[pin] = Signal.from_changes(times, levels, start, end)
            limits.check_changes(sum(len(signal.changes) for signal in signals.values()))

    if options.thresholds and not any(isinstance(t, Samples) for f in files for t in f.tracks):
        notes.append(("threshold_unused", "--threshold is not used, since no pin is in volts"))
    return Capture(
        format=" and ".join(dict.fromkeys(file.format for file in files)),
        signals={pin: signals[pin] for pin in matches},
        channels={pin: str(match) for pin, match in matches.items()},
        start=start,
        end=end,
        sample_rate=min((file.sample_rate for file in files if file.sample_rate), default=None),
        notes=tuple(Note(start / SECOND, "capture", *note, 1) for note in dict.fromkeys(notes)),
        traces=traces,
        assurances=frozenset.intersection(*(file.assurances for file in files)),
    )


def _on_one_axis(files: list[FileTracks]) -> list[FileTracks]:
    """Count every file's times from the zero of the first."""
    starts = [file.origin + file.start for file in files]
    ends = [file.origin + file.end for file in files]
    if max(starts) > min(ends):
        raise ValueError("their times do not overlap; give the files of one acquisition")
    return [_delayed(file, file.origin - files[0].origin) for file in files]


def _delayed(file: FileTracks, delay: int) -> FileTracks:
    if not delay:
        return file
    limits.check_time(max(abs(file.start + delay), abs(file.end + delay)))
    tracks = [track._replace(times=track.times + delay) for track in file.tracks]
    return replace(file, tracks=tracks, start=file.start + delay, end=file.end + delay)


def _at_the_pin(track: Changes, pin: str, inverted: bool) -> Changes:
    """What each recorded level (low, high, unknown, floating) says about the pin."""
    if inverted:
        meanings = [HIGH, LOW, UNKNOWN, UNKNOWN]
    else:
        meanings = [LOW, HIGH, UNKNOWN, HIGH if pin in _PULLED_UP else UNKNOWN]
    return Changes(track.times, np.array(meanings, np.uint8)[track.levels])
