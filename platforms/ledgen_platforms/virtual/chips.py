"""What the virtual chips make of their pins, where no pin gives it back.

These models follow the recorded edges in Python, and only while a wiring has `limits`, so that no
other simulation pays for them. Times are in cycles.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ledgen_gateware.spec import cat4016, ncp5612, ncp5623
from ledgen_gateware.spec.clock import cycles_lasting
from ledgen_gateware.spec.ncp5623 import PWM_REGISTERS, Register

from .backend import Step
from .limits import in_cycles
from .ports import PIN_BITS
from .wiring import Wiring

_USUAL_STORE = cycles_lasting(200_000)
"""The NCP5612's typical store delay."""
_USUAL_OFF = cycles_lasting(ncp5612.TURN_OFF_NS)
_CLOCKS_PER_BYTE = 9


@dataclass(frozen=True)
class ChipStates:
    """What each virtual chip really holds, which past a limit is not what it was sent.

    Attributes:
        ncp5612_pulses: The count that it has stored, or 0 while it is dark.
        cat4016_words: The latched words, nearest chip first, whether or not they are blanked.
        ncp5623_step: That of the current. Fades are not followed.
        ncp5623_pwm: For LED1 to LED3.
        cat4026_duty: The share of the last period of PWM in which it was lit, 0 to 1.
        cat4026_slept: It shut down during the last whole low of PWM.
    """

    ncp5612_pulses: int
    cat4016_words: tuple[int, ...]
    ncp5623_step: int
    ncp5623_pwm: tuple[int, ...]
    cat4026_duty: float
    cat4026_slept: bool


class _Model:
    pins: tuple[str, ...]

    def __init__(self, levels: Mapping[str, int]) -> None:
        self.limits: Mapping[str, int] = {}
        self.levels = {pin: levels.get(pin, 0) for pin in self.pins}
        self._edges: dict[tuple[str, int], int] = {}

    def change(self, now: int, pin: str, level: int) -> None:
        self.levels[pin] = level
        self.on_edge(now, pin, level)
        self._edges[pin, level] = now

    def on_edge(self, now: int, pin: str, level: int) -> None:
        raise NotImplementedError

    def since(self, now: int, pin: str, level: int) -> float:
        """The time since the pin last went to that level."""
        return now - self._edges.get((pin, level), -math.inf)

    def under(self, **lengths: float) -> bool:
        """Whether any of these intervals is shorter than the limit of its name."""
        return any(length < self.limits.get(name, 0) for name, length in lengths.items())


class _Ncp5612(_Model):
    """It misses a pulse that is too quick, and starts counting again after one that is too slow."""

    pins = ("ncp5612_cntl",)

    def __init__(self, levels: Mapping[str, int]) -> None:
        super().__init__(levels)
        self._stored = self._count = 0
        self._is_waking = self._is_deaf = False

    def pulses(self, now: int) -> int:
        cntl = self.pins[0]
        if not self.levels[cntl]:
            return 0 if self._is_off(self.since(now, cntl, 0)) else self._stored
        if self._ends_frame(self.since(now, cntl, 1)) and self._count:
            return min(self._count, ncp5612.MAX_PULSES)
        return self._stored

    def on_edge(self, now: int, pin: str, level: int) -> None:
        if level:
            self._rise(low=self.since(now, pin, 0), period=self.since(now, pin, 1))
        else:
            self._fall(high=self.since(now, pin, 1))

    def _rise(self, low: float, period: float) -> None:
        self._is_waking = self._is_off(low)
        if self._is_waking:
            self._stored = self._count = 0
        elif self._count and period > self.limits.get("cntl_period_max", math.inf):
            self._count = 1
        elif not (self._is_deaf or self.under(cntl_low=low, cntl_period=period)):
            self._count += 1

    def _fall(self, high: float) -> None:
        if self._is_waking:
            self._count, self._is_deaf = int(self.under(cntl_wake=high)), False
        elif self._ends_frame(high):
            self._stored = min(self._count, ncp5612.MAX_PULSES) or self._stored
            self._count, self._is_deaf = 0, self.under(frame_gap=high)
        elif self.under(cntl_high=high):
            self._count = max(self._count - 1, 0)

    def _is_off(self, low: float) -> bool:
        return low >= self.limits.get("cntl_off", _USUAL_OFF)

    def _ends_frame(self, high: float) -> bool:
        if "cntl_high_max" in self.limits:
            return high > self.limits["cntl_high_max"]
        return high >= min(_USUAL_STORE, self.limits.get("frame_gap", _USUAL_STORE))


class _Cat4016(_Model):
    """It shifts as `ShiftChain` does. A hurried LATCH takes the word one clock early or late."""

    pins = ("cat4016_sin", "cat4016_latch", "cat4016_clk")
    _MASK = (1 << cat4016.CHANNELS * cat4016.MAX_CHIPS) - 1

    def __init__(self, levels: Mapping[str, int]) -> None:
        super().__init__(levels)
        self.latched = 0
        self.edge_latch = False
        self._register = self._last_register = self._loading = self._last_bit = 0
        self._before_latch = 0

    def on_edge(self, now: int, pin: str, level: int) -> None:
        sin, latch, clk = self.pins
        since_clock, since_latch = self.since(now, clk, 1), self.since(now, latch, 1)
        if pin == clk and level:
            low, setup = self.since(now, clk, 0), self.since(now, sin, 1)
            self._shift(self.levels[sin], period=since_clock, low=low, setup=setup)
            if self.levels[latch] and not self.edge_latch:
                self._loading = self._register
            elif self.under(latch_setup=since_latch):
                self.latched = self._register
        elif pin == latch and level:
            self._before_latch = self.latched
            is_early = self.under(clk_to_latch=since_clock, latch_hold=since_clock)
            if not self.under(latch_low=self.since(now, latch, 0)):
                self._loading = self._last_register if is_early else self._register
            if self.edge_latch:
                self.latched = self._loading
        elif pin == latch:
            is_missed = self.under(latch_width=since_latch)
            self.latched = self._before_latch if is_missed else self._loading

    def _shift(self, bit: int, period: float, low: float, setup: float) -> None:
        high = period - low if math.isfinite(period) else math.inf
        is_hurried = self.under(clk_period=period, clk_high=high, clk_low=low, sin_setup=setup)
        is_lost = is_hurried and not self._last_bit
        self._last_register, self._last_bit = self._register, bit
        self._register = (self._register << 1 | (0 if is_lost else bit)) & self._MASK


class _Ncp5623(_Model):
    """It carries out the first byte after each address, if `I2CTarget` has acknowledged both."""

    pins = ("ncp5623_scl", "ncp5623_sda")

    def __init__(self, levels: Mapping[str, int]) -> None:
        super().__init__(levels)
        self.step = 0
        self.pwm = dict.fromkeys(PWM_REGISTERS, 0)
        self._bits: str | None = None
        """Those since the START, or `None` outside a frame."""

    def on_edge(self, now: int, pin: str, level: int) -> None:
        scl, sda = self.pins
        if pin == sda and self.levels[scl]:
            if not level:
                self._bits = ""
            elif not self.under(stop_setup=self.since(now, scl, 1)):
                self._bits = None
        elif pin == scl and level and self._bits is not None:
            self._bits += str(self.levels[sda])
            if len(self._bits) == 2 * _CLOCKS_PER_BYTE:
                address, command = self._bits[:_CLOCKS_PER_BYTE], self._bits[_CLOCKS_PER_BYTE:]
                if address.endswith("0") and command.endswith("0"):
                    self._carry_out(int(command[:-1], 2))
                self._bits = None

    def _carry_out(self, byte: int) -> None:
        register, value = Register(byte >> ncp5623.VALUE_BITS), byte & ncp5623.MAX_VALUE
        if register is Register.SHUTDOWN:
            self.step = 0
        elif register is Register.CURRENT:
            self.step = value
        elif register in PWM_REGISTERS:
            self.pwm[register] = value


class _Cat4026(_Model):
    """A pulse that is too short gives no light."""

    pins = ("cat4026_pwm",)

    def __init__(self, levels: Mapping[str, int]) -> None:
        super().__init__(levels)
        self.slept = False
        self._high = self._period = math.inf

    def duty(self, now: int) -> float:
        pwm = self.pins[0]
        if math.isinf(self._period) or self.since(now, pwm, 1) > self._period:
            return float(self.levels[pwm])
        return 0.0 if self.under(pwm_pulse=self._high) else self._high / self._period

    def on_edge(self, now: int, pin: str, level: int) -> None:
        if level:
            low, self._period = self.since(now, pin, 0), self.since(now, pin, 1)
            self._high = self._period - low
            self.slept = not self.under(pwm_shutdown=low)


class ChipModels:
    """All four, which start dark, with the pins at these levels."""

    def __init__(self, levels: Mapping[str, int]) -> None:
        self._ncp5612, self._cat4016 = _Ncp5612(levels), _Cat4016(levels)
        self._ncp5623, self._cat4026 = _Ncp5623(levels), _Cat4026(levels)
        self._models = (self._ncp5612, self._cat4016, self._ncp5623, self._cat4026)
        self._watched = sum(1 << PIN_BITS[pin] for model in self._models for pin in model.pins)
        self._wiring = Wiring()

    def rewire(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._cat4016.edge_latch = wiring.cat4016_edge_latch
        for model in self._models:
            model.limits = in_cycles(wiring.limits or {})

    def follow(self, word_before: int, step: Step) -> None:
        toggled = (step.words ^ np.append(word_before, step.words[:-1])) & self._watched
        for index in np.flatnonzero(toggled).tolist():
            now, word = int(step.cycles[index]), int(step.words[index])
            for model in self._models:
                for pin in model.pins:
                    if (level := word >> PIN_BITS[pin] & 1) != model.levels[pin]:
                        model.change(now, pin, level)

    def states(self, now: int) -> ChipStates:
        bits = self._wiring.cat4016_bits
        words = (self._cat4016.latched >> bits * chip for chip in range(self._wiring.cat4016_chips))
        return ChipStates(
            ncp5612_pulses=self._ncp5612.pulses(now),
            cat4016_words=tuple(word % (1 << bits) for word in words),
            ncp5623_step=self._ncp5623.step,
            ncp5623_pwm=tuple(self._ncp5623.pwm.values()),
            cat4026_duty=self._cat4026.duty(now),
            cat4026_slept=self._cat4026.slept,
        )
