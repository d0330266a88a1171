"""One chip's cues, as they are being added."""

from bisect import bisect_right
from typing import Any

from ledgen._control.cue import Cue
from ledgen._control.rehearsal import Rehearsal
from ledgen._control.steps import Step


class Draft:
    """Rehearses each cue as it is added, so that its call can return a value or raise at once.

    If the cues come in order of time, that work is the first lap's, and need not be done again.
    """

    def __init__(self, opening: Rehearsal) -> None:
        self.cues: list[Cue] = []
        """In order of time."""
        self._cycles: list[int] = []
        self._states = [opening]
        """Before the first cue, and after each, as far as was known when that cue was added."""
        self._steps: list[list[Step]] | None = []
        """Those of each cue, until one is added out of order or fails."""

    def add(self, cue: Cue) -> Any:
        """Returns what the call returns, or `None` if that depends on a cue yet to be added."""
        place = bisect_right(self._cycles, cue.cycle)
        rehearsal = self._states[place].fork()
        try:
            result, steps = rehearsal.rehearse(cue)
        except ValueError:
            # An earlier cue, yet to be added, may put this right. `Lane` has the last word.
            if not rehearsal.used_state:
                raise
            result, steps = None, None

        if self._steps is not None and steps is not None and place == len(self.cues):
            self._steps.append(steps)
        else:
            self._steps = None
        self.cues.insert(place, cue)
        self._cycles.insert(place, cue.cycle)
        self._states.insert(place + 1, rehearsal)
        return result

    def first_lap(self) -> tuple[list[list[Step]], Rehearsal] | None:
        """Each cue's steps and the state that they leave, if those still hold on the board."""
        last = self._states[-1]
        if self._steps is None or not last.began_as_the_board_is():
            return None
        return self._steps, last.fork()
