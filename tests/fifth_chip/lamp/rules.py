"""The lamp's rules in the checker."""

import functools

import numpy as np

from ledgen._common.chip_settings import settings_of
from ledgen._common.pin_voltages import PinRating, PinVoltages
from ledgen._common.units import NS
from ledgen._judge.decoder import Decoder, PinSignals
from ledgen._judge.electrical import Inputs
from ledgen._judge.light import Light
from ledgen._judge.limits import Limit
from ledgen._judge.observations import Observations
from ledgen._waveform.matching import PinClues
from ledgen._waveform.signal import HIGH, LOW
from ledgen_gateware.spec import lamp as spec

from .settings import LampSettings

_PINS = ("enable",)
_PULSE = Limit("enable_pulse", "ENABLE high or low", _PINS, spec.MIN_PULSE_NS * NS)
_VOLTAGES = PinVoltages(supplies=(3, 5.5), thresholds=lambda _: (0.8, 2), rating=PinRating())


def _decode(milliamps: float, pins: PinSignals, observed: Observations) -> None:
    enable = pins["enable"]
    for level in (HIGH, LOW):
        observed.measure(_PULSE, *enable.pulses(level))
    light = Light(["Lamp"], "mA", np.array([enable.start]), np.array([[milliamps]]), gate=enable)
    observed.lights.append(light)


def decoder(rig: object) -> Decoder:
    settings = settings_of(rig, LampSettings)
    return Decoder(
        "lamp",
        "One lamp, on one wire",
        required=_PINS,
        framing=_PINS,
        clues=PinClues(buses=({"lamp_enable"},)),
        limits=(_PULSE,),
        inputs=Inputs(_PINS, _VOLTAGES),
        supply=settings.supply,
        decode=functools.partial(_decode, settings.current),
        led_count=1,
    )
