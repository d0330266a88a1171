"""When a chain takes its shift register into its outputs, for either kind of latch."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ledgen._judge.decoder import PinSignals
from ledgen._judge.observations import Observations
from ledgen._waveform.signal import HIGH, Signal, Times

from ..part import Part


class Latches(NamedTuple):
    opens: Times
    closes: Times
    clocks: Times
    """How many rises of CLK each has taken in."""
    are_tied: bool = False
    """LATCH is wired to CLK."""


def find_latches(part: Part, clk: Signal, latch: Signal, observed: Observations) -> Latches:
    clk_title, latch_title = part.pin("clk"), part.pin("latch")
    if not part.edge_latch:
        # It is transparent while LATCH is high, so it keeps what was shifted by the fall.
        opens, closes = latch.spans(HIGH)
        clocks = np.searchsorted(clk.rises, closes)
        observed.note(
            "transparent_latch",
            opens[clocks > np.searchsorted(clk.rises, opens, "right")],
            f"{clk_title} runs while {latch_title} is high, so the LEDs show the bits moving",
        )
        return Latches(opens, closes, clocks)

    rises = latch.rises
    if (
        len(rises) == len(clk.rises) > 1
        and (abs(rises - clk.rises) <= observed.sample_period).all()
    ):
        text = f"{latch_title} is tied to {clk_title}, so the LEDs are one bit behind"
        observed.note("tied_clocks", rises[:1], text)
        return Latches(rises, rises, np.arange(len(rises)), are_tied=True)
    return Latches(rises, rises, np.searchsorted(clk.rises, rises))


def note_special_mode(part: Part, pins: PinSignals, observed: Observations) -> None:
    rises = pins["clk"].rises
    if not part.special_mode or not {"blank", "latch"} <= pins.keys():
        return
    length = len(part.special_mode[0])
    if len(rises) < length:
        return
    matches = np.ones(len(rises) - length + 1, bool)
    for pin, bits in zip(("blank", "latch"), part.special_mode, strict=True):
        windows = sliding_window_view(pins[pin].at(rises), length)
        matches &= (windows == list(map(int, bits))).all(axis=1)
    second_hand = " (second-hand)" if "special_mode" in part.second_hand else ""
    observed.note(
        "special_mode",
        rises[: len(matches)][matches],
        f"{part.pin('blank')} and {part.pin('latch')} put the {part.name} in its special "
        f"mode{second_hand}, so what follows may not be LED data",
    )
