"""The CAT4026's driver, which turns calls into steps."""

import math
from typing import Literal, cast

from ledgen._common.values import DefaultFloat, DefaultText, Edge, is_default
from ledgen._control.choices import Choice
from ledgen._control.driver import Driver, call
from ledgen._control.steps import Step, step
from ledgen._instruments.pattern_status import pattern_status
from ledgen_gateware.spec import cat4026 as spec
from ledgen_gateware.spec import commands, pages
from ledgen_gateware.spec.cat4026 import Response
from ledgen_gateware.spec.clock import CLOCK_HZ, cycles_lasting
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pages import Page
from ledgen_gateware.spec.ranges import number, whole
from ledgen_gateware.spec.timeline import MAX_SECONDS

from .settings import RSET_VOLTS, CAT4026Settings
from .state import (
    NO_LOCK,
    Cat4026State,
    ChosenLock,
    ChosenPeriod,
    ChosenResponses,
    Faults,
    Lock,
    LockMirror,
    PwmMirror,
    ResponsesMirror,
)

_SHORTEST_PULSE = cycles_lasting(spec.MIN_PULSE_NS)
_RAMP_STEP_RANGE = 1 << commands.CAT4026_RAMP.arguments.widths["step"]
_LONGEST_FILTER_SECONDS = 1
_MOST_LOCKED_PERIODS = (1 << spec.LOCK_PERIODS_BITS) - 1
_LONGEST_LOCK_DELAY = (1 << spec.LOCK_DELAY_BITS) - 1
_LOCK_DELAY_SHARE = 0.99
"""Of the time between two edges. An edge that comes during the delay is ignored."""

_ResponseName = Literal["report", "derate", "off"]
_REPORT = cast(_ResponseName, DefaultText("report"))
_USUAL_DERATING = DefaultFloat(0.2)
_NO_FILTER = DefaultFloat(0.0)


class Cat4026(Driver):
    """A change of PWM waits for the present period to end.

    A call with no `frequency` keeps the last one, which is at first the rig file's.
    """

    _chip = Feature.CAT4026
    _settings: CAT4026Settings

    @property
    def frequency(self) -> float:
        """The PWM frequency in Hz, 60 to 20e3. Setting it changes the pin, and keeps the duty.

        Raises:
            ValueError: the pulse would be too short at that frequency, or a ramp is running.
        """
        return CLOCK_HZ / self._channel.choices.get(ChosenPeriod).on(self._channel.peek(PwmMirror))

    @frequency.setter
    def frequency(self, hz: float) -> None:
        self._set_frequency(hz)

    @call
    def set_pwm(self, duty: float, frequency: float | None = None) -> float:
        """Set the duty, 0 to 1, at a `frequency` of 60 to 20e3 Hz.

        Returns:
            The duty really set, which is a whole number of 20 ns steps.

        Raises:
            ValueError: a value is out of range, or the pulse would be shorter than 3.33 µs.
        """
        number("duty", duty, 0, 1)
        period = self._period(frequency)
        high = _high_time("duty", duty, period)
        self._send_pwm(period, high)
        return high / period

    @call
    def ramp(
        self, start: float, end: float, seconds: float, frequency: float | None = None
    ) -> float:
        """Start a straight ramp between two duties, which the board steps in every period.

        Any other PWM call ends it.

        Returns:
            The seconds that it will really take. A very shallow ramp is quicker than asked,
            because the board's slope has a finite resolution.

        Raises:
            ValueError: a value is out of range, or a pulse would be shorter than 3.33 µs.
        """
        self._channel.require(Feature.RAMPS)
        seconds = number("seconds", seconds, 0, MAX_SECONDS, "s")
        period = self._period(frequency)
        first, last = _high_time("start", start, period), _high_time("end", end, period)

        periods = max(1, round(seconds * CLOCK_HZ / period))
        distance = abs(last - first) << spec.RAMP_FRACTION_BITS
        slope = math.ceil(distance / periods)  # rounded up, so that the ramp is never late
        if slope:
            periods = math.ceil(distance / slope)
        signed_slope = slope if last >= first else -slope
        ramp = step(commands.CAT4026_RAMP, target=last, step=signed_slope % _RAMP_STEP_RANGE)
        self._send_pwm(period, first, ramp)
        return periods * period / CLOCK_HZ

    @call
    def lock(
        self, periods: int, rate: float | None = None, *, delay: float = 0, edge: Edge = "rising"
    ) -> float:
        """Lock the PWM to the `trigger` pin, until `unlock`. Without edges, it runs by itself.

        Args:
            periods: how many PWM periods there are for each edge, 1 to 511.
            rate: the trigger's nominal rate in Hz. The PWM frequency becomes `periods` times
                this, at the same duty. If it is left out, the frequency stays as it is.
            delay: the seconds from an edge to the first period, up to 20.97e-3.
            edge: "rising" or "falling".

        Returns:
            The rate at which the lock expects edges, in Hz.

        Raises:
            ValueError: a value is out of range, the delay would reach the next edge, or the
                frequency cannot be changed now.
        """
        self._channel.require(commands.CAT4026_LOCK.feature | Feature.TIMELINE | Feature.TRIGGER)
        periods = whole("periods", periods, 1, _MOST_LOCKED_PERIODS)
        if edge not in ("rising", "falling"):
            raise ValueError(f'edge must be "rising" or "falling", not {edge!r}')
        if rate is None:
            period = self._period(None)
        else:
            name = f"with {periods} periods for each edge, rate"
            rate = number(name, rate, spec.MIN_HZ / periods, spec.MAX_HZ / periods, "Hz")
            period = round(CLOCK_HZ / (periods * rate))
        longest = min(_LONGEST_LOCK_DELAY, periods * period * _LOCK_DELAY_SHARE) / CLOCK_HZ
        delay_cycles = round(number("delay", delay, 0, longest, "s") * CLOCK_HZ)

        steps = []
        if period != self._channel.expected(PwmMirror).period:
            steps.append(_pwm_step(period, self._present_high_time(period)))
        arguments = {"falling": int(edge == "falling"), "periods": periods, "delay": delay_cycles}
        choices: list[Choice] = [ChosenPeriod(period, is_new=False), ChosenLock(arguments)]
        self._channel.send(*steps, Step(commands.CAT4026_LOCK, arguments), choosing=choices)
        return CLOCK_HZ / (periods * period)

    @call
    def unlock(self) -> None:
        """Let the PWM run on by itself, at the same frequency and duty."""
        if Feature.PWM_LOCK in self._channel.identity.features:
            self._channel.send(Step(commands.CAT4026_LOCK, NO_LOCK), choosing=[ChosenLock(None)])

    @call
    def set_analog(self, level: float) -> float:
        """Scale the LED current through ANLG, 0 to 1.

        Returns:
            The level really set.

        Raises:
            ValueError: `level` is out of range.
        """
        code = self._analog_code("level", level)
        self._channel.send(step(commands.CAT4026_ANALOG, level=code))
        return self._analog_level(code)

    @call
    def off(self) -> None:
        """Hold PWM low. The chip shuts itself down within 50 ms."""
        self._send_pwm(self._period(None), 0)

    @call
    def shutdown(self) -> None:
        """Switch off, and return once the chip has shut down, which clears FLT-OCA."""
        self._send_pwm(self._period(None), 0, step(commands.CAT4026_SHUTDOWN))

    @call
    def faults(self) -> Faults:
        """Return the two flags, now and since they were cleared, and any response in force."""
        return _faults(self._status())

    @call
    def clear_faults(self) -> Faults:
        """Forget the faults seen, and lift any response to them.

        If FLT-OCA is active, the light goes out for 55 ms: only a shutdown clears that flag.

        Returns:
            The faults that remain.
        """
        shutdown = [step(commands.CAT4026_SHUTDOWN)] if _faults(self._status()).oca else []
        self._channel.send(*shutdown, step(commands.CAT4026_CLEAR, oca=1, sca=1))
        return _faults(self._status())

    @call
    def on_fault(
        self,
        *,
        oca: _ResponseName = _REPORT,
        sca: _ResponseName = _REPORT,
        derate_to: float = _USUAL_DERATING,
        sca_filter: float = _NO_FILTER,
    ) -> None:
        """Choose what the board does by itself about each flag, until `clear_faults`.

        A flag that is left out keeps its response. With neither named, both only report.

        Args:
            oca, sca: "report", "derate" or "off".
            derate_to: the level, 0 to 1, at which "derate" caps ANLG.
            sca_filter: the seconds, up to 1, for which FLT-SCA must last.

        Raises:
            ValueError: a response has no such name, or a value is out of range.
        """
        self._channel.require(Feature.FAULT_RESPONSE)
        filter_seconds = number("sca_filter", sca_filter, 0, _LONGEST_FILTER_SECONDS, "s")
        arguments = {
            "oca": _response("oca", oca),
            "sca": _response("sca", sca),
            "level": self._analog_code("derate_to", derate_to),
            "sca_filter": round(filter_seconds * CLOCK_HZ),
        }
        if is_default(oca) != is_default(sca):
            given = {"oca": oca, "sca": sca, "level": derate_to, "sca_filter": sca_filter}
            kept = self._present_response("oca" if is_default(oca) else "sca")
            arguments |= {name: value for name, value in kept.items() if is_default(given[name])}
        respond = Step(commands.CAT4026_RESPOND, arguments)
        self._channel.send(respond, choosing=[ChosenResponses(arguments)])

    @call
    def state(self) -> Cat4026State:
        """Return the PWM, its lock, ANLG and the faults as the board has them now."""
        status = self._status()
        period = status["cat4026_period"]
        held = pattern_status(self._channel).held
        analog = None if "cat4026_anlg" in held else self._analog_level(status["cat4026_analog"])
        rset = self._settings.rset
        return Cat4026State(
            duty=None if "cat4026_pwm" in held else min(status["cat4026_high"] / period, 1.0),
            frequency=CLOCK_HZ / period,
            analog=analog,
            ramping=bool(status["cat4026_ramping"]),
            faults=_faults(status),
            lock=self._lock(),
            milliamps=1000 * RSET_VOLTS / rset * analog if rset and analog is not None else None,
        )

    @call
    def _set_frequency(self, hz: float) -> None:
        period = _period_of(hz)
        self._send_pwm(period, self._present_high_time(period))

    def _present_high_time(self, period: int) -> int:
        """The cycles that give the present duty at another period."""
        pwm = self._channel.expected(PwmMirror)
        if pwm.high is None:
            pwm = self._channel.observe(PwmMirror)  # the ramp may be over
        if pwm.high is None:
            raise ValueError("a ramp is running: give the frequency to set_pwm or ramp instead")
        duty = min(pwm.high / pwm.period, 1.0)
        return _high_time("the present duty", duty, period)

    def _present_response(self, flag: str) -> dict[str, int]:
        """The arguments of `CAT4026_RESPOND` that make up what the board does about a flag."""
        present = self._channel.expected(ResponsesMirror).arguments
        present = present or self._channel.choices.get(ChosenResponses).arguments
        if present is None:
            return {}
        names = [flag]
        if present[flag] & Response.DERATE:
            names.append("level")
        if flag == "sca":
            names.append("sca_filter")
        return {name: present[name] for name in names}

    def _lock(self) -> Lock | None:
        mirror = self._channel.observe(LockMirror)
        if not mirror.is_on:
            return None
        chosen = mirror.arguments
        edge: Edge = "falling" if chosen["falling"] else "rising"
        return Lock(chosen["periods"], chosen["delay"] / CLOCK_HZ, edge, mirror.following)

    def _status(self) -> dict[str, int]:
        return pages.CHIPS.unpack(self._channel.read(Page.CHIPS))

    def _period(self, frequency: float | None) -> int:
        if frequency is not None:
            return _period_of(frequency)
        return self._channel.choices.get(ChosenPeriod).on(self._channel.expected(PwmMirror))

    def _send_pwm(self, period: int, high: int, *then: Step) -> None:
        chosen = ChosenPeriod(period, is_new=False)
        self._channel.send(_pwm_step(period, high), *then, choosing=[chosen])

    def _full_scale(self) -> float:
        """The code that gives the chip its 3 V, through the filter and the chip's own load."""
        divider = spec.ANLG_LOAD_OHMS / (spec.ANLG_LOAD_OHMS + self._settings.filter_ohms)
        return spec.ANLG_FULL * spec.ANLG_FULL_SCALE_VOLTS / spec.PIN_VOLTS / divider

    def _analog_code(self, name: str, level: float) -> int:
        level = number(name, level, 0, 1)
        return spec.ANLG_FULL if level == 1 else round(level * self._full_scale())

    def _analog_level(self, code: int) -> float:
        return min(round(code / self._full_scale(), 12), 1.0)


def _pwm_step(period: int, high: int) -> Step:
    return step(commands.CAT4026_PWM, period=period, high=high)


def _period_of(frequency: float) -> int:
    return round(CLOCK_HZ / number("frequency", frequency, spec.MIN_HZ, spec.MAX_HZ, "Hz"))


def _high_time(name: str, duty: float, period: int) -> int:
    high = round(number(name, duty, 0, 1) * period)
    if duty and high < _SHORTEST_PULSE:
        raise ValueError(
            f"{name} must be 0 or at least {_SHORTEST_PULSE / period:.3g} at "
            f"{CLOCK_HZ / period:.5g} Hz, not {duty!r}: "
            f"the shortest pulse is {spec.MIN_PULSE_NS / 1000:.2f} µs"
        )
    return high


def _response(name: str, choice: object) -> int:
    if isinstance(choice, str) and choice.upper() in Response.__members__:
        return Response[choice.upper()].value
    raise ValueError(f'{name} must be "report", "derate" or "off", not {choice!r}')


def _faults(status: dict[str, int]) -> Faults:
    keys = ("oca", "sca", "oca_seen", "sca_seen", "derated", "cut")
    return Faults(*(bool(status[f"cat4026_{key}"]) for key in keys))
