"""Push one interval past its datasheet limit, and find where a real chip stops working.

```python
import ledgen

with ledgen.connect() as board:
    print(ledgen.margin.sweep(board, "scl_low"))
```
"""

from collections.abc import Callable, Iterable

from . import _chips
from ._bench.sweep.catalogue import Catalogue
from ._bench.sweep.margin import Margin
from ._bench.sweep.result import Outcome, Point
from ._bench.sweep.run import Works, run_sweep
from .board import Board, connection_of

__all__ = ["Margin", "Outcome", "Point", "sweep"]


def sweep(
    board: Board,
    rule: str,
    *,
    values: Iterable[float] | None = None,
    works: Works | None = None,
    sense: str | None = None,
    repeats: int = 3,
    step: float | None = None,
    progress: Callable[[Point], object] | None = None,
) -> Margin:
    """Vary one interval from legal toward illegal, and find where the chip stops working.

    It lights LEDs at a low current. Every chip is dark before it, and after it however it ends.

    Args:
        board: the board that the chip is wired to.
        rule: one of the checker's rules, or an open question; `ledgen margin --list` has them.
        values: the seconds to try, each rounded to 20 ns. By default the limit is searched for.
            Without `works`, the datasheet's limit is added if it lies where they begin to fail.
        works: called once in each trial, while the chip shows the outcome, and returns True or
            False. If it takes an argument, that is the interval in seconds. It must not change
            the chip under test. It is needed unless the chip answers on a pin, and then it
            replaces that answer.
        sense: in place of `works`, the probe or "trigger" to which a light sensor is wired.
        repeats: the trials at each value, all of which must work.
        step: how closely the search finds the limit, in seconds. Each rule has a default.
        progress: called with each point as soon as it is measured.

    Returns:
        The datasheet's limit, the measured one and every point, all in seconds.

    Raises:
        ValueError: the rule cannot be swept, an argument is out of range, `works` is missing
            or returns something else, or the sensor does not follow its LED.
        FeatureError: the bitstream lacks the chip, patterns, or the recorder for an acknowledge.
        LinkError, WatchdogError: before the first point. Later ones become the result's `troubles`.
    """
    return run_sweep(
        connection_of(board),
        Catalogue(_chips.sweeps(board.rig)).interval_called(rule),
        values=values,
        works=works,
        sense=sense,
        repeats=repeats,
        step=step,
        progress=progress,
    )
