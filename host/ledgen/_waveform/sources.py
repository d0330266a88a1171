"""Loads a capture from files, or takes the one that the board has recorded."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Protocol, runtime_checkable

from .arguments import Files, paths_of
from .capture import Capture
from .matching import CHIP_PINS, PinClues, pin_called
from .readers import read_capture
from .readers.common import ReadOptions
from .signal import Signal


@runtime_checkable
class Recorded(Protocol):
    """What `board.capture` gives."""

    @property
    def waveform(self) -> Capture: ...


def names_of(source: Files | Recorded) -> list[Path]:
    """What a result or an error calls it."""
    return [Path("the board's capture")] if isinstance(source, Recorded) else paths_of(source)


def load_capture(source: Files | Recorded, options: ReadOptions, clues: PinClues) -> Capture:
    if not isinstance(source, Recorded):
        return read_capture(paths_of(source), options, clues)
    if options.sample_rate or options.timescale or options.thresholds:
        raise ValueError("the board's own capture takes no sample rate, timescale or threshold")
    return _chip_pins_of(source.waveform, options.channels, clues)


def _chip_pins_of(capture: Capture, channels: Mapping[str, str], clues: PinClues) -> Capture:
    """Only the signals that are chips' pins, by their own names or as `channels` says."""
    signals = {pin: signal for pin, signal in capture.signals.items() if pin in CHIP_PINS}
    sources = {pin: capture.channels[pin] for pin in signals}
    for given, channel in channels.items():
        pin, name = pin_called(given, clues), str(channel).removeprefix("~")
        if name not in capture.signals:
            raise ValueError(f"the capture has no {name}, only {', '.join(capture.signals)}")
        signal = capture.signals[name]
        inverted = Signal(signal.times, 1 - signal.levels, signal.end)
        signals[pin], sources[pin] = signal if name == channel else inverted, str(channel)
    if not signals:
        raise ValueError(
            f"the capture has none of the chips' pins, only {', '.join(capture.signals)}: "
            "say what is on each probe, as in channels={'scl': 'probe0'}"
        )
    return replace(capture, signals=signals, channels=sources)
