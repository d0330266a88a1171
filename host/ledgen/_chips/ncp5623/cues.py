"""The NCP5623's part in a timeline."""

from collections.abc import Mapping

from ledgen._control.choices import Choice, Choices
from ledgen._control.cue import Cue, format_cycles
from ledgen._control.rehearsal import Rehearsal
from ledgen._control.steps import Step
from ledgen._instruments.cue_planner import CuePlanner
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.ncp5623 import Register

from .state import AddressesTried, AddressesUsed, Ncp5623Mirror, split_byte, write_step

_CLEAR_FADE_TIME = write_step(Register.FADE_TIME).as_precaution()


class Ncp5623Planner(CuePlanner):
    def begin(self, rehearsal: Rehearsal) -> None:
        mirror = rehearsal.expected(Ncp5623Mirror)
        self.rates = self.rates._replace(slow_i2c=bool(mirror.bus and mirror.bus.slow))
        self._earlier_fade_runs = mirror.fading
        self._has_written = False
        self._has_faded = False
        self._fade: tuple[int, Cue] | None = None
        """The cycle by which the latest fade must be over, and the cue that started it."""
        self._fade_is_from_last_play = False

    def played(self, cue: Cue, steps: list[Step]) -> list[Step]:
        played = []
        for step in steps:
            if step.command is commands.NCP5623_SETUP:
                self._set_up(cue, step)
            elif step.command is commands.NCP5623_AWAIT_FADE:
                if not self._has_faded:
                    self.prelude.append(step)
                    self._earlier_fade_runs = False
            elif step == _CLEAR_FADE_TIME and self._may_clear_beforehand():
                self.prelude.append(step)
            else:
                self._has_written = True
                self._has_faded |= _register(step) in (Register.FADE_UP, Register.FADE_DOWN)
                played.append(step)
        return played

    def check(self, cue: Cue, steps: list[Step], lap_start: int) -> None:
        cycle = lap_start + cue.cycle
        for step in steps:
            if step.command is commands.NCP5623_AWAIT_FADE and self._fade:
                self._await_fade(cue, cycle, *self._fade)
            elif step.command is commands.NCP5623_FADING:
                self._fade = cycle + step.arguments["ms"] * CLOCK_HZ // 1000, cue
                self._fade_is_from_last_play = False
            elif _register(step) in (Register.SHUTDOWN, Register.CURRENT):
                self._fade = None
            elif _register(step) in (Register.FADE_UP, Register.FADE_DOWN):
                cycle += self.busy_cycles(step)  # it is the next byte that starts the fade

    def lasting_choices(self, chosen: Mapping[type, Choice], before: Choices) -> list[Choice]:
        used = chosen.get(AddressesUsed)
        if not isinstance(used, AddressesUsed):
            return []
        return [AddressesTried(before.get(AddressesTried).addresses | used.addresses)]

    def rearm(self) -> None:
        self._fade_is_from_last_play = True

    def _await_fade(self, cue: Cue, cycle: int, fade_ends: int, fade: Cue) -> None:
        if self._fade_is_from_last_play:
            self.least_play_cycles = max(self.least_play_cycles, fade_ends - cycle)
        else:
            _check_fade_is_over(cue, cycle, fade_ends, fade)

    def _set_up(self, cue: Cue, step: Step) -> None:
        if self._has_written:
            raise ValueError(f"{cue} has another address than the cues before it: use one only")
        self.prelude.append(step)
        self.rates = self.rates._replace(slow_i2c=bool(step.arguments["slow"]))

    def _may_clear_beforehand(self) -> bool:
        return self.may_prepare and not (self._has_faded or self._earlier_fade_runs)


def _register(step: Step) -> Register | None:
    if step.command is not commands.NCP5623_WRITE:
        return None
    return split_byte(step.arguments["byte"])[0]


def _check_fade_is_over(cue: Cue, cycle: int, fade_ends: int, fade: Cue) -> None:
    if cycle < fade_ends:
        raise ValueError(
            f"{cue} comes while the fade of {fade} may still run: "
            f"move it at least {format_cycles(fade_ends - cycle)} later, or pass interrupt=True"
        )
