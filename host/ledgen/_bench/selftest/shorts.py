"""Finds shorted outputs, by moving them one at a time and recording all the pads.

First the pins that rest high go down in turn and come back, and then the others go up and come
back. So each pin makes one pulse of its own length, and there is a moment at which all are low and
one at which all are high. Two wires that touch then show the same pulse, whichever of them wins.
"""

from collections.abc import Collection, Iterator, Mapping
from statistics import median_low
from typing import NamedTuple

import numpy as np

from ledgen._common.units import SECOND, US
from ledgen._instruments.capture.pads import busy_pins
from ledgen._instruments.capture.recording import Recording
from ledgen._instruments.connection import Connection
from ledgen._instruments.pattern.playback import play_pattern
from ledgen._instruments.timeline.play_mode import ONCE
from ledgen._instruments.timeline.timeline import BaseTimeline
from ledgen._waveform.capture import Capture
from ledgen._waveform.signal import HIGH, LOW, Signal
from ledgen_gateware.spec.features import CHIPS, Feature
from ledgen_gateware.spec.pattern import OUTPUTS
from ledgen_gateware.spec.pins import Direction, pins_of

from ..finding import Finding, failed, passed, unchecked

STEP = 10 * US
"""Long against a pull-up's rise and the CAT4026's shortest pulse, and too short to see."""
_SLACK = STEP // 3
_SYNC = "sync"

_Pulses = Mapping[str, list[tuple[int, int]]]


class Shorts(NamedTuple):
    findings: list[Finding]
    chips: Feature
    """Those that have a faulty pin."""
    capture: Capture | None
    pins: Collection[str] = ()
    """The faulty ones."""


def find_shorts(connection: Connection, chips: Feature) -> Shorts:
    """The chips must be off, and ANLG at full scale."""
    features = connection.identity.features
    if not chips:
        return Shorts([], Feature(0), None)
    if Feature.PATTERN not in features:
        text = "the bitstream cannot play patterns, so only a pin that never moves can be found"
        return Shorts([unchecked(text)], Feature(0), None)

    pulses = _pulses(chips)
    fitted = [pin for pin in pins_of(features) if pin.feature & CHIPS]
    busy = busy_pins(connection)
    steady = [pin.name for pin in fitted if pin.name not in busy]
    with Recording(connection, list(dict.fromkeys([*pulses, *steady]))) as walk:
        pattern = {pin: [(t / SECOND, level) for t, level in each] for pin, each in pulses.items()}
        play_pattern(connection, pattern).wait()
    # Only a timeline moves `sync`, and the recorder cannot take it together with ANLG.
    with Recording(connection, [_SYNC, *steady]) as marks:
        with BaseTimeline(connection, ONCE, lambda recorder: recorder) as timeline:
            timeline.at(STEP / SECOND).mark()
        timeline.wait()
    if walk.overflowed or marks.overflowed:
        text = (
            "some pin changes so often that it fills the recorder: look for noise or a loose wire"
        )
        return Shorts([failed(text)], chips, walk.waveform)

    signals = {**walk.waveform.signals, _SYNC: marks.waveform.signals[_SYNC]}
    groups = _groups(walk.waveform.signals) + _groups(marks.waveform.signals)
    faults = list(_faults(pulses, signals, groups, busy))
    faulty = {pin for pins, _ in faults for pin in pins}
    findings = [failed(text) for _, text in faults]
    if good := [pin for pin in (*pulses, _SYNC) if pin not in faulty]:
        which = f"the other {len(good)}" if faults else f"all {len(good)}"
        findings.append(passed(f"{which} outputs go low and high, each by itself"))
    affected = Feature(sum({pin.feature for pin in fitted if pin.name in faulty}))
    return Shorts(findings, affected, walk.waveform, faulty)


def _pulses(chips: Feature) -> _Pulses:
    """In this order, every timing rule is kept and the chain is blanked while it latches."""
    rest = {
        pin.name: int(pin.idles_high or pin.direction is Direction.OPEN_DRAIN)
        for pin in OUTPUTS
        if pin.feature in chips
    }
    pulses = {pin: [(0, level)] for pin, level in rest.items()}
    time = 0
    for level in (HIGH, LOW):
        pins = [pin for pin in rest if rest[pin] == level]
        for pin in (*pins, *reversed(pins)):
            time += STEP
            pulses[pin].append((time, 1 - pulses[pin][-1][1]))
    return pulses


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
    pulses: _Pulses, signals: Mapping[str, Signal], groups: list[list[str]], busy: set[str]
) -> Iterator[tuple[list[str], str]]:
    """Each fault's pins, and its description."""
    for group in groups:
        yield group, f"{' and '.join(group)} are shorted together: they move as one"

    joined = {pin for group in groups for pin in group}
    stuck = {pin: each.levels[0] for pin, each in signals.items() if not len(each.changes)}
    low = [pin for pin in stuck if stuck[pin] == LOW and pin not in joined]
    for pin in (*pulses, _SYNC):
        if pin in joined or pin not in stuck:
            continue
        if stuck[pin] == HIGH:
            yield [pin], f"{pin} is shorted to the supply: it stays high"
        else:
            others = [other for other in low if other != pin]
            if pin in busy and _SYNC not in others:
                others.append(_SYNC)  # the two were never recorded together
            doubt = f", as it would if it touched {' or '.join(others)}" if others else ""
            yield [pin], f"{pin} is shorted to ground: it stays low{doubt}"

    moving = {pin: sent for pin, sent in pulses.items() if pin not in joined and pin not in stuck}
    for pin in _astray(moving, signals):
        causes = "it touches another wire, is overloaded, or lacks its pull-up"
        yield [pin], f"{pin} moves, but not as it was told: {causes}"


def _astray(pulses: _Pulses, signals: Mapping[str, Signal]) -> list[str]:
    """The pattern's start is not recorded, so most pins are taken to be on time."""
    delays = {}
    for pin, sent in pulses.items():
        times, levels = np.array(sent).T
        if np.array_equal(signals[pin].levels, levels):
            delays[pin] = signals[pin].changes - times[1:]
    start = median_low([int(each[0]) for each in delays.values()] or [0])
    return [pin for pin in pulses if pin not in delays or abs(delays[pin] - start).max() > _SLACK]
