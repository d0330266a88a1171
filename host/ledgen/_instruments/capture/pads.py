"""Which pads a capture records, and under which names."""

from collections.abc import Collection, Mapping

from ledgen._control.channel import BoardChannel
from ledgen._judge.decoder import clues_of
from ledgen._waveform.matching import PinClues, pin_called
from ledgen_gateware.spec.capture import PADS
from ledgen_gateware.spec.features import CHIPS
from ledgen_gateware.spec.pins import PINS, PROBES, pins_of
from ledgen_platforms.names import unknown

from ..connection import Connection
from .words import recorder_bit

PinChoice = Collection[str] | Mapping[str, str] | None


def busy_pins(connection: Connection) -> set[str]:
    """The pins that would fill the memory in milliseconds."""
    return {pin for chip in connection.chips for pin in chip.busy_pins}


def choose_pads(connection: Connection, pins: PinChoice, *, probes: int) -> dict[str, str]:
    """The pad for each name in the capture. `probes` has a bit for each that the board has."""
    if pins is None:
        fitted, busy = pins_of(connection.identity.features), busy_pins(connection)
        pins = [pin.name for pin in fitted if pin.feature & CHIPS and pin.name not in busy]
    if isinstance(pins, str) or not isinstance(pins, Collection) or not len(pins):
        raise ValueError(
            "pins must be a list such as ['ncp5612_cntl'], "
            f"or say what is on each probe, as {{'scl': 'probe0'}}, not {pins!r}"
        )

    pads: dict[str, str] = {}
    clues = clues_of(connection.decoders())
    pairs = pins.items() if isinstance(pins, Mapping) else ((pin, pin) for pin in pins)
    for given_name, given_pad in pairs:
        name, pad = _full_name(given_name, clues), _full_name(given_pad, clues)
        _check_fitted(connection.channel, pad, probes)
        if pads.setdefault(name, pad) != pad:
            raise ValueError(f"{name} is given two pins, {pads[name]} and {pad}: keep one")
    _check_channels(list(pads.values()))
    return pads


def _full_name(given: object, clues: PinClues) -> str:
    name = str(given).strip().lower()
    try:
        return name if name in PADS else pin_called(name, clues)
    except ValueError:
        raise unknown("pin", name, PADS) from None


def _check_fitted(channel: BoardChannel, pad: str, probes: int) -> None:
    for pin in PINS:
        if pin.name == pad:
            channel.require(pin.feature)
    for bit, probe in enumerate(PROBES):
        if probe.name == pad and not probes & (1 << bit):
            raise ValueError(
                f"the board's bitstream has no {pad}: give it a place under [pins] in the rig "
                "file, and run `ledgen flash --rig FILE`"
            )


def _check_channels(pads: list[str]) -> None:
    users: dict[int, str] = {}
    for pad in pads:
        if (other := users.setdefault(recorder_bit(pad), pad)) != pad:
            raise ValueError(
                f"{other} and {pad} share a channel of the recorder: leave one of them out, "
                "or use another probe"
            )
