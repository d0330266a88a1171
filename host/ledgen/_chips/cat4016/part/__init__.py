"""A shift-register part as data. The TOML files here are the shipped ones."""

from .figures import PIN_ROLES, Heat, InputLevels, Outputs, Part, Timing
from .reader import load_part, shipped_parts

__all__ = [
    "PIN_ROLES",
    "Heat",
    "InputLevels",
    "Outputs",
    "Part",
    "Timing",
    "load_part",
    "shipped_parts",
]
