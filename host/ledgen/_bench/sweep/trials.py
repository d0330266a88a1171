"""Runs the trials at one value after another."""

from collections.abc import Callable

from ledgen._judge.records import Verdict
from ledgen.errors import ChipError, LinkError, WatchdogError
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.pages import Page

from .interval import TrialRunner
from .result import Point
from .search import safest_first
from .stimulus import Stimulus
from .wording import value_text

Judge = Callable[[float], bool]
"""Says whether the trial at so many seconds has worked, while the chip shows its outcome."""

_CONTROL_TRIALS = 3


class CutShortError(Exception):
    """The board is lost, or a chip that has worked no longer does so even with ample timing."""


class Trials:
    """With no `judge`, the chip answers. `checkpoint` comes before each trial, and may raise.

    Attributes:
        points: Those measured so far, by their cycles.
        troubles: As `Margin.troubles`.
    """

    def __init__(
        self,
        runner: TrialRunner,
        judge: Judge | None,
        *,
        repeats: int,
        is_unattended: bool,
        progress: Callable[[Point], object] | None,
        checkpoint: Callable[[], object],
    ) -> None:
        self._runner, self._judge, self._repeats = runner, judge, repeats
        self._is_unattended, self._progress, self._checkpoint = is_unattended, progress, checkpoint
        self.points: dict[int, Point] = {}
        self.troubles: list[str] = []

    def measure(self, cycles: int) -> Point:
        """Raises `CutShortError` in place of a point whose failure may not be due to its value."""
        seconds, stimulus = cycles / CLOCK_HZ, self._runner.stimulus(cycles)
        try:
            worked = sum(self._works(stimulus, seconds) for _ in range(self._repeats))
            if worked < self._repeats and self._is_unattended:
                self._confirm_that_it_still_works()
        except (CutShortError, LinkError, WatchdogError) as cause:
            if not self.points:
                raise
            self.troubles.append(f"The sweep was cut short at {value_text(seconds)}: {cause}")
            raise CutShortError from cause

        rules = stimulus.rules(self._runner.connection.decoders())
        broken = [each.name for each in rules if each.verdict is Verdict.FAIL]
        others = tuple(name for name in broken if name != self._runner.interval.name)
        point = self.points[cycles] = Point(seconds, self._repeats, worked, others)
        if self._progress:
            self._progress(point)
        return point

    def _works(self, stimulus: Stimulus, seconds: float) -> bool:
        self._checkpoint()
        try:
            self._runner.reset()
        except ChipError as error:
            if any(point.worked for point in self.points.values()):
                raise CutShortError(error) from error
            self.troubles = [f"Even with ample timing, {error}"]
            return False
        if self._judge is None:
            return self._runner.answers_rightly(stimulus)
        with self._runner.playing(stimulus):
            worked = self._judge(seconds)
            self._runner.channel.read(Page.NONE)  # a trip or a reset meanwhile voids the answer
        return worked

    def _confirm_that_it_still_works(self) -> None:
        """Otherwise a wire that has come loose would pass for the chip's limit."""
        reliable = [cycles for cycles, point in self.points.items() if point.is_reliable]
        if not reliable:
            return
        safest = safest_first(self._runner.interval, reliable)[0]
        stimulus, seconds = self._runner.stimulus(safest), safest / CLOCK_HZ
        if not any(self._works(stimulus, seconds) for _ in range(_CONTROL_TRIALS)):
            raise CutShortError(
                f"the chip no longer works at {value_text(seconds)}, as it did before. "
                "Check its power and its wires."
            )
