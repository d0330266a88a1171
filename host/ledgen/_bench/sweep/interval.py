"""An interval that can be swept, and the runner of its trials."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import ClassVar

from ledgen._instruments.connection import Connection
from ledgen._instruments.darken import darken
from ledgen._instruments.pattern.playback import play_pattern
from ledgen._judge.limits import Limit
from ledgen.errors import ChipError
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.features import Feature
from ledgen_platforms.interrupts import ctrl_c_deferred

from .stimulus import Stimulus


@dataclass(frozen=True)
class Interval:
    """Something that can be swept. Its times are in cycles."""

    limit: Limit
    """The checker's rule, or one like it for a question that the datasheet leaves open."""
    runner: type["TrialRunner"]
    draw: Callable[[int], Stimulus]
    look_for: str
    """What a person or an instrument sees if the trial has worked."""
    safe: int
    harsh: int
    """A sweep goes from `safe` toward this, unless it is given its values."""
    allowed: range
    """The values that `draw` can make."""
    step: int = 1
    """How closely the limit is found by default."""
    answers: bool = False
    """The chip shows on a pin whether the trial has worked."""
    in_datasheet: bool = True
    """If not, the time of `limit` is only what ledgen itself uses."""
    is_typical: bool = False
    """The datasheet gives `limit` only as a typical value."""
    remark: str = ""
    """What is needed to read the result rightly."""
    rise: int = 0
    """The most by which a pull-up's rise shortens it at the chip."""
    is_visible: bool = True
    """The runner's `sensed_led` shows whether the trial has worked."""
    looks_failed: Stimulus | None = None
    """With ample timing, it lights what a failed trial does. `None` stands for darkness."""

    @property
    def name(self) -> str:
        return self.limit.name


class TrialRunner:
    """Runs one interval's trials on a chip. With `by_answer`, nobody is watching its LEDs."""

    feature: ClassVar[Feature]
    sensed_led: ClassVar[str]
    """The one that a light sensor must see, and no other."""
    answer_needs: ClassVar[Feature] = Feature(0)

    def __init__(self, connection: Connection, interval: Interval, *, by_answer: bool) -> None:
        self.connection, self.channel = connection, connection.channel
        self.interval, self.by_answer = interval, by_answer

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """The whole board is dark before the block, and after it however it ends.

        Leaving it raises `ChipError` if a chip may still be lit.
        """
        try:
            with suppress(ChipError):  # it is raised at the end, if the chip stays out of reach
                darken(self.connection)
            yield
        finally:
            with ctrl_c_deferred():
                darken(self.connection)

    def stimulus(self, cycles: int) -> Stimulus:
        return self.interval.draw(cycles)

    def reset(self) -> None:
        """Undo the last trial with ample timing. Raises `ChipError` if the chip refuses that."""
        raise NotImplementedError

    def answers_rightly(self, stimulus: Stimulus) -> bool:
        """Play it, and judge by the chip's own answer."""
        raise NotImplementedError

    @contextmanager
    def playing(self, stimulus: Stimulus) -> Iterator[None]:
        """The block begins once the chip shows the outcome.

        `out_of_spec` lets currents through too, so each runner keeps them low by itself.
        """
        loop = stimulus.period / CLOCK_HZ if stimulus.period else None
        played = play_pattern(self.connection, stimulus.in_seconds(), out_of_spec=True, loop=loop)
        if not loop:
            played.wait()
        self.connection.sleep(stimulus.settling / CLOCK_HZ)
        yield
        if loop:
            played.stop()
