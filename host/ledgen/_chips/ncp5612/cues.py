"""The NCP5612's part in a timeline."""

from ledgen._control.rehearsal import Rehearsal
from ledgen._control.steps import Step
from ledgen._instruments.cue_planner import CuePlanner
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.commands import Command

from .state import Ncp5612Mirror


class Ncp5612Planner(CuePlanner):
    def begin(self, rehearsal: Rehearsal) -> None:
        rehearsal.expected(Ncp5612Mirror)

    def engine(self, step: Step) -> Command:
        return commands.NCP5612_FRAME

    def goes_ahead(self, step: Step) -> bool:
        return step.is_precaution  # the wake-up
