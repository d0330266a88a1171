"""Show a running script's LEDs on the front panel.

```python
import ledgen

with ledgen.connect("sim") as board, ledgen.panel.serve(board) as url:
    print(url)
    board.ncp5612.set_current(6)
```
"""

from contextlib import AbstractContextManager

from ledgen_gateware.spec.ranges import whole

from ._panel.server import running
from .board import Board, channel_of

__all__ = ["serve"]


def serve(board: Board, *, listen: int = 0) -> AbstractContextManager[str]:
    """Serve the panel for the length of a `with` block, in which the script goes on running.

    Watching does not feed the watchdog, and leaves a reset or a trip for the script's next call to
    report. The page's controls work, as another thread's calls would. Leaving the block ends a
    sweep or a self-test that the page has started, and otherwise leaves the outputs alone.

    Args:
        board: it stays open afterwards.
        listen: the TCP port on loopback. By default it is a free one.

    Returns:
        A context manager that gives the page's URL, with its token.

    Raises:
        ValueError: the port is out of range or in use.
        LinkError: the board is closed.
    """
    if not isinstance(board, Board):
        raise ValueError(f"board must be what ledgen.connect() returns, not {board!r}")
    channel_of(board).check_open()
    return running(board, listen=whole("listen", listen, 0, 2**16 - 1))
