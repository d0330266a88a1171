"""The base of each chip's part in scheduling a timeline."""

from collections.abc import Mapping

from ledgen._control.choices import Choice, Choices
from ledgen._control.cue import Cue
from ledgen._control.rehearsal import Rehearsal
from ledgen._control.steps import Step
from ledgen_gateware.spec import timeline
from ledgen_gateware.spec.commands import Command
from ledgen_gateware.spec.timeline import Rates


class CuePlanner:
    """Plans one lane's cues, in order of time. A chip that differs from this has a subclass.

    With `may_prepare`, a precaution may be taken before the timeline starts.
    """

    def __init__(self, *, may_prepare: bool) -> None:
        self.may_prepare = may_prepare
        self.prelude: list[Step] = []
        """Steps to send directly, just before the timeline starts."""
        self.rates = Rates(slow_i2c=False, slowdown=0)
        self.least_play_cycles = 0
        """How long the chip itself needs, from a sync edge until the timeline may rearm."""

    def begin(self, rehearsal: Rehearsal) -> None:
        """Fetch the state that the cues start from. A rehearsal follows only what it holds."""

    def played(self, cue: Cue, steps: list[Step]) -> list[Step]:
        """The steps that the lane is to play. Any others go into the prelude, or are dropped."""
        return steps

    def check(self, cue: Cue, steps: list[Step], lap_start: int) -> None:
        """Raise `ValueError` if the chip must not get this cue at this time."""

    def lasting_choices(self, chosen: Mapping[type, Choice], before: Choices) -> list[Choice]:
        """The choices that later direct calls take over, given what the cues have `chosen`."""
        return []

    def rearm(self) -> None:
        """A play is over. The cues that follow are the next play's, with times from its start."""

    def engine(self, step: Step) -> Command:
        """Steps with the same answer wait for each other."""
        return step.command

    def busy_cycles(self, step: Step) -> int:
        """The most that the step keeps its engine."""
        return timeline.busy_cycles(step.command, step.arguments, len(step.words) // 2, self.rates)

    def goes_ahead(self, step: Step) -> bool:
        """Whether a cue's first step should be over by the cue's time."""
        return False
