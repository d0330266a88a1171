"""Folders of results, kept in the user's cache under the hash of what went into them."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import platformdirs

from .errors import ToolError


def cache_root() -> str:
    return os.environ.get("LEDGEN_CACHE") or platformdirs.user_cache_dir("ledgen", appauthor=False)


def cached_folder(kind: str, key: str, make: Callable[[Path], None]) -> Path:
    """The folder that `make` fills. It is called only if this `key` has none yet.

    A folder gets its name once it is complete, so runs may overlap or be killed at any time.
    """
    root = cache_root()
    folder = Path(root, kind, hashlib.sha256(key.encode()).hexdigest()[:32]).absolute()
    if folder.is_dir():
        return folder

    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        unfinished = Path(tempfile.mkdtemp(prefix="unfinished-", dir=folder.parent))
    except OSError as error:
        raise ToolError(
            f"cannot write to the cache in {root} ({error.strerror}): "
            "set LEDGEN_CACHE to a folder that you can write to"
        ) from None
    try:
        make(unfinished)
        try:
            unfinished.rename(folder)
        except OSError:
            if not folder.is_dir():  # Otherwise another run got there first, with the same result.
                raise
    finally:
        shutil.rmtree(unfinished, ignore_errors=True)
    return folder
