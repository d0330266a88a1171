"""The CAT4026's card on the front panel."""

from collections.abc import Sequence
from types import MappingProxyType

from ledgen._common.values import Edge
from ledgen._control.card import PERCENTAGES, Button, Card, Field, Knob, Lamp, Led, Readout
from ledgen._control.choices import RigView
from ledgen_gateware.spec import cat4026 as spec
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.features import Feature

from .driver import Cat4026
from .state import Cat4026State, ResponsesMirror

_STRINGS = 6
_LOCKING = commands.CAT4026_LOCK.feature | Feature.TIMELINE | Feature.TRIGGER


class Cat4026Card(Card):
    feature = Feature.CAT4026
    purpose = "A backlight of six strings"
    fault_flags = MappingProxyType({"FLT-OCA": "oca", "FLT-SCA": "sca"})

    @classmethod
    def pin_name(cls, rig: RigView, signal: str) -> str:
        return signal.removesuffix("_n").replace("_", "-").upper()

    def controls(self) -> Sequence[Knob | Button]:
        features = self.channel.identity.features
        controls: list[Knob | Button] = [
            Knob(
                Field("duty", "%", 0.01, stops=PERCENTAGES), lambda chip, duty: chip.set_pwm(duty)
            ),
            Knob(
                Field("ANLG", "%", 0.01, stops=PERCENTAGES),
                lambda chip, level: chip.set_analog(level),
            ),
            Knob(Field("frequency", "Hz"), _set_frequency, is_rare=True),
        ]
        if Feature.RAMPS in features:
            fields = Field("to", "%", 0.01, default=1), Field("in", "s", default=0.5)
            controls.append(Button("Ramp", _ramp, fields))
        if _LOCKING in features:
            lock = (
                Field("periods", default=5),
                Field("trigger rate", "Hz", default=60),
                Field("delay", "ms", 1e-3, default=0),
                Field("edge", kind="menu", options=("rising", "falling"), default="rising"),
            )
            controls.append(Button("Lock", _lock, lock, is_rare=True))
            controls.append(Button("Unlock", lambda chip: chip.unlock(), is_rare=True))
        controls.append(Button("Clear faults", lambda chip: chip.clear_faults()))
        return [*controls, Button("Off", lambda chip: chip.off())]

    def read(self) -> Readout:
        state = Cat4026(self.channel).state()
        faults = state.faults
        lamps = [
            _fault_lamp("OCA", faults.oca, faults.oca_seen),
            _fault_lamp("SCA", faults.sca, faults.sca_seen),
        ]
        if _LOCKING in self.channel.identity.features:
            lamps.append(_lock_lamp(state))
        light = self._light(state)
        return Readout(
            _headline(state),
            str(state),
            {"duty": state.duty, "ANLG": state.analog, "frequency": state.frequency},
            [Led(str(n), light, "", "#a9cbff", "string") for n in range(1, _STRINGS + 1)],
            lamps,
            is_changing=state.ramping,
        )

    def _light(self, state: Cat4026State) -> float | None:
        if state.faults.switched_off or 0 in (state.duty, state.analog):
            return 0
        if state.duty is None or state.analog is None:
            return None
        if not state.faults.derated:
            return state.duty * state.analog
        response = self.channel.observe(ResponsesMirror).arguments
        if response is None:
            return None
        return state.duty * min(state.analog, response["level"] / spec.ANLG_FULL)


def _set_frequency(chip: Cat4026, hz: float) -> None:
    chip.frequency = hz


def _ramp(chip: Cat4026, end: float, seconds: float) -> None:
    chip.ramp(round(chip.state().duty or 0, 6), end, seconds)


def _lock(chip: Cat4026, periods: int, rate: float, delay: float, edge: Edge) -> None:
    chip.lock(periods, rate, delay=delay, edge=edge)


def _fault_lamp(name: str, is_active: bool, was_seen: bool) -> Lamp:
    if is_active:
        return Lamp(name, "active", "bad")
    return Lamp(name, "seen", "warning") if was_seen else Lamp(name, "clear", "dark")


def _lock_lamp(state: Cat4026State) -> Lamp:
    if state.lock is None:
        return Lamp("Lock", "off", "dark")
    return (
        Lamp("Lock", "locked", "good")
        if state.lock.following
        else Lamp("Lock", "waiting", "warning")
    )


def _headline(state: Cat4026State) -> str:
    if state.faults.switched_off:
        return "cut off"
    if state.duty is None:
        return "unknown"
    return f"{100 * state.duty:.4g} %" if state.duty else "off"


CARD = Cat4026Card
