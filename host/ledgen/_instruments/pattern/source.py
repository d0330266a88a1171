"""From what a caller gives to signals on the board's grid."""

from collections.abc import Collection, Iterable, Mapping
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from ledgen._common.units import CYCLE, SECOND, format_instant
from ledgen._common.values import flag, is_list
from ledgen._waveform.arguments import Files, options_of
from ledgen._waveform.capture import Capture
from ledgen._waveform.matching import PinClues, pin_called
from ledgen._waveform.signal import UNKNOWN, Signal
from ledgen._waveform.sources import Recorded, load_capture
from ledgen_gateware.spec.pattern import OUTPUTS
from ledgen_gateware.spec.ranges import number
from ledgen_gateware.spec.timeline import MAX_SECONDS
from ledgen_platforms.names import unknown

Source = Mapping[str, Iterable[tuple[float, int]]] | Files | Recorded | Capture

_OUTPUT_NAMES = [pin.name for pin in OUTPUTS]


class Gridded(NamedTuple):
    """Times are in picoseconds from the pattern's start. A pin is unknown until its first level."""

    signals: dict[str, Signal]
    moved: int
    """The furthest that an edge had to move."""
    flaws: list[str]
    """What cannot be played as it was given."""

    @property
    def end(self) -> int:
        return next(iter(self.signals.values())).end


def read_pattern(
    source: Source,
    clues: PinClues,
    *,
    pins: Collection[str] | None,
    channels: Mapping[str, str] | None,
) -> Gridded:
    flaws = []
    if isinstance(source, Mapping):
        if channels:
            raise ValueError("channels is for a capture: name the pins in the pattern itself")
        signals, start = _from_edges(source, clues), 0
    elif isinstance(source, Capture | Recorded) or _is_files(source):
        capture = (
            source
            if isinstance(source, Capture)
            else load_capture(source, options_of(channels), clues)
        )
        signals = {pin: each for pin, each in capture.signals.items() if pin in _OUTPUT_NAMES}
        start = capture.start
    else:
        raise ValueError(
            "a pattern must be a capture, a capture file, or a list of (seconds, level) for each "
            f"pin, as {{'ncp5612_cntl': [(0, 0), (1e-3, 1)]}}, not {source!r}"
        )

    signals = _chosen(signals, pins, clues)
    end = _to_grid(max(signal.end for signal in signals.values()) - start)
    if end > MAX_SECONDS * SECOND:
        raise ValueError(f"a pattern can last up to {MAX_SECONDS} s, not {end / SECOND:g} s")

    gridded, moved = {}, 0
    for pin, signal in signals.items():
        known = signal.levels != UNKNOWN
        given = Signal.from_changes(signal.times[known] - start, signal.levels[known], 0, end)
        times = _to_grid(given.times)
        gridded[pin] = Signal.from_changes(times, given.levels, 0, end)
        moved = max(moved, int(np.abs(times - given.times).max()))
        shares_step_with_next = np.diff(times[1:]) == 0
        merged = given.changes[:-1][shares_step_with_next]
        if len(merged):
            flaws.append(
                f"{pin} has a pulse at {format_instant(merged[0] / SECOND)} "
                "that is too short for the 20 ns grid, and would be lost"
            )
    return Gridded(gridded, moved, flaws)


def _is_files(source: object) -> bool:
    files = source if isinstance(source, list | tuple) else [source]
    return all(isinstance(file, str | PathLike) for file in files)


def _to_grid(time: Any) -> Any:
    return (time + CYCLE // 2) // CYCLE * CYCLE


def _output_called(given: object, clues: PinClues) -> str:
    name = str(given)
    try:
        name = pin_called(name, clues)
    except ValueError:
        raise unknown("output pin", name, _OUTPUT_NAMES) from None
    if name not in _OUTPUT_NAMES:
        raise ValueError(f"{name} is an input of the board: a pattern can only drive its outputs")
    return name


def _chosen(
    signals: dict[str, Signal], pins: Collection[str] | None, clues: PinClues
) -> dict[str, Signal]:
    signals = {pin: each for pin, each in signals.items() if (each.levels != UNKNOWN).any()}
    if pins is not None:
        if isinstance(pins, str) or not isinstance(pins, Collection):
            raise ValueError(f"pins must be a list such as ['ncp5612_cntl'], not {pins!r}")
        names = [_output_called(pin, clues) for pin in pins]
        if missing := [name for name in names if name not in signals]:
            raise ValueError(f"the pattern has no {missing[0]}, only {', '.join(signals)}")
        signals = {name: signals[name] for name in names}
    if not signals:
        raise ValueError(f"the pattern has none of the output pins: {', '.join(_OUTPUT_NAMES)}")
    return signals


def _from_edges(
    edges: Mapping[str, Iterable[tuple[float, int]]], clues: PinClues
) -> dict[str, Signal]:
    signals = {}
    for given, entries in edges.items():
        pin = _output_called(given, clues)
        if pin in signals:
            raise ValueError(f"{pin} is given twice, in different spellings: keep one")
        times, levels = _read_entries(pin, entries)
        signals[pin] = Signal.from_changes(
            np.array(times, np.int64), np.array(levels, np.uint8), 0, times[-1]
        )
    return signals


def _read_entries(pin: str, entries: Iterable[tuple[float, int]]) -> tuple[list[int], list[int]]:
    shape = f"{pin} needs a list of (seconds, level), such as [(0, 0), (1e-3, 1)]"
    if not isinstance(entries, Iterable):
        raise ValueError(f"{shape}, not {entries!r}")
    times: list[int] = []
    levels: list[int] = []
    for entry in entries:
        if not is_list(entry) or len(entry) != 2:
            raise ValueError(f"{shape}, and {entry!r} is no such pair")
        time = round(number(f"a time of {pin}", entry[0], 0, MAX_SECONDS, "s") * SECOND)
        level = flag(f"a level of {pin}", entry[1])
        if times and time < times[-1]:
            raise ValueError(f"{pin} goes back in time at {entry!r}: sort its list by time")
        times.append(time)
        levels.append(level)
    if not times:
        raise ValueError(f"{shape}, and its list is empty")
    return times, levels
