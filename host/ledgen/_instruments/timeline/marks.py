"""Turns marks into the table that the board reads."""

from collections.abc import Sequence

from ledgen._control.cue import Mark, format_cycles
from ledgen_gateware.spec import timeline

_LONGEST_GAP = timeline.MARK_RANGE_CYCLES // 2
"""Between two entries. Longer gaps are bridged by entries that make no pulse."""


def mark_table(marks: Sequence[Mark], loop: int | None) -> bytes:
    """The table as it is stored, to end with the memory. `marks` must be in order of time.

    Raises:
        ValueError: two pulses on `sync` would be too close.
    """
    entries = []
    previous = Mark(0)
    for mark in marks:
        if mark == previous:
            continue  # `sync` already pulses then
        neighbour = previous if previous.cycle else "the sync pulse at time zero"
        _check_spacing(mark, mark.cycle - previous.cycle, neighbour, "later")
        last_bridge = mark.cycle - timeline.MIN_SYNC_SPACING
        for cycle in range(previous.cycle + _LONGEST_GAP, last_bridge, _LONGEST_GAP):
            entries.append(timeline.mark_entry(cycle, pulse=False))
        entries.append(timeline.mark_entry(mark.cycle, pulse=True))
        previous = mark
    if loop:
        _check_spacing(previous, loop - previous.cycle, "the next lap's sync pulse", "earlier")
    entries.append(timeline.END_OF_MARKS)
    return b"".join(reversed(entries))


def _check_spacing(mark: Mark, cycles: int, neighbour: object, direction: str) -> None:
    if cycles < timeline.MIN_SYNC_SPACING:
        lacking = format_cycles(timeline.MIN_SYNC_SPACING - cycles)
        raise ValueError(
            f"{mark} is too close to {neighbour}: move it at least {lacking} {direction}"
        )
