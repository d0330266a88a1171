"""A shift-register part as data. The TOML files here are the shipped ones."""

from .figures import PIN_ROLES, Heat, InputLevels, Outputs, Part, Timing
from .reader import DEFAULT_PART, is_path, load_part, shipped_parts

__all__ = [
    "DEFAULT_PART",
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
