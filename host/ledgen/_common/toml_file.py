"""Reads a user's TOML file, however an editor saved it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from .text import guess_encoding


def read_toml(path: Path, example: str) -> dict[str, Any]:
    """Raises `OSError`, or a `ValueError` that quotes the bad line and a good `example`."""
    raw = path.read_bytes()
    text = raw.decode(guess_encoding(raw), "replace")
    # TOML takes no byte-order mark, no-break space, bare CR or 0X, and people's files have them.
    text = text.replace("\ufeff", "").replace("\xa0", " ")
    lines = re.split(r"\r*\n|\r", re.sub(r"= *0X", "= 0x", text))
    try:
        return tomllib.loads("\n".join(lines) + "\n")
    except tomllib.TOMLDecodeError as error:
        where = re.search(r"at line (\d+)", str(error))
        line = f" in {lines[int(where[1]) - 1].strip()[:80]!r}" if where else ""
        raise ValueError(
            f"not valid TOML: {error}{line}. Write each key once, as key = value, "
            f"with straight quotes around anything but a plain number: {example}"
        ) from None


def plain_key(name: str) -> str:
    return name.strip().lower().replace("-", "_")


def is_path(text: str) -> bool:
    """For a key that takes either a name or a file."""
    return any(mark in text for mark in "./\\")
