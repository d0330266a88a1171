"""Check what a caller says about a capture, and put it in the readers' terms."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from os import PathLike
from pathlib import Path

from ledgen._common.quantity import SECONDS, VOLTS, parse_quantity
from ledgen._common.units import SECOND, parse_rate

from .matching import CHIP_PINS, NO_CLUES, PinClues, pin_called
from .readers.common import ReadOptions

Files = str | PathLike[str] | Sequence[str | PathLike[str]]
Threshold = float | str | Mapping[str, float | str]

EVERY_PIN = "*"
_MOST_VOLTS = 1e6


def paths_of(files: Files) -> list[Path]:
    paths = [Path(files)] if isinstance(files, str | PathLike) else [Path(file) for file in files]
    if not paths:
        raise ValueError("there is no file to check; give one, or one for each channel")
    for index, path in enumerate(paths):
        if path in paths[:index]:
            raise ValueError(f"{path} is given twice; give each file once")
    return paths


def options_of(
    channels: Mapping[str, str] | None,
    sample_rate: float | str | None = None,
    timescale: float | str | None = None,
    threshold: Threshold | None = None,
    clues: PinClues = NO_CLUES,
) -> ReadOptions:
    if not isinstance(channels, Mapping | None):
        raise ValueError(
            f"channels must map pins to channels, as {{'scl': 'D0'}}, not {channels!r}"
        )
    return ReadOptions(
        channels=channels or {},
        sample_rate=None if sample_rate is None else parse_rate(sample_rate),
        timescale=None if timescale is None else _picoseconds(timescale),
        thresholds={} if threshold is None else _thresholds(threshold, clues),
    )


def _picoseconds(timescale: float | str) -> Fraction:
    try:
        seconds = parse_quantity(str(timescale), SECONDS)
    except ValueError:
        seconds = math.nan
    if not 1e-15 <= seconds <= 100:
        raise ValueError(
            f"{timescale!r} is not a timescale; give one from 1 fs to 100 s, such as 1ns"
        )
    return Fraction(repr(seconds)) * SECOND


def _thresholds(threshold: Threshold, clues: PinClues) -> dict[str, float]:
    given = dict(threshold) if isinstance(threshold, Mapping) else {EVERY_PIN: threshold}
    volts = dict.fromkeys(CHIP_PINS, _volts(given.pop(EVERY_PIN))) if EVERY_PIN in given else {}
    return volts | {pin_called(pin, clues): _volts(value) for pin, value in given.items()}


def _volts(threshold: float | str) -> float:
    volts = parse_quantity(str(threshold), VOLTS, "threshold")
    if not abs(volts) < _MOST_VOLTS:
        raise ValueError(f"{threshold!r} is not a threshold; give volts, such as 1.65")
    return volts
