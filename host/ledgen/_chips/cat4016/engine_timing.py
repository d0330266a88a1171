"""How the engine must be timed for the rig's part."""

import math
from typing import NamedTuple

from ledgen._common.chip_settings import settings_of
from ledgen._common.values import is_default
from ledgen._control.choices import RigView
from ledgen._control.steps import Step, step
from ledgen.errors import FeatureError
from ledgen_gateware.spec import cat4016 as spec
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.clock import CLOCK_HZ, NS_PER_SECOND
from ledgen_gateware.spec.link import PADS_REVISION
from ledgen_gateware.spec.ranges import number

from .part import Timing
from .settings import CAT4016Settings

DIMMING_PERIOD = CLOCK_HZ // spec.DIMMING_HZ

_CYCLE_NS = NS_PER_SECOND / CLOCK_HZ
_SAFE_SLOWDOWN = 24
"""1 MHz, which even poor wiring carries."""


def cycles_of(nanoseconds: float | None) -> int:
    """The fewest that last so long. A time that the part does not give needs none."""
    return math.ceil(round((nanoseconds or 0) / _CYCLE_NS, 6))


class Pulses(NamedTuple):
    """The arguments of `cat4016_pulses`. These defaults are all that an older bitstream makes."""

    wide_latch: int = 0
    blank_hold: int = 0


class EngineTiming(NamedTuple):
    """Times are in cycles."""

    settings: CAT4016Settings
    timing: Timing
    least_slowdown: int
    shortest_blank: int
    """Of either level, since a datasheet may mean both."""
    pulses: Pulses
    is_named: bool
    """The rig says which part it has."""

    @classmethod
    def from_rig(cls, rig: RigView) -> "EngineTiming":
        return cls.of(settings_of(rig, CAT4016Settings))

    @classmethod
    def of(cls, settings: CAT4016Settings) -> "EngineTiming":
        # A current that the rig does not give may be the highest.
        timing = settings.datasheet.timing_at(settings.supply, settings.milliamps or math.inf)
        # SIN moves as CLK falls, and each chip's SOUT must reach the next chip before CLK does.
        chip_to_chip = (timing.sout_max or 0) + (timing.data_setup or 1)
        halves = (timing.clock_high, timing.clock_low, timing.data_setup, timing.data_hold)
        periods = (NS_PER_SECOND / timing.clock, chip_to_chip)
        half = max(*map(cycles_of, halves), *(cycles_of(period / 2) for period in periods))
        blank = cycles_of(timing.blank_pulse)
        _, narrow_latch = spec.latch_cycles()
        pulses = Pulses(cycles_of(timing.latch_high) > narrow_latch, max(blank - 1, 0))
        slowdown = min(half - 1, spec.MAX_SLOWDOWN)
        return cls(settings, timing, slowdown, blank, pulses, not is_default(settings.part))

    def obstacle(self, revision: int) -> str | None:
        """Why a bitstream of this revision cannot give the part a legal waveform, with the cure."""
        part, timing = self.settings.datasheet, self.timing
        for key, most in _most_cycles().items():
            if cycles_of(getattr(timing, key)) > most:
                return (
                    f"the {part.name}'s timing.{key} of {getattr(timing, key):g} ns is more than "
                    f"the {most * _CYCLE_NS:g} ns that ledgen can give it: check the part file"
                )
        if revision >= PADS_REVISION or self.pulses == Pulses():
            return None
        need = f"pulses of at least {timing.blank_pulse or 0:g} ns on {part.pin('blank')}"
        if self.pulses.wide_latch:
            need = f"a pulse of {timing.latch_high:g} ns on {part.pin('latch')}"
        return (
            f"the {part.name} needs {need}, which the board's bitstream is too old to ensure: "
            "run `ledgen flash`"
        )

    def pulse_steps(self, revision: int, held: Pulses | None, *, exact: bool = False) -> list[Step]:
        """Those that set the pulses, on a board that has `held`. Raises `FeatureError`.

        With no part named, the board keeps those of the last rig, so that `ledgen off` is legal
        without one. Only light and cues, which must be `exact`, cannot allow for that.
        """
        if held == self.pulses or not (self.is_named or exact):
            return []
        if obstacle := self.obstacle(revision):
            raise FeatureError(obstacle)
        if revision < PADS_REVISION:
            return []
        return [step(commands.CAT4016_PULSES, **self.pulses._asdict())]

    def slowdown_for(self, hz: float) -> int:
        """The cycles to add to each half of CLK, for the fastest legal clock not above `hz`."""
        slowest = spec.MAX_CLOCK_HZ / (1 + spec.MAX_SLOWDOWN)
        hz = number("clock", hz, slowest, self.settings.highest_clock, "Hz")
        return max(math.ceil(spec.MAX_CLOCK_HZ / hz - 1e-6) - 1, self.least_slowdown)

    def safe_slowdown(self, chosen: int) -> int:
        """For a clock at which SOUT is sure to be read in time: at most half the part's fastest."""
        halved = min(2 * self.least_slowdown + 1, spec.MAX_SLOWDOWN)
        return max(chosen, halved, _SAFE_SLOWDOWN)

    def legal_brightness(self, lit: int) -> int:
        """The most of the dimmer's period, up to `lit`, that leaves BLANK no short pulse."""
        if lit == DIMMING_PERIOD:
            return lit
        return min(lit, DIMMING_PERIOD - self.shortest_blank) if lit >= self.shortest_blank else 0


def _most_cycles() -> dict[str, int]:
    """The longest that the engine can make each of a part's times."""
    pause, wide_latch = spec.latch_cycles(wide=True)
    halves = ("clock_high", "clock_low", "data_setup", "data_hold", "sout_max")
    pauses = ("latch_low", "clock_to_latch", "latch_to_clock", "settle")
    return {
        **dict.fromkeys(halves, 1 + spec.MAX_SLOWDOWN),
        **dict.fromkeys(pauses, pause),
        "latch_high": wide_latch,
        "blank_pulse": 1 + spec.MAX_BLANK_HOLD,
    }
