"""Between a part's words and the board's, which have 16 bits.

A chain that does not fill its last one is padded at the far end. Those zeros are shifted first, and
fall out of the last chip.
"""

import struct
from collections.abc import Sequence

from ledgen_gateware.spec.cat4016 import CHANNELS as BOARD_BITS
from ledgen_gateware.spec.cat4016 import MAX_CHIPS as MAX_BOARD_WORDS

_PACKERS = [struct.Struct(f">{count}H") for count in range(MAX_BOARD_WORDS + 1)]


def board_words(chips: int, bits: int) -> int:
    return -(-chips * bits // BOARD_BITS)


def chips_reached(known: int, bits: int, shifted_words: int) -> int:
    """The `known` length of the chain, unless a shift of so many of the board's words is longer."""
    if shifted_words <= board_words(known, bits):
        return known
    return shifted_words * BOARD_BITS // bits


def pack(words: Sequence[int], bits: int) -> bytes:
    """From a word for each chip, nearest first, to the bytes in the order of shifting."""
    if bits == BOARD_BITS:  # It is many times quicker.
        return _PACKERS[len(words)].pack(*reversed(words))
    chain = sum(word << bits * chip for chip, word in enumerate(words))
    return chain.to_bytes(2 * board_words(len(words), bits))


def unpack(shifted: bytes, bits: int) -> list[int]:
    """The word of each chip that those bytes fill, nearest first."""
    chain, mask = int.from_bytes(shifted), (1 << bits) - 1
    return [chain >> bits * chip & mask for chip in range(8 * len(shifted) // bits)]
