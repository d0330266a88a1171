"""From what a caller gives as a greyscale frame to the steps that show it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ledgen._common.values import is_default
from ledgen._control.steps import Step, step
from ledgen_gateware.spec import cat4016 as spec
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.ranges import number, whole

from .budget import budget_factor
from .engine_timing import DIMMING_PERIOD, EngineTiming
from .settings import CAT4016Settings
from .words import board_words

_LARGEST_FULL_SCALE = 1 << 32
_EIGHT_BIT_FULL = 0xFF


class FramePacker:
    """Holds the checked options of one `show` or `play`. A *code* is a channel's slots of light."""

    def __init__(
        self,
        chain: CAT4016Settings,
        gamma: float,
        depth: int,
        slot: float,
        full_scale: float | None,
        *,
        in_film: bool = False,
    ) -> None:
        self._gamma = number("gamma", gamma, 0.1, 10)
        self.depth = whole("depth", depth, 1, spec.MAX_DEPTH)
        self.slot = _slot_cycles(chain, slot)
        """In cycles."""
        if full_scale is not None:
            full_scale = number("full_scale", full_scale, 1, _LARGEST_FULL_SCALE)
        self._full_scale = full_scale
        self._chain = chain
        self._in_film = in_film
        self._full_code = (1 << self.depth) - 1
        self._has_warned = False

    def read(self, frame: ArrayLike, channels: int) -> NDArray[np.float64]:
        return _read_levels(frame, channels, self._full_scale, in_film=self._in_film)

    def to_codes(self, levels: NDArray[np.float64], lit: int) -> NDArray[np.uint16]:
        """At the brightness `lit`, and within the budget. Only the first dimming is warned of."""
        codes = _to_codes(levels**self._gamma * (lit / DIMMING_PERIOD), self.depth)
        what = "it, like any later frame over the budget," if self._in_film else "it"
        full_channels = int(codes.sum()) / self._full_code
        factor = budget_factor(self._chain, full_channels, None if self._has_warned else what)
        if factor < 1:
            self._has_warned = True
            codes = _scale_down(codes, factor)
        return codes

    def to_steps(self, codes: NDArray[np.uint16], length: int) -> list[Step]:
        """The loads for a chain of `length` chips, and last of all the show."""
        size = board_words(length, self._chain.datasheet.bits)
        loads = [
            step(commands.GREYSCALE_LOAD, words.rjust(2 * size, b"\0"), plane=plane)
            for plane, words in enumerate(_to_planes(codes, self.depth))
        ]
        show = step(commands.GREYSCALE_SHOW, depth=self.depth, last_word=size - 1, slot=self.slot)
        return [*loads, show]

    def to_levels(self, codes: NDArray[np.uint16]) -> NDArray[np.float64]:
        levels: NDArray[np.float64] = (codes / self._full_code) ** (1 / self._gamma)
        return levels


def _slot_cycles(chain: CAT4016Settings, slot: float) -> int:
    shortest = EngineTiming.of(chain).shortest_blank
    cycles = round(
        number("slot", slot, 1 / CLOCK_HZ, spec.MAX_SLOT_CYCLES / CLOCK_HZ, "s") * CLOCK_HZ
    )
    if cycles < shortest and not is_default(slot):
        raise ValueError(
            f"slot must be at least {shortest / CLOCK_HZ:g} s, not {slot:g}: that is the "
            f"{chain.title}'s shortest pulse on {chain.datasheet.pin('blank')}"
        )
    return max(cycles, shortest)


def _read_levels(
    levels: ArrayLike, channels: int, full_scale: float | None = None, *, in_film: bool = False
) -> NDArray[np.float64]:
    """One level per channel, each from 0 to 1. An array of any shape is read row by row.

    Unless `full_scale` is given, it is 255 for an 8-bit image and 1 for anything else.
    """
    array = _as_array(levels)
    if array.dtype.kind not in "biuf" or array.ndim == 0:
        raise ValueError("levels must be a list or an array of numbers from 0 to 1")
    flat = array.astype(np.float64).ravel()
    if len(flat) != channels:
        raise ValueError(
            f"the chain has {channels} channels, so it needs {channels} levels, not {len(flat)}; "
            "its length is `chips` under [cat4016] in the rig file, or board.cat4016.chips"
        )

    cure = ""
    if array.dtype == np.bool_:
        full_scale = 1
    elif full_scale is None:
        # `show` has always read 8-bit zeros and ones as off and on. In a film, they are a fade.
        is_on_and_off = not in_film and not isinstance(levels, bytes) and flat.max() <= 1
        full_scale = _EIGHT_BIT_FULL if array.dtype == np.uint8 and not is_on_and_off else 1
        cure = "; for another range, such as 0 to 255, give its top as the full scale"
    inside = (flat >= 0) & (flat <= full_scale)
    if not inside.all():
        channel = int(inside.argmin())
        raise ValueError(
            f"level {channel} must be a number from 0 to {full_scale:g}, not {flat[channel]}"
            + (cure if flat[channel] > full_scale else "")
        )
    return flat / full_scale


def _as_array(levels: Any) -> NDArray[Any]:
    if isinstance(levels, bytes):
        return np.frombuffer(levels, np.uint8)
    if getattr(levels, "mode", None) == "P":
        levels = levels.convert("L")  # such an image from Pillow holds only a palette's indices
    try:
        return np.asarray(levels)
    except ValueError:
        return np.asarray(None)


def _to_codes(duties: NDArray[np.float64], depth: int) -> NDArray[np.uint16]:
    return np.rint(duties * ((1 << depth) - 1)).astype(np.uint16)


def _scale_down(codes: NDArray[np.uint16], factor: float) -> NDArray[np.uint16]:
    return (codes * factor).astype(np.uint16)


def _to_planes(codes: NDArray[np.uint16], depth: int) -> list[bytes]:
    """Least significant plane first, each in shifting order: the farthest LED leads."""
    far_end_first = np.append(np.zeros(-len(codes) % 8, np.uint16), codes[::-1])
    bits = far_end_first >> np.arange(depth, dtype=np.uint16)[:, None] & 1
    return [plane.tobytes() for plane in np.packbits(bits.astype(np.uint8), axis=1)]
