"""Each chip's word, to be written over SIN."""

from functools import partial

import numpy as np

from ledgen._judge.observations import Fields
from ledgen._waveform.signal import HIGH, UNKNOWN, Levels, Signal, Times


def word_fields(clk: Signal, bits: Levels, clocks: Times, width: int) -> Fields:
    """Words are counted back from each latch. `clocks` has the number of clocks before each."""
    counts = np.diff(clocks, prepend=0) // width
    latch = np.repeat(np.arange(len(clocks)), counts)
    firsts = clocks[latch] - (np.cumsum(counts)[latch] - np.arange(len(latch))) * width
    words, is_unknown = np.zeros(len(firsts), np.int64), np.zeros(len(firsts), bool)
    for place in range(width):
        words = 2 * words + (bits[firsts + place] == HIGH)
        is_unknown |= bits[firsts + place] == UNKNOWN
    starts, ends = clk.rises[firsts], clk.rises[firsts + width - 1]
    half_clock = (clk.rises[firsts + 1] - starts) // 2
    values = np.where(is_unknown, -1, words)
    text = partial(_text, -(-width // 4))
    return Fields("sin", starts - half_clock, ends + half_clock, values, text)


def _text(digits: int, word: int) -> str:
    return "?" * digits if word < 0 else f"0x{word:0{digits}X}"
