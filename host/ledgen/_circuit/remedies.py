"""What a user can change in a circuit, and the values worth trying."""

from collections.abc import Iterable

from .figure import Cure
from .resistors import CurrentResistor, e96
from .wording import amount

Remedy = list[Cure]
"""Values for one key, with the most welcome first. None has been tried yet."""

_USUAL_RAILS = 3.3, 5
_AIR_CELSIUS = range(-40, 126)
_ROOM_CELSIUS = 25


def remedy(key: str, values: Iterable[float], unit: str, text: str) -> Remedy:
    """`text` has `{}` where the value goes."""
    return [Cure(key, value, text.format(amount(value, unit))) for value in values]


def nearest_first(values: Iterable[float], present: float | None) -> list[float]:
    """A key that the rig leaves out fails no figure, so it needs no values."""
    return [] if present is None else sorted(values, key=lambda value: abs(value - present))


def tenths(low: float, high: float) -> list[float]:
    """A whole one is an `int`, as a user would write it."""
    steps = range(round(10 * low), round(10 * high) + 1)
    return [step / 10 if step % 10 else step // 10 for step in steps]


def supply_remedy(present: float | None, allowed: tuple[float, float]) -> Remedy:
    volts = nearest_first(_USUAL_RAILS, present) + nearest_first(tenths(*allowed), present)
    return remedy("supply", volts, "V", "power the chip at {}")


def ambient_remedy(present: float) -> Remedy:
    """Nobody wants to be told to chill a board below the temperature of the room."""
    air = [celsius for celsius in _AIR_CELSIUS if celsius >= min(present, _ROOM_CELSIUS)]
    return remedy("ambient", nearest_first(air, present), "°C", "keep the air at {}")


def resistor_remedy(resistor: CurrentResistor, present: float | None) -> Remedy:
    return [
        Cure(resistor.key, ohms, f"fit {amount(ohms, 'Ω')}, for {amount(milliamps, 'mA')}")
        for ohms in nearest_first(e96(*resistor.ohms), present)
        for milliamps in [resistor.milliamps(ohms)]
    ]


def lower_vf_remedy(present: float | None) -> Remedy:
    volts = reversed(tenths(1, present)) if present else ()
    return remedy("led_vf", volts, "V", "use LEDs that drop {}")
