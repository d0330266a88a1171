"""A shift-register part as data. The TOML files here are the shipped ones."""

from .figures import PIN_ROLES, Heat, InputLevels, Outputs, Part, Timing
from .reader import is_path, load_part, shipped_parts

__all__ = [
    "PIN_ROLES",
    "Heat",
    "InputLevels",
    "Outputs",
    "Part",
    "Timing",
    "is_path",
    "load_part",
    "shipped_parts",
]
