"""Finds the shorts that a series resistor hides, by letting each pad float as its edge begins.

Behind a resistor, a driven pad reads its own level whatever its wire touches. So the pulses are
played again, with each pad let go for the first 20 ns of an edge. A sound wire keeps its charge
for that long, even against a pull-down, so both its edges are a sample late. A wire that touches
some level goes to it at once, so its pulse changes by a sample in favour of that level.
"""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from itertools import combinations

from ledgen._control.steps import step
from ledgen._instruments.connection import Connection
from ledgen._waveform.capture import Capture
from ledgen._waveform.signal import UNKNOWN, Signal
from ledgen_gateware.spec import commands

from .walk import OPEN_DRAIN, REST, SYNC, Pulses, nested, record_pulses, record_sync


def touched_levels(
    connection: Connection, pulses: Pulses, driven: Mapping[str, Signal], sound: Collection[str]
) -> dict[str, int]:
    """The level that each pin touches, if any, among those that were `sound` while `driven`.

    It is `UNKNOWN` for a pin that makes other edges when it floats.
    """
    floated = _floated(connection, partial(record_pulses, connection, pulses, again=True))
    floated |= _floated(connection, partial(record_sync, connection))
    levels = {pin: _touched(pin, driven[pin], floated[pin]) for pin in sound}
    return {pin: level for pin, level in levels.items() if level is not None}


def touching_pairs(connection: Connection, suspects: Collection[str]) -> list[list[str]]:
    """Two pins touch if the level that one touches changes as the other moves.

    CLK comes before SIN among the `suspects`, so no lit bit is shifted into the chain.
    """

    def touched_by_last(*pins: str) -> int | None:
        record, last = partial(record_pulses, connection, nested(pins), again=True), pins[-1]
        return _touched(last, record().signals[last], _floated(connection, record)[last])

    pins = [pin for pin in suspects if pin != SYNC]
    alone = {pin: touched_by_last(pin) for pin in pins[1:]}
    pairs = combinations(pins, 2)
    return [[one, other] for one, other in pairs if touched_by_last(one, other) != alone[other]]


def _floated(connection: Connection, record: Callable[[], Capture]) -> dict[str, Signal]:
    connection.channel.send(step(commands.PADS_FLOAT, armed=1))
    try:
        return dict(record().signals)
    finally:
        connection.channel.send(step(commands.PADS_FLOAT, armed=0))


def _touched(pin: str, driven: Signal, floated: Signal) -> int | None:
    """The driven pulse is the measure, since a heavy load may delay one edge more than another."""
    if pin in OPEN_DRAIN:
        return None  # It floats anyway, and its pull-up's rise may fall on either sample.
    if len(floated.changes) != len(driven.changes) or len(driven.changes) < 2:
        return UNKNOWN
    gain = _first_width(floated) - _first_width(driven)
    if not gain:
        return None
    return 1 - REST[pin] if gain > 0 else REST[pin]


def _first_width(signal: Signal) -> int:
    return int(signal.changes[1] - signal.changes[0])
