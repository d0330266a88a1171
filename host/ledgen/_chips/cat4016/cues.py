"""The CAT4016's part in a timeline."""

from collections.abc import Mapping

from ledgen._control.choices import Choice, Choices
from ledgen._control.cue import Cue
from ledgen._control.rehearsal import Rehearsal
from ledgen._control.steps import Step, step
from ledgen._instruments.cue_planner import CuePlanner
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.commands import Command

from .engine_timing import EngineTiming
from .state import Cat4016Mirror, LongestShift


class Cat4016Planner(CuePlanner):
    def begin(self, rehearsal: Rehearsal) -> None:
        chain = rehearsal.expected(Cat4016Mirror)
        self._has_shifted = False
        timing = rehearsal.choices.get(EngineTiming)
        self._shortest_blank = timing.shortest_blank
        self._pulse_steps = timing.pulse_steps(rehearsal.identity.revision, None, exact=True)
        wide_latch = bool(timing.pulses.wide_latch)
        self.rates = self.rates._replace(slowdown=chain.slowdown or 0, wide_latch=wide_latch)
        if chain.slowdown is None:
            self.prelude.append(step(commands.CAT4016_CLOCK, slowdown=0))
        if chain.greyscale:
            # Ending a refresh takes an unknown time, so it is done beforehand.
            self.prelude.append(step(commands.CAT4016_WRITE, bytes(2 * chain.length)))

    def played(self, cue: Cue, steps: list[Step]) -> list[Step]:
        # A prelude that is there from the beginning would have every cue rehearsed again.
        self.prelude[:0], self._pulse_steps = self._pulse_steps, []
        played = []
        for each in steps:
            if each.command is commands.CAT4016_PULSES:
                continue
            if each.command is not commands.CAT4016_CLOCK:
                self._has_shifted |= each.command is commands.CAT4016_WRITE
                played.append(each)
            elif self._has_shifted:
                raise ValueError(f"{cue} has another clock than the cues before it: use one only")
            else:
                self.prelude.append(each)
                self.rates = self.rates._replace(slowdown=each.arguments["slowdown"])
        if _dims_before_writing(played):
            # The first edge must be the shift's. A lane plays all of a cue even if it is stopped.
            played[:2] = played[1], played[0]
        return played

    def lasting_choices(self, chosen: Mapping[type, Choice], before: Choices) -> list[Choice]:
        shift = chosen.get(LongestShift)
        is_longer = isinstance(shift, LongestShift) and shift > before.get(LongestShift)
        return [chosen[LongestShift]] if is_longer else []

    def busy_cycles(self, step: Step) -> int:
        """A write may light the chain, and blanking it again at once would be put off."""
        lit_for = self._shortest_blank if step.command is commands.CAT4016_WRITE else 0
        return super().busy_cycles(step) + lit_for

    def engine(self, step: Step) -> Command:
        return commands.CAT4016_WRITE if step.command is commands.CAT4016_BLANK else step.command


def _dims_before_writing(steps: list[Step]) -> bool:
    asked_for = [each.command for each in steps[:2] if not each.is_precaution]
    return asked_for == [commands.CAT4016_DIM, commands.CAT4016_WRITE]
