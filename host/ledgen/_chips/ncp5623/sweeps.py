"""The NCP5623's trials, which are judged by its acknowledge.

Each starts at the lowest current with every PWM at 0, and lights LED3. One garbled command can
then raise the current or a PWM, but never both.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np

from ledgen._bench.sweep.catalogue import ChipSweeps
from ledgen._bench.sweep.interval import Interval, TrialRunner
from ledgen._bench.sweep.stimulus import CYCLES_PER_US, EdgeBuilder, Stimulus
from ledgen._common.units import CYCLE, NS
from ledgen._instruments.capture.recording import Recording
from ledgen._judge import i2c as rules
from ledgen._judge.limits import Limit
from ledgen._waveform.signal import LOW
from ledgen.errors import ChipError
from ledgen_gateware.spec import i2c
from ledgen_gateware.spec import ncp5623 as spec
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.ncp5623 import Register

from .driver import Ncp5623
from .rules import INPUTS
from .state import ChosenBus

_SCL, _SDA = "ncp5623_scl", "ncp5623_sda"
_AMPLE = 5 * CYCLES_PER_US
"""As at 100 kHz."""
_LONGEST = 100 * CYCLES_PER_US
_LIGHT = spec.command_byte(Register.PWM3, spec.MAX_VALUE)
_NO_CHANGE = spec.command_byte(Register.PWM1, 0)
_LEAST_LOW, _LEAST_HIGH = rules.LOW_TIME.time // CYCLE, rules.HIGH_TIME.time // CYCLE
_LEAST_SETUP = rules.DATA_SETUP.time // CYCLE

_RC_AT_LOW, _RC_AT_HIGH = (-math.log(1 - share) for share in i2c.EDGE_SHARES)
_LONGEST_RISE = math.ceil(i2c.MAX_EDGE_NS * NS * _RC_AT_HIGH / (_RC_AT_HIGH - _RC_AT_LOW) / CYCLE)
"""From letting a wire go until it reads high, through the weakest pull-up that is legal."""
_BEGUN_BY_A_RISE = (
    *(rules.HIGH_TIME, rules.DATA_SETUP),
    *(rules.RESTART_SETUP, rules.STOP_SETUP, rules.BUS_FREE),
)


@dataclass(frozen=True)
class _Timing:
    scl_low: int = _AMPLE
    scl_high: int = _AMPLE
    data_setup: int = _AMPLE // 2
    start_hold: int = _AMPLE
    restart_setup: int = _AMPLE
    stop_setup: int = _AMPLE
    bus_free: int = _AMPLE


class _Controller:
    """Draws the bus, and notes what SDA must show at the end of each clock.

    A pattern cannot wait for a chip that stretches SCL, so a `pause` follows each acknowledge.
    """

    def __init__(self, address: int, timing: _Timing, pause: int) -> None:
        self._address, self._timing, self._pause = address, timing, pause
        self._builder = EdgeBuilder(ncp5623_scl=1, ncp5623_sda=1)
        self._answer: list[tuple[int, int]] = []

    def frame(self, *data: int) -> None:
        self._builder.set(_SDA, 0, hold=self._timing.start_hold)
        for byte in (self._address << 1, *data):
            for bit in reversed(range(8)):
                self.clock(byte >> bit & 1, seen=byte >> bit & 1)
            self.clock(1, seen=0)
            self._builder.set(_SCL, 0, hold=self._pause)

    def clock(self, level: int, *, seen: int) -> None:
        self._rise(level, hold=self._timing.scl_high)
        self._answer.append((self._builder.now - 1, seen))

    def prepare_restart(self) -> None:
        self._rise(1, hold=self._timing.restart_setup)

    def stop(self) -> None:
        self._rise(0, hold=self._timing.stop_setup)
        self._builder.set(_SDA, 1, hold=self._timing.bus_free)

    def stimulus(self) -> Stimulus:
        return Stimulus(self._builder.edges, answer=self._answer)

    def _rise(self, sda: int, *, hold: int) -> None:
        timing = self._timing
        self._builder.set(_SCL, 0, hold=timing.scl_low - timing.data_setup)
        self._builder.set(_SDA, sda, hold=timing.data_setup)
        self._builder.set(_SCL, 1, hold=hold)


def _one_frame(bus: _Controller) -> None:
    bus.frame(_LIGHT)


def _after_a_restart(bus: _Controller) -> None:
    bus.frame(_NO_CHANGE)
    bus.prepare_restart()
    bus.frame(_LIGHT)


def _after_a_stop(bus: _Controller) -> None:
    bus.frame(_NO_CHANGE)
    bus.stop()
    bus.frame(_LIGHT)


def _clocks_after_a_stop(bus: _Controller) -> None:
    """A chip that misses the STOP takes its clock and seven more for a command.

    It acknowledges that, which it must not, and either value of the first bit darkens LED3.
    """
    bus.frame(_LIGHT)
    bus.stop()
    bus.frame()
    bus.stop()
    for _ in range(7):
        bus.clock(0, seen=0)
    bus.clock(1, seen=1)


def _with_clock(low: int, high: int = _AMPLE) -> _Timing:
    return _Timing(low, high, data_setup=min(low, max(low // 2, _LEAST_SETUP)))


def _with_period(period: int) -> _Timing:
    """Low and high stay legal for as long as they can. Spare time goes first to the high's rise."""
    low = period * _LEAST_LOW // (_LEAST_LOW + _LEAST_HIGH)
    low = min(low, max(_LEAST_LOW, period // 2))
    return _with_clock(low, period - low)


_TRIALS: dict[Limit, tuple[Callable[[int], _Timing], Callable[[_Controller], None]]] = {
    rules.PERIOD: (_with_period, _one_frame),
    rules.LOW_TIME: (_with_clock, _one_frame),
    rules.HIGH_TIME: (lambda time: _Timing(scl_high=time), _one_frame),
    rules.DATA_SETUP: (lambda time: _Timing(scl_low=time + _AMPLE, data_setup=time), _one_frame),
    rules.START_HOLD: (lambda time: _Timing(start_hold=time), _one_frame),
    rules.RESTART_SETUP: (lambda time: _Timing(restart_setup=time), _after_a_restart),
    rules.STOP_SETUP: (lambda time: _Timing(stop_setup=time), _clocks_after_a_stop),
    rules.BUS_FREE: (lambda time: _Timing(bus_free=time), _after_a_stop),
}


def _draw(limit: Limit, cycles: int, address: int = spec.ADDRESSES[0], pause: int = 0) -> Stimulus:
    timing, traffic = _TRIALS[limit]
    bus = _Controller(address, timing(cycles), pause)
    traffic(bus)
    bus.stop()
    return bus.stimulus()


class _Ncp5623Runner(TrialRunner):
    feature = Feature.NCP5623
    sensed_led = "LED3"
    answer_needs = Feature.CAPTURE

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """All but the trials runs at 100 kHz, since the chip may turn out to miss its limits."""
        choices = self.channel.choices
        chosen = choices.get(ChosenBus)
        choices.set(ChosenBus(chosen.bus._replace(slow=True)))
        try:
            with super().in_use():
                self._pause = self._pause_needed()
                yield
        finally:
            choices.set(chosen)

    def stimulus(self, cycles: int) -> Stimulus:
        return _draw(self.interval.limit, cycles, Ncp5623(self.channel).address, self._pause)

    def reset(self) -> None:
        chip = Ncp5623(self.channel)
        with self.channel.batch():
            chip.off()
            chip.set_pwm(0, 0, 0)
            chip.set_step(1, interrupt=True)

    def _pause_needed(self) -> int:
        """Twice SCL's longest low in a command from the engine, which does wait for the chip."""
        if Feature.CAPTURE not in self.channel.identity.features:
            return 2 * _AMPLE
        with Recording(self.connection, [_SCL]) as recording, suppress(ChipError):
            Ncp5623(self.channel).off()
        falls, rises = recording.waveform.signals[_SCL].pulses(LOW)
        return 2 * int(np.max(rises - falls, initial=0)) // CYCLE

    def answers_rightly(self, stimulus: Stimulus) -> bool:
        with Recording(self.connection, [_SDA]) as recording, self.playing(stimulus):
            pass
        sda = recording.waveform.signals[_SDA]
        if recording.overflowed or not len(sda.falls):
            return False
        first_start, _ = stimulus.edges[_SDA][1]
        times, levels = np.array(stimulus.answer).T
        return np.array_equal(sda.at(sda.falls[0] + (times - first_start) * CYCLE), levels)


def _interval(limit: Limit) -> Interval:
    safe, least = (2 * _AMPLE, 2) if limit is rules.PERIOD else (_AMPLE, 1)
    return Interval(
        limit,
        _Ncp5623Runner,
        lambda cycles: _draw(limit, cycles),
        "LED3 is lit, and no other",
        safe=safe,
        harsh=least,
        allowed=range(least, _LONGEST + 1),
        answers=True,
        rise=_LONGEST_RISE if limit in _BEGUN_BY_A_RISE else 0,
        remark="The times are those at which the board pulls a wire low or lets it go. "
        "A slow pull-up makes every rise later at the chip.",
    )


_INTERVALS = tuple(map(_interval, _TRIALS))
_REFUSED = dict.fromkeys(("cut_byte", "no_frame"), "it is a fault of the bus, and no interval")


def sweeps(rig: object) -> ChipSweeps:
    return ChipSweeps(_INTERVALS, INPUTS, _REFUSED)
