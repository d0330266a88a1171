"""The NCP5623's driver, which turns calls into steps."""

import math
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from ledgen._common.values import flag, is_list
from ledgen._control.driver import Driver, call, step_at_most
from ledgen._control.steps import Step, step
from ledgen_gateware.spec import commands
from ledgen_gateware.spec import ncp5623 as spec
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.ncp5623 import PWM_REGISTERS, Register
from ledgen_gateware.spec.ranges import number, whole

from .settings import NCP5623Settings
from .state import (
    AddressesTried,
    AddressesUsed,
    BusSetup,
    ChosenBus,
    Ncp5623Mirror,
    Ncp5623State,
    Registers,
    split_byte,
    write_step,
)

DEFAULT_STEP_MS = 32

_AWAIT_FADE = Step(commands.NCP5623_AWAIT_FADE, {}, is_long_wait=True)
_LONGEST_STEP_MS = spec.MAX_VALUE * spec.FADE_UNIT_MS


class Ncp5623(Driver):
    """The LEDs light only when both the current and a PWM are above zero.

    A change of current waits for a running fade to end, unless `interrupt` is set. Every call
    that writes raises `ChipError` if the chip does not acknowledge, or the bus is stuck.
    """

    _chip = Feature.NCP5623
    _settings: NCP5623Settings

    @property
    def address(self) -> int:
        """The I²C address for later calls: 0x38, or 0x39 for an NCP5623C.

        Raises:
            ValueError: it is set to any other address.
        """
        return self._bus().address

    @address.setter
    def address(self, address: int) -> None:
        NCP5623Settings(address=address)  # refuses any other
        self._channel.choices.set(ChosenBus(self._bus()._replace(address=address)))

    @call
    def set_step(self, step: int, *, interrupt: bool = False) -> int:
        """Set the current by its step, 0 (off) to 31.

        Returns:
            The step.

        Raises:
            ValueError: it is out of range, or would exceed 37 mA in a LED or 90 mA in all.
        """
        return self._set_step(self._checked_step(step), interrupt)

    @call
    def set_current(self, milliamps: float, *, interrupt: bool = False) -> float:
        """Set each LED's current to the highest step that is not above `milliamps`.

        Returns:
            The current really set, in mA.

        Raises:
            ValueError: it is more than Rbias allows, than 37 mA in a LED or than 90 mA in all.
        """
        return self._milliamps(self._set_step(self._step_for(milliamps), interrupt))

    @call
    def set_pwm(self, red: int, green: int, blue: int) -> tuple[int, int, int]:
        """Set each colour's PWM, 0 to 31.

        Returns:
            The three levels.

        Raises:
            ValueError: one is out of range, or three lit LEDs would exceed 90 mA in all.
        """
        levels = (
            whole("red", red, 0, spec.MAX_VALUE),
            whole("green", green, 0, spec.MAX_VALUE),
            whole("blue", blue, 0, spec.MAX_VALUE),
        )
        self._set_pwm(levels)
        return levels

    @call
    def set_color(self, color: str | Sequence[int]) -> str:
        """Set the PWMs from "#rrggbb", "#rgb" or three numbers from 0 to 255.

        Returns:
            The colour really set, as "#rrggbb".

        Raises:
            ValueError: it is no colour, or three lit LEDs would exceed 90 mA in all.
        """
        levels = [round(part * spec.MAX_VALUE / 255) for part in _parse_color(color)]
        self._set_pwm(levels)
        return "#" + bytes(round(level * 255 / spec.MAX_VALUE) for level in levels).hex()

    @call
    def fade_to(self, step: int, step_ms: int = DEFAULT_STEP_MS, *, interrupt: bool = False) -> int:
        """Start the chip's own fade, which takes `step_ms` (8, 16, ... 248) for each step.

        With `interrupt`, a running fade jumps to its target, and this one starts from there.
        If the present step is unknown, the chip is set to step 0 first.

        Returns:
            The target step, as soon as the fade has started.

        Raises:
            ValueError: a value is out of range, or the target would exceed a current limit.
        """
        target = self._checked_step(step)
        if number("step_ms", step_ms, spec.FADE_UNIT_MS, _LONGEST_STEP_MS) % spec.FADE_UNIT_MS:
            raise ValueError(
                f"step_ms must be a multiple of {spec.FADE_UNIT_MS} "
                f"up to {_LONGEST_STEP_MS}, not {step_ms!r}"
            )
        return self._fade(target, int(step_ms), interrupt)

    @call
    def fade_to_current(
        self, milliamps: float, seconds: float, *, interrupt: bool = False
    ) -> tuple[float, float]:
        """Like `fade_to`, in as near to `seconds` as the chip can.

        Returns:
            The current in mA and the time in seconds that are really set.

        Raises:
            ValueError: the current exceeds a limit, or the chip cannot fade that slowly.
        """
        target = self._step_for(milliamps)
        steps = abs(target - (self._registers().step or 0))
        longest = (steps if steps > 1 else spec.MAX_VALUE) * _LONGEST_STEP_MS / 1000
        seconds = number("this fade's time", seconds, 0, longest, "s")
        units = max(1, round(1000 * seconds / max(steps, 1) / spec.FADE_UNIT_MS))
        step_ms = units * spec.FADE_UNIT_MS if steps > 1 else 0
        self._fade(target, step_ms, interrupt)
        return self._milliamps(target), steps * step_ms / 1000

    @call
    def wait_for_fade(self) -> None:
        """Return once a fade must be over, even if the chip's oscillator is at its slowest.

        `board.off()` in another thread ends the wait.
        """
        self._channel.send(_AWAIT_FADE)

    @call
    def write_byte(self, byte: int) -> int:
        """Send one of the datasheet's command bytes, 0 to 255, at once and with nothing added.

        `state()` follows it, and says unknown where the datasheet leaves the outcome open.

        Returns:
            The byte.

        Raises:
            ValueError: it is out of range, or is known to exceed a current limit.
        """
        register, value = split_byte(whole("byte", byte, 0, 255))
        chip = self._registers()
        after = chip.after(byte, fading=False)
        reached = after.aimed.target if after.aimed else after.step
        if reached is not None and register is not Register.FADE_TIME:
            self._checked_step(reached)
            if self._overloads(reached) and all(after.pwm):
                raise self._overload_error(reached)

        steps = [write_step(register, value)]
        if register is Register.FADE_TIME and value and chip.aimed and chip.aimed.steps:
            steps.append(_time_fade(chip.aimed.steps, value * spec.FADE_UNIT_MS))
        self._send(*steps)
        return int(byte)

    @call
    def off(self) -> None:
        """Shut the chip down, at once even during a fade."""
        self._send(write_step(Register.SHUTDOWN))

    @call
    def state(self) -> Ncp5623State:
        """Return what the chip at `address` has acknowledged, as far as that is known."""
        mirror = self._trusted(self._channel.observe(Ncp5623Mirror))
        chip = mirror.registers[self.address]
        red, green, blue = (chip.pwm[self._settings.order.index(colour)] for colour in "rgb")
        milliamps = None if chip.step is None else self._milliamps(chip.step)
        return Ncp5623State(
            chip.step, milliamps, (red, green, blue), mirror.is_fading(self.address)
        )

    def _bus(self) -> BusSetup:
        return self._channel.choices.get(ChosenBus).bus

    def _trusted(self, mirror: Ncp5623Mirror) -> Ncp5623Mirror:
        choices = self._channel.choices
        used = choices.get(AddressesUsed).addresses | choices.get(AddressesTried).addresses
        return mirror.doubted() if mirror.is_guess and len(used) > 1 else mirror

    def _registers(self) -> Registers:
        return self._trusted(self._channel.expected(Ncp5623Mirror)).registers[self.address]

    def _milliamps(self, step: int) -> float:
        return spec.led_milliamps(step, self._settings.rbias)

    def _step_for(self, milliamps: float) -> int:
        currents = currents_for(self._settings.rbias)
        highest = min(currents[-1], spec.MAX_LED_MILLIAMPS)
        return step_at_most(currents, number("current", milliamps, 0, highest, "mA"))

    def _checked_step(self, step: int) -> int:
        step = whole("step", step, 0, spec.MAX_VALUE)
        if self._milliamps(step) > spec.MAX_LED_MILLIAMPS:
            raise ValueError(
                f"step {step} is {self._milliamps(step):.3g} mA with this rig's Rbias, "
                f"and the limit is {spec.MAX_LED_MILLIAMPS} mA a LED"
            )
        return step

    def _overloads(self, step: int) -> bool:
        """Whether three LEDs together are too much at this step. Two never are."""
        return len(PWM_REGISTERS) * self._milliamps(step) > spec.MAX_TOTAL_MILLIAMPS * (1 + 1e-9)

    def _overload_error(self, step: int) -> ValueError:
        return ValueError(
            f"three LEDs at {self._milliamps(step):.3g} mA exceed the limit of "
            f"{spec.MAX_TOTAL_MILLIAMPS} mA in all: lower the current, or set one colour to 0"
        )

    def _make_room_for(self, step: int) -> list[Step]:
        """Refuse a step that overloads the chip, or darken the colours that are unknown."""
        pwm = self._registers().pwm
        if not self._overloads(step) or 0 in pwm:
            return []
        if None not in pwm:
            raise self._overload_error(step)
        outputs = zip(PWM_REGISTERS, pwm, strict=True)
        return [write_step(output).as_precaution() for output, level in outputs if level is None]

    def _after_any_fade(self, interrupt: bool = False) -> list[Step]:
        waits = not flag("interrupt", interrupt)
        fading = self._channel.expected(Ncp5623Mirror).is_fading(self.address)
        return [_AWAIT_FADE] if waits and fading else []

    def _direct_current(self, step: int) -> list[Step]:
        """The datasheet does not say that a fade's time ever clears by itself."""
        current = write_step(Register.CURRENT, step)
        if self._registers().fade_time_is_zero:
            return [current]
        return [write_step(Register.FADE_TIME).as_precaution(), current]

    def _start_from_zero(self) -> list[Step]:
        return [each.as_precaution() for each in self._direct_current(0)]

    def _set_step(self, step: int, interrupt: bool) -> int:
        waiting = self._after_any_fade(interrupt)
        self._send(*waiting, *self._make_room_for(step), *self._direct_current(step))
        return step

    def _set_pwm(self, levels: Sequence[int]) -> None:
        by_output = [levels["rgb".index(colour)] for colour in self._settings.order]
        writes = list(zip(PWM_REGISTERS, by_output, strict=True))
        first: list[Step] = []
        if self._overloads(spec.MAX_VALUE):
            present = self._registers().step
            if not all(levels):
                writes.sort(key=lambda write: write[1] > 0)  # never three lit in passing
            elif present is None:
                first = self._start_from_zero()
            elif self._overloads(present):
                raise self._overload_error(present)
            else:
                first = self._after_any_fade()  # a fade down may not have got there yet
        self._send(*first, *(write_step(register, level) for register, level in writes))

    def _fade(self, target: int, step_ms: int, interrupt: bool) -> int:
        chip = self._registers()
        start = chip.step or 0
        distance = abs(target - start)
        if distance <= 1:
            # Asked for one step, the chip runs through its whole range.
            return self._set_step(target, interrupt)

        steps = [*self._after_any_fade(interrupt), *self._make_room_for(target)]
        if interrupt or chip.shut_down:  # the datasheet does not say which step a shutdown leaves
            steps += self._direct_current(start)
        elif chip.step is None:
            steps += self._start_from_zero()
        self._send(
            *steps,
            write_step(Register.FADE_UP if target > start else Register.FADE_DOWN, target),
            write_step(Register.FADE_TIME, step_ms // spec.FADE_UNIT_MS),
            _time_fade(distance, step_ms),
        )
        return target

    def _send(self, *steps: Step) -> None:
        bus, channel = self._bus(), self._channel
        set_up = [] if channel.expected(Ncp5623Mirror).bus == bus else [bus.as_step()]
        used = channel.choices.get(AddressesUsed).addresses
        newly_used = [] if bus.address in used else [AddressesUsed(used | {bus.address})]
        channel.send(*set_up, *steps, choosing=newly_used)


@cache
def currents_for(rbias: float) -> tuple[float, ...]:
    """In mA, for each step."""
    return tuple(spec.led_milliamps(step, rbias) for step in range(spec.MAX_VALUE + 1))


def _time_fade(steps: int, step_ms: int) -> Step:
    return step(commands.NCP5623_FADING, ms=math.ceil(steps * step_ms * spec.SLOWEST_FADE))


def _parse_color(color: Any) -> list[int]:
    if isinstance(color, str):
        if match := re.fullmatch(r"#?((?:[0-9a-fA-F]{3}){1,2})", color.strip()):
            digits = match[1] if len(match[1]) == 6 else "".join(2 * digit for digit in match[1])
            return list(bytes.fromhex(digits))
    elif is_list(color) and len(color) == 3:
        return [whole("each part of a colour", part, 0, 255) for part in color]
    raise ValueError(
        f'a colour must be "#rrggbb", "#rgb" or three numbers from 0 to 255, not {color!r}'
    )
