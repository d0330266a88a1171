"""Writes a capture as a VCD."""

from pathlib import Path

from ledgen._common.units import NS, format_rate
from ledgen_gateware.spec.clock import CLOCK_HZ

from .capture import Capture
from .signal import rows

_TICK_NS = 10
"""The coarsest that VCD allows for this grid. PulseView makes a sample of every tick."""


def write_vcd(path: Path, capture: Capture) -> None:
    """The first comment is the one in which sigrok states a sample rate."""
    count = len(capture.signals)
    codes = {name: chr(ord("a") + index) for index, name in enumerate(capture.signals)}
    lines = [
        "$version ledgen capture $end",
        f"$comment Acquisition with {count}/{count} channels at {format_rate(CLOCK_HZ)} $end",
        *(f"$comment ledgen {note.name}: {note.text} $end" for note in capture.notes),
        f"$comment ledgen assures: {' '.join(sorted(capture.assurances))} $end",
        f"$timescale {_TICK_NS} ns $end",
        "$scope module ledgen $end",
        *(f"$var wire 1 {code} {name} $end" for name, code in codes.items()),
        "$upscope $end",
        "$enddefinitions $end",
    ]

    changes: dict[int, list[str]] = {capture.end: []}
    for name, signal in capture.signals.items():
        for time, level in rows(signal.times, signal.levels):
            changes.setdefault(time, []).append(f"{level}{codes[name]}")
    for time in sorted(changes):
        lines += [f"#{time // (_TICK_NS * NS)}", *changes[time]]

    try:
        path.write_text("\n".join(lines) + "\n", encoding="ascii")
    except OSError as error:
        raise ValueError(
            f"cannot write {path} ({error.strerror}): "
            "name a file in a folder that exists and that you may write to"
        ) from None
