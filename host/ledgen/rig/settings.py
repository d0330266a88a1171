"""The `Rig` class: a board, its wiring, and the settings of each chip."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, TypeVar

from ledgen import _chips
from ledgen._chips.cat4016.settings import CAT4016Settings
from ledgen._chips.cat4026.settings import CAT4026Settings
from ledgen._chips.ncp5612.settings import NCP5612Settings
from ledgen._chips.ncp5623.settings import NCP5623Settings
from ledgen._common.quantity import BAUD, CELSIUS
from ledgen._common.values import DefaultInt
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.ranges import number
from ledgen_platforms.boards import DEFAULT_BOARD, find_board
from ledgen_platforms.design import Design

CHIP_SETTINGS = _chips.settings()
_RIG_TYPES: dict[str, type] = {"board": str, "pins": Mapping, **CHIP_SETTINGS}
_ROOM_CELSIUS = DefaultInt(25)

_Class = TypeVar("_Class", bound=type)


def _with_a_field_for_each_chip(rig: _Class) -> _Class:
    """A chip need not be written out in `Rig`. Those that are, are so for type checkers."""
    for name, kind in CHIP_SETTINGS.items():
        rig.__annotations__[name] = kind
        setattr(rig, name, kind())
    return rig


@dataclass(frozen=True, kw_only=True)
@_with_a_field_for_each_chip
class Rig:
    """What is attached: the board, its wiring and the chips.

    Attributes:
        board: The name of the FPGA board.
        baud, engines: Those of the bitstream, or `None` for the board's own.
        pins: The place of each pin that is not in its default place.
        ambient: The temperature of the air around the chips, in °C.
        ncp5612, cat4016, ncp5623, cat4026: The settings of each chip.
        design: The part that goes into a bitstream, with the board's defaults filled in.

    Raises:
        ValueError: the board is unknown, or cannot have that baud rate, engine or place, or
            `ambient` is no temperature.
    """

    board: str = DEFAULT_BOARD
    baud: Annotated[int | None, BAUD] = None
    engines: Feature | None = None
    pins: Mapping[str, str] = field(default_factory=dict, hash=False)
    ambient: Annotated[float, CELSIUS] = _ROOM_CELSIUS
    ncp5612: NCP5612Settings = field(default=NCP5612Settings())
    cat4016: CAT4016Settings = field(default=CAT4016Settings())
    ncp5623: NCP5623Settings = field(default=NCP5623Settings())
    cat4026: CAT4026Settings = field(default=CAT4026Settings())
    design: Design = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name, kind in _RIG_TYPES.items():
            if not isinstance(value := getattr(self, name), kind):
                raise ValueError(f"{name} must be a {kind.__name__}, not {value!r}")
        if not isinstance(self.engines, Feature | None):
            raise ValueError(f"engines must be a Feature or None, not {self.engines!r}")
        number("ambient", self.ambient, -100, 200, "°C")
        design = Design.for_board(
            find_board(self.board), baud=self.baud, features=self.engines, pins=self.pins
        )
        object.__setattr__(self, "design", design)
