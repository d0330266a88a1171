"""Drive and check onsemi LED drivers through an iCE40 FPGA.

>>> import ledgen
>>> with ledgen.connect("sim") as board:
...     board.ncp5612.set_current(6.5)
6.0
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from .errors import (
    BoardResetError,
    BudgetWarning,
    ChipError,
    Error,
    FeatureError,
    LinkError,
    PatternError,
    PatternWarning,
    TimelineError,
    WatchdogError,
)

__all__ = [
    "Board",
    "BoardResetError",
    "BudgetWarning",
    "ChipError",
    "Error",
    "FeatureError",
    "Identity",
    "LinkError",
    "PatternError",
    "PatternWarning",
    "Timeline",
    "TimelineError",
    "TimelineState",
    "WatchdogError",
    "connect",
]

# The board and its drivers load on first use, since the checker starts faster without them.
_HOMES = {
    "connect": "._connect",
    "Identity": "._link.session",
    "Timeline": ".board",
    "TimelineState": "._instruments.timeline.timeline",
    "Board": ".board",
}

if TYPE_CHECKING:
    from ._connect import connect
    from ._instruments.timeline.timeline import TimelineState
    from ._link.session import Identity
    from .board import Board, Timeline
else:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return globals().setdefault(name, getattr(import_module(_HOMES[name], __name__), name))
        if name.isidentifier() and not name.startswith("__") and find_spec(f".{name}", __name__):
            return import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
