"""Captures that others recorded are not part of the project. A variable names their folder."""

import os
from pathlib import Path

import pytest

_GIVEN = os.environ.get("LEDGEN_REAL_CAPTURES")

FOLDER = Path(_GIVEN or "")
SESSIONS = sorted(FOLDER.glob("*.sr")) if _GIVEN else []

needs_real_captures = pytest.mark.skipif(not _GIVEN, reason="LEDGEN_REAL_CAPTURES is not set")
