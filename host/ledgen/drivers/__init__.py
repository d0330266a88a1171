"""One driver per chip. Reach them through a board, as in `board.cat4016`."""

from .cat4016 import Cat4016, Cat4016State, Playback
from .cat4026 import Cat4026, Cat4026State, Faults, Lock
from .ncp5612 import Ncp5612, Ncp5612State
from .ncp5623 import Ncp5623, Ncp5623State

__all__ = [
    "Cat4016",
    "Cat4016State",
    "Cat4026",
    "Cat4026State",
    "Faults",
    "Lock",
    "Ncp5612",
    "Ncp5612State",
    "Ncp5623",
    "Ncp5623State",
    "Playback",
]
