"""The rig: which board, wired how, to which chips. docs/reference/rig.md describes its file."""

from ledgen._chips.cat4016.settings import CAT4016Settings
from ledgen._chips.cat4026.settings import CAT4026Settings
from ledgen._chips.ncp5612.settings import NCP5612Settings
from ledgen._chips.ncp5623.settings import NCP5623Settings

from .reader import load_rig
from .settings import Rig

__all__ = [
    "CAT4016Settings",
    "CAT4026Settings",
    "NCP5612Settings",
    "NCP5623Settings",
    "Rig",
    "load_rig",
]
