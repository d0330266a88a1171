"""Finds shorted outputs, by moving them one at a time and recording all the pads.

First the pins that rest high go down in turn and come back, and then the others go up and come
back. So each pin makes one pulse of its own length, and there is a moment at which all are low and
one at which all are high. Two wires that touch then show the same pulse, whichever of them wins.
A series resistor hides that, so `floating` then tries the pins that seem sound.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from statistics import median_low
from typing import NamedTuple

import numpy as np

from ledgen._instruments.capture.pads import busy_pins
from ledgen._instruments.connection import Connection
from ledgen._waveform.capture import Capture
from ledgen._waveform.signal import HIGH, LOW, UNKNOWN, Signal
from ledgen_gateware.spec.features import CHIPS, Feature
from ledgen_gateware.spec.link import PADS_REVISION
from ledgen_gateware.spec.pins import pins_of

from ..finding import Finding, failed, passed, unchecked
from .floating import touched_levels, touching_pairs
from .walk import OPEN_DRAIN, REST, STEP, SYNC, Pulses, record_pulses, record_sync, walk_of

_SLACK = STEP // 3
_RAILS = {LOW: "ground", HIGH: "the supply"}

_Fault = tuple[list[str], str]
"""Its pins, and its description."""


class Shorts(NamedTuple):
    findings: list[Finding]
    chips: Feature
    """Those that have a faulty pin."""
    capture: Capture | None
    pins: Collection[str] = ()
    """The faulty ones."""


def find_shorts(
    connection: Connection, chips: Feature, answers: Callable[[Feature], bool] = lambda chip: False
) -> Shorts:
    """The chips must be off, and ANLG at full scale.

    An open-drain pad always reads its own low, so its wire is sound only if its chip `answers`.
    """
    features = connection.identity.features
    if not chips:
        return Shorts([], Feature(0), None)
    if Feature.PATTERN not in features:
        text = (
            "the bitstream cannot play patterns, so it finds only a pin that never moves, "
            "and no short beyond a series resistor"
        )
        return Shorts([unchecked(text)], Feature(0), None)

    pulses = walk_of(chips)
    fitted = [pin for pin in pins_of(features) if pin.feature & CHIPS]
    busy = busy_pins(connection)
    steady = [pin.name for pin in fitted if pin.name not in busy]
    walk, marks = record_pulses(connection, pulses, steady), record_sync(connection, steady)
    if walk.overflowed or marks.overflowed:
        text = (
            "some pin changes so often that it fills the recorder: look for noise or a loose wire"
        )
        return Shorts([failed(text)], chips, walk)

    signals = {**walk.signals, SYNC: marks.signals[SYNC]}
    groups = _groups(walk.signals) + _groups(marks.signals)
    faults = list(_faults(pulses, signals, groups, busy))
    can_float = connection.identity.revision >= PADS_REVISION
    if can_float:
        faults += _hidden_faults(connection, pulses, signals, _sound(pulses, faults))

    faulty = {pin for pins, _ in faults for pin in pins}
    affected = Feature(sum({pin.feature for pin in fitted if pin.name in faulty}))
    sound = _sound(pulses, faults)
    bus = [pin for pin in fitted if pin.name in OPEN_DRAIN and pin.name in sound]
    unheard = [pin.name for pin in bus if pin.feature in affected or not answers(pin.feature)]

    findings = [failed(text) for _, text in faults]
    findings += _verdicts_on(sound, unheard, among_faults=bool(faults), floated=can_float)
    return Shorts(findings, affected, walk, faulty)


def _sound(pulses: Pulses, faults: list[_Fault]) -> list[str]:
    return [pin for pin in (*pulses, SYNC) if not any(pin in pins for pins, _ in faults)]


def _verdicts_on(
    sound: list[str], unheard: list[str], *, among_faults: bool, floated: bool
) -> Iterator[Finding]:
    if floated and unheard:
        yield unchecked(
            f"only a chip's answer can show a low on {' and '.join(unheard)} "
            "beyond a series resistor"
        )
        sound, among_faults = [pin for pin in sound if pin not in unheard], True
    which = f"{'the other' if among_faults else 'all'} {len(sound)} outputs"
    if sound and floated:
        yield passed(f"{which} go low and high, each by itself")
    elif sound:
        yield unchecked(
            f"{which} move at their pads, but this bitstream cannot find a short beyond a series "
            "resistor, such as an iCEBreaker has on each pin: run `ledgen flash`"
        )


def _hidden_faults(
    connection: Connection, pulses: Pulses, signals: Mapping[str, Signal], sound: list[str]
) -> list[_Fault]:
    """Those of the pins that seem `sound` which lie beyond a series resistor."""
    touched = touched_levels(connection, pulses, signals, sound)
    pairs = touching_pairs(connection, touched)
    faults = [
        (pair, f"{' and '.join(pair)} are shorted together: one follows the other when let go")
        for pair in pairs
    ]
    unpaired = [pin for pin in touched if not any(pin in pair for pair in pairs)]

    # A wire that has not been seen to move by itself would pass for ground or the supply.
    unproved = {pin: REST[pin] for pin in (*pulses, SYNC) if pin in unpaired or pin not in sound}
    for pin, signal in signals.items():
        if pin not in pulses and not len(signal.changes) and signal.levels[0] == REST.get(pin, LOW):
            unproved[pin] = signal.levels[0]

    for pin in unpaired:
        level = touched[pin]
        if level == UNKNOWN:
            faults.append(([pin], f"{pin} does not keep its level when let go: look for a short"))
            continue
        others = [other for other in unproved if other != pin and unproved[other] == level]
        text = f"{pin} is shorted to {_RAILS[level]}: it goes there when let go{_doubt(others)}"
        if level == LOW:
            text += "; a pull-down much under 3.3 kΩ does that too"
        faults.append(([pin], text))
    return faults


def _doubt(others: list[str]) -> str:
    return f", as it would if it touched {' or '.join(others)}" if others else ""


def _groups(signals: Mapping[str, Signal]) -> list[list[str]]:
    """The sets of pins that move as one."""
    groups: list[list[str]] = []
    for pin, signal in signals.items():
        if len(signal.changes):
            twins = (group for group in groups if _alike(signals[group[0]], signal))
            if group := next(twins, None):
                group.append(pin)
            else:
                groups.append([pin])
    return [group for group in groups if len(group) > 1]


def _alike(one: Signal, other: Signal) -> bool:
    if not np.array_equal(one.levels, other.levels):
        return False
    return bool(np.all(np.abs(one.changes - other.changes) <= _SLACK))


def _faults(
    pulses: Pulses, signals: Mapping[str, Signal], groups: list[list[str]], busy: set[str]
) -> Iterator[_Fault]:
    for group in groups:
        yield group, f"{' and '.join(group)} are shorted together: they move as one"

    joined = {pin for group in groups for pin in group}
    stuck = {pin: each.levels[0] for pin, each in signals.items() if not len(each.changes)}
    low = [pin for pin in stuck if stuck[pin] == LOW and pin not in joined]
    for pin in (*pulses, SYNC):
        if pin in joined or pin not in stuck:
            continue
        if stuck[pin] == HIGH:
            yield [pin], f"{pin} is shorted to the supply: it stays high"
        else:
            others = [other for other in low if other != pin]
            if pin in busy and SYNC not in others:
                others.append(SYNC)  # the two were never recorded together
            yield [pin], f"{pin} is shorted to ground: it stays low{_doubt(others)}"

    moving = {pin: sent for pin, sent in pulses.items() if pin not in joined and pin not in stuck}
    for pin in _astray(moving, signals):
        causes = "it touches another wire, is overloaded, or lacks its pull-up"
        yield [pin], f"{pin} moves, but not as it was told: {causes}"


def _astray(pulses: Pulses, signals: Mapping[str, Signal]) -> list[str]:
    """The pattern's start is not recorded, so most pins are taken to be on time."""
    delays = {}
    for pin, sent in pulses.items():
        times, levels = np.array(sent).T
        if np.array_equal(signals[pin].levels, levels):
            delays[pin] = signals[pin].changes - times[1:]
    start = median_low([int(each[0]) for each in delays.values()] or [0])
    return [pin for pin in pulses if pin not in delays or abs(delays[pin] - start).max() > _SLACK]
