"""The NCP5623's state: the mirror of the board, a connection's choices, and what is reported."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from ledgen._common.chip_settings import settings_of
from ledgen._control.choices import RigView
from ledgen._control.mirror import Mirror, Pages
from ledgen._control.steps import Step, step
from ledgen_gateware.spec import commands, i2c, ncp5623
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.ncp5623 import ADDRESSES, PWM_REGISTERS, Register

from .settings import NCP5623Settings


@cache
def write_step(register: Register, value: int = 0) -> Step:
    return step(commands.NCP5623_WRITE, byte=ncp5623.command_byte(register, value))


@cache
def split_byte(byte: int) -> tuple[Register, int]:
    return Register(byte >> ncp5623.VALUE_BITS), byte & ncp5623.MAX_VALUE


class BusSetup(NamedTuple):
    """Where writes go, and whether at 100 kHz."""

    address: int
    slow: bool

    def as_step(self) -> Step:
        return step(commands.NCP5623_SETUP, slow=self.slow, variant=ADDRESSES.index(self.address))


class Fade(NamedTuple):
    """A fade whose target is written, and which the time byte will start."""

    start: int | None
    target: int
    upward: bool

    @property
    def steps(self) -> int | None:
        """None if the outcome is unknown: asked for one step, or for the wrong direction, the
        chip may run through its whole range."""
        if self.start is None:
            return None
        steps = self.target - self.start if self.upward else self.start - self.target
        return steps if steps > 1 else None


@dataclass(frozen=True)
class Registers:
    """One chip. The defaults are for a chip of which nothing is known."""

    step: int | None = None
    """During a fade, its target."""
    pwm: tuple[int | None, ...] = (None, None, None)
    shut_down: bool = False
    fade_time_is_zero: bool = False
    aimed: Fade | None = None

    def after(self, byte: int, *, fading: bool) -> "Registers":
        register, value = split_byte(byte)
        match register:
            case Register.SHUTDOWN:
                return replace(self, step=0, shut_down=True, aimed=None)
            case Register.CURRENT:
                return Registers(value, self.pwm, fade_time_is_zero=self.fade_time_is_zero)
            case Register.FADE_UP | Register.FADE_DOWN:
                start = None if fading or self.shut_down else self.step
                aimed = Fade(start, value, upward=register is Register.FADE_UP)
                return replace(self, step=None, shut_down=False, aimed=aimed)
            case Register.FADE_TIME:
                step = None if value or fading else self.step
                return replace(self, step=step, fade_time_is_zero=value == 0)
        pwm = list(self.pwm)
        pwm[PWM_REGISTERS.index(register)] = value
        return Registers(self.step, tuple(pwm), self.shut_down, self.fade_time_is_zero)


@dataclass(frozen=True)
class Ncp5623Mirror(Mirror):
    chip = Feature.NCP5623

    registers: Mapping[int, Registers]
    """By address."""
    last_answered: int | None
    awake: frozenset[int]
    """The addresses that have taken a command, and no shutdown since."""
    fading: bool
    """The chip that answered last may still be fading."""
    bus: BusSetup | None = None
    is_guess: bool = False
    """Revision 0 keeps one set of registers, which is a mixture if both addresses were used."""

    @classmethod
    def read(cls, board: Pages) -> "Ncp5623Mirror":
        status = {name.removeprefix("ncp5623_"): value for name, value in board.chips.items()}
        registers = dict.fromkeys(ADDRESSES, Registers())
        if not status["seen"]:
            return cls(registers, None, frozenset(), fading=False)

        address = ADDRESSES[status["variant"]]
        is_guess = board.identity.revision == 0
        if is_guess:
            status |= _guess_flags(status, address)
        known = {
            name: status[name] if status[f"{name}_known"] else None
            for name in ("step", "pwm1", "pwm2", "pwm3")
        }
        registers[address] = Registers(
            step=known.pop("step"), pwm=tuple(known.values()), shut_down=bool(status["shut_down"])
        )
        awake = frozenset(each for each in ADDRESSES if status[f"{each:#x}_awake"])
        return cls(registers, address, awake, bool(status["fading"]), is_guess=is_guess)

    def is_fading(self, address: int) -> bool:
        return self.fading and address == self.last_answered

    def after(self, step: Step) -> "Ncp5623Mirror":
        match step.command:
            case commands.NCP5623_SETUP:
                address = ADDRESSES[step.arguments["variant"]]
                return replace(self, bus=BusSetup(address, bool(step.arguments["slow"])))
            case commands.NCP5623_WRITE:
                return self._after_write(step.arguments["byte"])
            case commands.NCP5623_FADING:
                return self._after_fade_starts()
            case commands.NCP5623_AWAIT_FADE:
                return replace(self, fading=False)
        return self

    def completed_by(self, remembered: "Ncp5623Mirror") -> "Ncp5623Mirror":
        return replace(remembered, fading=self.fading)

    def doubted(self) -> "Ncp5623Mirror":
        """The mirror with every register unknown."""
        return replace(self, registers=dict.fromkeys(ADDRESSES, Registers()), is_guess=False)

    def _after_write(self, byte: int) -> "Ncp5623Mirror":
        assert self.bus, "a driver sets the address before it writes"
        address, (register, _) = self.bus.address, split_byte(byte)
        fading = self.is_fading(address)
        registers = {**self.registers, address: self.registers[address].after(byte, fading=fading)}
        if self.fading and not fading and self.last_answered:
            # The board times one fade only, so it loses track of the other chip's.
            registers[self.last_answered] = replace(registers[self.last_answered], step=None)

        awake = self.awake - {address} if register is Register.SHUTDOWN else self.awake | {address}
        fade_goes_on = fading and register in (*PWM_REGISTERS, Register.FADE_TIME)
        return Ncp5623Mirror(registers, address, awake, fade_goes_on, self.bus)

    def _after_fade_starts(self) -> "Ncp5623Mirror":
        assert self.last_answered, "a driver writes a fade before it has it timed"
        chip = self.registers[self.last_answered]
        chip = replace(chip, step=chip.aimed.target if chip.aimed else None, aimed=None)
        return replace(self, registers={**self.registers, self.last_answered: chip}, fading=True)


def _guess_flags(status: Mapping[str, int], address: int) -> dict[str, int]:
    """Revision 0 has no flags. Its registers start at zero, so any other value was written."""
    colour_written = any(status[f"pwm{output}"] for output in (1, 2, 3))
    return {
        "step_known": bool(status["step"] or status["shut_down"] or status["fading"]),
        **{f"pwm{output}_known": colour_written for output in (1, 2, 3)},
        **{f"{each:#x}_awake": each == address and not status["shut_down"] for each in ADDRESSES},
    }


class ChosenBus(NamedTuple):
    bus: BusSetup

    @classmethod
    def from_rig(cls, rig: RigView) -> "ChosenBus":
        settings = settings_of(rig, NCP5623Settings)
        return cls(BusSetup(settings.address, slow=settings.rate == i2c.STANDARD.max_hz))


class AddressesUsed(NamedTuple):
    """Where this connection has found a chip. The board forgets that when it is reset."""

    addresses: frozenset[int]

    @classmethod
    def from_rig(cls, rig: RigView) -> "AddressesUsed":
        return cls(frozenset())


class AddressesTried(NamedTuple):
    """Where its cues or patterns may have lit a chip. The host does not see who answers those."""

    addresses: frozenset[int]

    @classmethod
    def from_rig(cls, rig: RigView) -> "AddressesTried":
        return cls(frozenset())


@dataclass(frozen=True)
class Ncp5623State:
    """The chip cannot be read, so a value is `None` unless the board saw it being written.

    Attributes:
        step: That of the current, 0 to 31. During a fade, it is the target.
        milliamps: The current of that step in each LED, in mA.
        pwm: For red, green and blue, 0 to 31.
        fading: A fade may still be running.
    """

    step: int | None
    milliamps: float | None
    pwm: tuple[int | None, int | None, int | None]
    fading: bool

    def __str__(self) -> str:
        levels = ", ".join("unknown" if level is None else str(level) for level in self.pwm)
        pwm = "PWM unknown" if set(self.pwm) == {None} else f"PWM ({levels})"
        if self.step is None:
            return f"current unknown; {pwm}"
        if not (self.step or self.fading):
            return f"off; {pwm}"
        doing = "fading to " if self.fading else ""
        return f"{doing}{self.milliamps:.3g} mA (step {self.step}); {pwm}"
