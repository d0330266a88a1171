"""NCP5623: follow the commands in the I²C frames that address it."""

from array import array
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ledgen._common.chip_settings import settings_of
from ledgen._common.units import MS, NS, SECOND, format_current, format_percent, format_time
from ledgen._judge import i2c
from ledgen._judge.decoder import Decoder, PinSignals
from ledgen._judge.electrical import Inputs
from ledgen._judge.light import Light
from ledgen._judge.observations import Observations
from ledgen._judge.records import I2CFrame
from ledgen._waveform.matching import PinClues
from ledgen._waveform.signal import HIGH, Floats, Signal
from ledgen_gateware.spec import ncp5623 as spec
from ledgen_gateware.spec.i2c import EDGE_SHARES, MAX_EDGE_NS, SPIKE_NS
from ledgen_gateware.spec.ncp5623 import Register

from .settings import NCP5623Settings
from .voltages import VOLTAGES

_COLOURS = {"r": "red", "g": "green", "b": "blue"}
_UNSEEN = -1

_Description = tuple[str, str, dict[str, Any]]
"""An event's kind, text and values."""


class _Target(NamedTuple):
    step: int
    up: bool


class _Command(NamedTuple):
    register: Register
    value: int
    description: _Description | None
    """None for a fade's time, whose meaning depends on what came before."""


class _Model:
    """One chip. It cannot be read, so a setting is unseen until the capture shows it written."""

    def __init__(
        self, address: int, settings: NCP5623Settings, observed: Observations, start: int
    ) -> None:
        self.address = address
        self.rbias = settings.rbias
        self.colours = [_COLOURS[letter] for letter in settings.order]
        self.observed = observed
        self.step = _UNSEEN
        self.pwm = [_UNSEEN] * len(self.colours)
        self.target: _Target | None = None
        self.coming_steps: list[tuple[int, int]] = []
        """The rest of a running fade, as times and steps, soonest last."""
        self.times = array("q")
        self.history = array("b")
        """The step and each PWM, from each of `times` on."""
        self.commands: dict[int, _Command] = {}
        self._record(start)

    def receive(self, start: int, end: int, frame: I2CFrame) -> None:
        self.run_until(end)
        if frame.read:
            self.observed.note("read", [start], "the chip is write-only, but a frame reads it")
            return
        if not all(frame.acks[:2]):
            refused = "command" if frame.acks[0] else "address"
            description = self._described("nack", f"{refused} not acknowledged")
        elif len(frame.acks) > 1:
            if (byte := frame.data[0]) not in self.commands:
                self.commands[byte] = self._command(byte)
            description = self._execute(start, end, self.commands[byte])
            self._record(end)
        elif frame.complete and frame.acks:
            description = self._described("probe", f"answers at 0x{self.address:02X}")
        else:
            return
        if len(frame.data) > 1:
            text = "bytes after the command are not decoded; the chip appears to ignore them"
            self.observed.note("filler_bytes", [start], text)
        self.observed.event(start, *description)

    def forget(self, time: int) -> None:
        """After a fault on the bus, the chip may have heard anything."""
        self.run_until(time)
        self.step, self.target, self.coming_steps = _UNSEEN, None, []
        self.pwm = [_UNSEEN] * len(self.colours)
        self._record(max(time, self.times[-1]))

    def run_until(self, time: int) -> None:
        while self.coming_steps and self.coming_steps[-1][0] <= time:
            reached, self.step = self.coming_steps.pop()
            self._record(reached)

    def currents(self) -> Floats:
        """The peak current and each LED's mean, from each of `times` on. Unknown is negative."""
        history = np.array(self.history).reshape(len(self.times), -1)
        by_step = [spec.led_milliamps(step, self.rbias) for step in range(spec.MAX_VALUE + 1)]
        currents = np.empty(history.shape)
        steps = history[:, 0]
        currents[:, 0] = peak = np.where(steps == _UNSEEN, -1, np.take(by_step, steps))
        for led in range(1, history.shape[1]):
            pwm = history[:, led]
            currents[:, led] = np.where(pwm == _UNSEEN, -np.abs(peak), peak * pwm / spec.MAX_VALUE)

        means = currents[:, 1:]
        too_bright = (peak > spec.MAX_LED_MILLIAMPS) & (means > 0).any(axis=1)
        too_much = means.sum(axis=1, where=means > 0) > spec.MAX_TOTAL_MILLIAMPS
        text = (
            f"the current is over {spec.MAX_LED_MILLIAMPS} mA a LED "
            f"or {spec.MAX_TOTAL_MILLIAMPS} mA in all; use a larger Rbias or a lower step"
        )
        self.observed.note("over_current", np.array(self.times)[too_bright | too_much], text)
        return currents

    def _described(self, kind: str, text: str, **values: object) -> _Description:
        return kind, text, {"address": self.address, **values}

    def _command(self, byte: int) -> _Command:
        register, value = Register(byte >> spec.VALUE_BITS), byte & spec.MAX_VALUE
        description: _Description | None
        match register:
            case Register.SHUTDOWN:
                description = self._described("shutdown", "shut down")
            case Register.CURRENT:
                milliamps = spec.led_milliamps(value, self.rbias)
                text = f"step {value}: {format_current(milliamps)}"
                description = self._described("current", text, step=value, milliamps=milliamps)
            case Register.FADE_UP | Register.FADE_DOWN:
                direction = "up" if register is Register.FADE_UP else "down"
                text = f"next fade goes {direction} to step {value}"
                description = self._described("fade_target", text, step=value, direction=direction)
            case Register.FADE_TIME:
                description = None
            case _:
                led = spec.PWM_REGISTERS.index(register) + 1
                colour, duty = self.colours[led - 1], value / spec.MAX_VALUE
                text = f"{colour} (LED{led}) PWM {value}: {format_percent(duty)}"
                description = self._described(
                    "pwm", text, led=led, color=colour, pwm=value, duty=duty
                )
        return _Command(register, value, description)

    def _execute(self, start: int, end: int, command: _Command) -> _Description:
        register, value, description = command
        if description is None:
            return self._fade(start, end, value * spec.FADE_UNIT_MS)
        if register in spec.PWM_REGISTERS:
            self.pwm[spec.PWM_REGISTERS.index(register)] = value
        elif register is Register.CURRENT:
            if self.coming_steps and self.step != _UNSEEN:
                self.observed.note("fade_cut", [start], "a new current cuts a fade short")
            self.step, self.coming_steps = value, []
        elif register is Register.SHUTDOWN:
            self.step, self.coming_steps = 0, []
        else:
            self.target = _Target(value, register is Register.FADE_UP)
        return description

    def _fade(self, start: int, end: int, step_ms: int) -> _Description:
        if not step_ms:
            self.coming_steps = []
            return self._described("fade_stop", "fade time 0: no fade")
        origin, target = self.step, self.target
        duration = self._schedule(start, end, step_ms * MS)
        direction = target and ("up" if target.up else "down")
        text = f"fade {direction} to step {target.step}" if target else "fade to an unseen target"
        text += f" at {step_ms} ms a step"
        if duration is not None:
            text += f", from step {origin} in {format_time(duration)}"
        values = {
            "from_step": None if origin == _UNSEEN else origin,
            "step": target.step if target else None,
            "direction": direction,
            "step_ms": step_ms,
            "duration": duration,
        }
        return self._described("fade", text, **values)

    def _schedule(self, start: int, end: int, step_time: int) -> float | None:
        """Lay out the fade's steps, and return its length in seconds if that can be known."""
        origin, target = self.step, self.target
        self.step, self.coming_steps = _UNSEEN, []
        if target is None:
            return None
        if origin == _UNSEEN:
            furthest = target.step if target.up else spec.MAX_VALUE - target.step
            self.coming_steps = [(end + furthest * step_time, target.step)]
            return None
        sign = 1 if target.up else -1
        count = sign * (target.step - origin)
        if count < 0:
            text = "a fade heads away from its target, which the datasheet leaves undefined"
            self.observed.note("fade_direction", [start], text)
            return None
        if count == 1:
            text = "a fade of one step is known to run through the whole range; write the step"
            self.observed.note("fade_one_step", [start], text)
        self.step = origin
        self.coming_steps = [(end + n * step_time, origin + sign * n) for n in range(count, 0, -1)]
        return count * step_time / SECOND

    def _record(self, time: int) -> None:
        self.times.append(time)
        self.history.append(self.step)
        self.history.extend(self.pwm)


def _decode(
    settings: NCP5623Settings, addresses: tuple[int, ...], pins: PinSignals, observed: Observations
) -> None:
    scl = pins["scl"]
    models: dict[int, _Model] = {}
    frames = i2c.decode_bus(scl, pins["sda"], observed)
    faults, observed.fault_times = sorted(observed.fault_times, reverse=True), []

    def forget_until(time: int) -> None:
        while faults and faults[-1] <= time:
            fault = faults.pop()
            for model in models.values():
                model.forget(fault)

    for start, end, frame in frames:
        forget_until(start)
        # It may be several frames, whose STOPs and STARTs the samples have missed.
        if faults and faults[-1] <= end:
            faults.append(start)
            forget_until(start)
        if frame.address in addresses:
            if frame.address not in models:
                models[frame.address] = _Model(frame.address, settings, observed, scl.start)
            models[frame.address].receive(start, end, frame)

    forget_until(scl.end)
    for address, model in sorted(models.items()):
        model.run_until(scl.end)
        currents = model.currents()
        if currents.max() < 0:
            continue
        suffix = f" 0x{address:02X}" if len(models) > 1 else ""
        labels = [label + suffix for label in ("peak", *model.colours)]
        always = Signal.constant(HIGH, scl.start, scl.end)
        times = np.array(model.times, np.int64)
        observed.lights.append(Light(labels, "mA", times, currents, always, first_led=1))


INPUTS = Inputs(
    ("scl", "sda"),
    VOLTAGES,
    edge_time=MAX_EDGE_NS * NS,
    edge_shares=EDGE_SHARES,
    between_edges=tuple(limit for limit in i2c.LIMITS if limit is not i2c.PERIOD),
    clock="scl",
    spike=SPIKE_NS * NS,
)


def decoder(rig: object) -> Decoder:
    settings = settings_of(rig, NCP5623Settings)
    addresses = spec.ADDRESSES if rig is None else (settings.address,)
    return Decoder(
        "ncp5623",
        "RGB LED on I²C",
        required=("scl", "sda"),
        framing=("scl", "sda"),
        clues=PinClues(buses=({"ncp5623_scl", "ncp5623_sda"},)),
        limits=i2c.LIMITS,
        inputs=INPUTS,
        supply=settings.supply,
        decode=partial(_decode, settings, addresses),
        led_count=len(_COLOURS),
    )
