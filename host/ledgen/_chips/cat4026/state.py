"""The CAT4026's state: the mirror of the board, a connection's choices, and what is reported."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from ledgen._common.chip_settings import settings_of
from ledgen._common.units import format_current
from ledgen._common.values import Edge, is_default
from ledgen._control.choices import RigView
from ledgen._control.mirror import Mirror, Pages
from ledgen._control.steps import Step
from ledgen_gateware.spec import cat4026 as spec
from ledgen_gateware.spec import commands, pages
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pages import Page

from .settings import CAT4026Settings

NO_LOCK: Mapping[str, int] = {"falling": 0, "periods": 0, "delay": 0}


@dataclass(frozen=True)
class PwmMirror(Mirror):
    """Times are in cycles."""

    chip = Feature.CAT4026

    period: int
    high: int | None
    """Unknown once a ramp has begun to move it."""

    @classmethod
    def read(cls, board: Pages) -> "PwmMirror":
        status = board.chips
        high = None if status["cat4026_ramping"] else status["cat4026_high"]
        return cls(status["cat4026_period"], high)

    def after(self, step: Step) -> "PwmMirror":
        match step.command:
            case commands.CAT4026_PWM:
                return PwmMirror(step.arguments["period"], step.arguments["high"])
            case commands.CAT4026_RAMP:
                return replace(self, high=None)
        return self


@dataclass(frozen=True)
class ResponsesMirror(Mirror):
    chip = Feature.CAT4026

    arguments: Mapping[str, int] | None
    """Those of the last `CAT4026_RESPOND`. Revision 0 does not give them back."""

    @classmethod
    def read(cls, board: Pages) -> "ResponsesMirror":
        if board.identity.revision == 0:
            return cls(None)
        return cls(pages.RESPONSES.unpack(board.read(Page.RESPONSES)))

    def after(self, step: Step) -> "ResponsesMirror":
        return ResponsesMirror(step.arguments) if step.command is commands.CAT4026_RESPOND else self


@dataclass(frozen=True)
class LockMirror(Mirror):
    chip = Feature.CAT4026

    arguments: Mapping[str, int]
    """Those of the last `CAT4026_LOCK`."""
    following: bool = False

    @property
    def is_on(self) -> bool:
        return bool(self.arguments["periods"])

    @classmethod
    def read(cls, board: Pages) -> "LockMirror":
        if Feature.PWM_LOCK not in board.identity.features:
            return cls(NO_LOCK)
        fields = pages.LOCK.unpack(board.read(Page.RESPONSES)[pages.RESPONSES.size :])
        following = bool(fields.pop("following"))
        return cls(fields, following)

    def after(self, step: Step) -> "LockMirror":
        return LockMirror(step.arguments) if step.command is commands.CAT4026_LOCK else self


_PERIOD_AT_RESET = round(CLOCK_HZ / spec.DEFAULT_HZ)


class ChosenPeriod(NamedTuple):
    """The period that this connection wants, in cycles, and whether it has yet to send it."""

    cycles: int
    is_new: bool

    @classmethod
    def from_rig(cls, rig: RigView) -> "ChosenPeriod":
        frequency = settings_of(rig, CAT4026Settings).frequency
        return cls(round(CLOCK_HZ / frequency), is_new=not is_default(frequency))

    def on(self, board: PwmMirror) -> int:
        """The board's period stands, unless a reset or the watchdog has put it back."""
        return self.cycles if self.is_new or board.period == _PERIOD_AT_RESET else board.period


class ChosenResponses(NamedTuple):
    arguments: Mapping[str, int] | None
    """Those of the last `CAT4026_RESPOND` on this connection."""

    @classmethod
    def from_rig(cls, rig: RigView) -> "ChosenResponses":
        return cls(None)


class ChosenLock(NamedTuple):
    arguments: Mapping[str, int] | None
    """Those of the lock that this connection has put on."""

    @classmethod
    def from_rig(cls, rig: RigView) -> "ChosenLock":
        return cls(None)


@dataclass(frozen=True)
class Faults:
    """The CAT4026's two fault flags. It is true if either is or was active.

    Attributes:
        oca: FLT-OCA, an open string, is active now.
        sca: FLT-SCA, a shorted string, is active now.
        oca_seen, sca_seen: The flag has been active since the faults were last cleared.
        derated: The gateware is holding ANLG down because of a fault.
        switched_off: The gateware is holding PWM low because of a fault.
    """

    oca: bool
    sca: bool
    oca_seen: bool
    sca_seen: bool
    derated: bool
    switched_off: bool

    def __bool__(self) -> bool:
        return self.oca_seen or self.sca_seen

    def __str__(self) -> str:
        flags = (("FLT-OCA", self.oca, self.oca_seen), ("FLT-SCA", self.sca, self.sca_seen))
        parts = [f"{name} {'active' if now else 'seen'}" for name, now, seen in flags if seen]
        if self.derated:
            parts.append("derated")
        if self.switched_off:
            parts.append("switched off")
        return ", ".join(parts) or "no faults"


@dataclass(frozen=True)
class Lock:
    """How the PWM is locked to the trigger.

    Attributes:
        periods: How many there are for each edge.
        delay: The seconds from an edge to the first of them.
        edge: "rising" or "falling".
        following: The last edge came when it was expected. Otherwise the PWM is running by itself.
    """

    periods: int
    delay: float
    edge: Edge
    following: bool

    def __str__(self) -> str:
        periods = "1 period" if self.periods == 1 else f"{self.periods} periods"
        delay = f" after {1000 * self.delay:.6g} ms" if self.delay else ""
        status = "locked" if self.following else "waiting to lock"
        return f"{status}, {periods} for each {self.edge} edge{delay}"


@dataclass(frozen=True)
class Cat4026State:
    """What the board is sending to the CAT4026.

    Attributes:
        duty: As it was set, 0 to 1, or `None` while a pattern holds PWM.
        frequency: That of the PWM, in Hz.
        analog: As it was set, 0 to 1, or `None` while a pattern holds ANLG.
        ramping: A ramp is moving the duty.
        faults: The flags, and whether a response is overriding `duty` or `analog`.
        lock: How the PWM is locked to the trigger, or `None`.
        milliamps: Each string's current while PWM is high, at `analog`. It is `None` unless the
            rig gives `rset`.
    """

    duty: float | None
    frequency: float
    analog: float | None
    ramping: bool
    faults: Faults
    lock: Lock | None = None
    milliamps: float | None = None

    def __str__(self) -> str:
        pwm = f"{100 * self.duty:.4g} % at {self.frequency:.5g} Hz" if self.duty else "off"
        ramping = ", ramping" if self.ramping else ""
        lock = f"; {self.lock}" if self.lock else ""
        if self.duty is None:
            pwm = "PWM held by a pattern"
        analog = "held by a pattern" if self.analog is None else f"{100 * self.analog:.3g} %"
        if self.milliamps is not None:
            analog += f", for {format_current(self.milliamps)} a string"
        return f"{pwm}{ramping}{lock}; ANLG {analog}; {self.faults}"
