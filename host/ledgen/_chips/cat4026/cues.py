"""The CAT4026's part in a timeline."""

from collections.abc import Callable, Mapping

from ledgen._control.choices import Choice, Choices
from ledgen._control.cue import Cue
from ledgen._control.rehearsal import Rehearsal
from ledgen._control.steps import Step
from ledgen._instruments.cue_planner import CuePlanner
from ledgen_gateware.spec import cat4026, commands
from ledgen_gateware.spec.clock import cycles_lasting
from ledgen_gateware.spec.commands import Command

from .state import ChosenPeriod, LockMirror, PwmMirror

_LONG = cycles_lasting(cat4026.AWAKE_LOW_NS)
_SHORTEST_PULSE = cycles_lasting(cat4026.MIN_PULSE_NS)
_STEP_BITS = commands.CAT4026_RAMP.arguments.widths["step"]
_ALIKE = 0.05
"""Two spans within this share of each other are a rhythm."""


class Cat4026Planner(CuePlanner):
    def begin(self, rehearsal: Rehearsal) -> None:
        pwm = rehearsal.expected(PwmMirror)
        is_steady = pwm.high is not None and not 0 < pwm.high < pwm.period
        self._is_locked = rehearsal.expected(LockMirror).is_on
        self._running_period = 0 if is_steady and not self._is_locked else pwm.period
        self._gap_guard = RepeatedGapGuard(self._wait_for_lock)

    def check(self, cue: Cue, steps: list[Step], lap_start: int) -> None:
        self._gap_guard.add(cue, steps, lap_start)

    def lasting_choices(self, chosen: Mapping[type, Choice], before: Choices) -> list[Choice]:
        return [chosen[ChosenPeriod]] if ChosenPeriod in chosen else []

    def rearm(self) -> None:
        # The gap between two plays is up to the trigger.
        self._gap_guard = RepeatedGapGuard(self._wait_for_lock)

    def engine(self, step: Step) -> Command:
        return commands.CAT4026_PWM if step.command is commands.CAT4026_RAMP else step.command

    def busy_cycles(self, step: Step) -> int:
        busy = super().busy_cycles(step)
        if step.command is commands.CAT4026_PWM:
            # It waits out the old period, and is owed one of its own.
            busy, self._running_period = max(busy, self._running_period), busy
            busy = max(busy, self._wait_for_lock(busy))
        return busy

    def _wait_for_lock(self, period: int) -> int:
        """How long a lock can hold a change back: for a period, and its stretch."""
        if not self._is_locked:
            return 0
        return period + min(period // 2, cycles_lasting(cat4026.MAX_STRETCH_NS))


class RepeatedGapGuard:
    """Refuses cues that repeat a PWM low of 20 ms or more. One such gap is legal."""

    def __init__(self, longest_wait: Callable[[int], int]) -> None:
        """`longest_wait` gives the cycles by which a gap may grow, at a period."""
        self._longest_wait = longest_wait
        self._dark_from: float | None = None
        self._low = 0
        """The low part of the present period, which a gap includes."""
        self._lightings: list[float] = []
        """When the light first comes on, and when it does after each long gap."""

    def add(self, cue: Cue, steps: list[Step], lap_start: int) -> None:
        if steps[0].command is not commands.CAT4026_PWM:
            return
        cycle, pwm = lap_start + cue.cycle, steps[0].arguments
        period, first = pwm["period"], pwm["high"]
        last, slope = first, 0.0
        if len(steps) > 1:
            ramp = steps[1].arguments
            size = min(ramp["step"], (1 << _STEP_BITS) - ramp["step"])
            last, slope = ramp["target"], size / (1 << cat4026.RAMP_FRACTION_BITS) / period

        if first or last:
            self._light(cue, cycle if first else cycle + _SHORTEST_PULSE / slope, lap_start)
            self._low = period - min(first, last) + self._longest_wait(period)
            if not last:
                self._dark_from = cycle + (first - _SHORTEST_PULSE) / slope
        elif self._dark_from is None or self._dark_from > cycle:
            self._dark_from = cycle

    def _light(self, cue: Cue, cycle: float, lap_start: int) -> None:
        after_gap = self._dark_from is not None and cycle - self._dark_from + self._low >= _LONG
        self._dark_from = None
        if after_gap or not self._lightings:
            self._lightings.append(cycle)
        if after_gap and (lap_start or self._in_rhythm()):
            raise ValueError(
                f"{cue} repeats a gap of {cat4026.AWAKE_LOW_NS / 1e6:g} ms or more, in which the "
                "chip may shut down: use the lowest duty in place of off, or dim with set_analog"
            )

    def _in_rhythm(self) -> bool:
        if len(self._lightings) < 3:
            return False
        first, second, third = self._lightings[-3:]
        return abs((third - second) - (second - first)) <= _ALIKE * (third - second)
