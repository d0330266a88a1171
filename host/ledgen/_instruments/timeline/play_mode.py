"""When a timeline plays, and how often."""

from typing import NamedTuple, Self, get_args

from ledgen._common.values import Edge, flag
from ledgen_gateware.spec import timeline
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.ranges import number


class PlayMode(NamedTuple):
    loop: int | None
    """A lap's length in cycles."""
    trigger: Edge | None
    rearm: bool

    @classmethod
    def checked(cls, *, loop: float | None, trigger: Edge | None, rearm: bool) -> Self:
        """From a caller's arguments, with `loop` in seconds. Raises `ValueError` for a bad one."""
        cycles = None
        if loop is not None:
            shortest = timeline.MIN_LOOP_CYCLES / CLOCK_HZ
            cycles = round(number("loop", loop, shortest, timeline.MAX_SECONDS, "s") * CLOCK_HZ)
        if trigger not in (None, *get_args(Edge)):
            raise ValueError(f'trigger must be "rising", "falling" or None, not {trigger!r}')
        rearm = flag("rearm", rearm)
        if rearm and trigger is None:
            raise ValueError('rearm needs an edge to wait for: add trigger="rising" or "falling"')
        if rearm and cycles:
            raise ValueError("a looping timeline never ends, so it cannot rearm: leave one out")
        return cls(cycles, trigger, rearm)

    @property
    def repeats(self) -> bool:
        return self.loop is not None or self.rearm


ONCE = PlayMode(loop=None, trigger=None, rearm=False)
