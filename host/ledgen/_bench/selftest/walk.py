"""The pulses with which the self-test looks for shorts, and their recording."""

from collections.abc import Mapping, Sequence

from ledgen._common.units import SECOND, US
from ledgen._instruments.capture.recording import Recording
from ledgen._instruments.connection import Connection
from ledgen._instruments.pattern.playback import play_pattern
from ledgen._instruments.timeline.play_mode import ONCE
from ledgen._instruments.timeline.timeline import BaseTimeline
from ledgen._waveform.capture import Capture
from ledgen._waveform.signal import HIGH, LOW
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pattern import OUTPUTS
from ledgen_gateware.spec.pins import Direction

STEP = 10 * US
"""Long against a pull-up's rise and the CAT4026's shortest pulse, and too short to see."""
SYNC = "sync"
OPEN_DRAIN = tuple(pin.name for pin in OUTPUTS if pin.direction is Direction.OPEN_DRAIN)
REST = {pin.name: int(pin.idles_high or pin.name in OPEN_DRAIN) for pin in OUTPUTS} | {SYNC: LOW}
"""Each output's level while the chips are off."""

Pulses = Mapping[str, list[tuple[int, int]]]


def nested(*nests: Sequence[str]) -> Pulses:
    """One nest after another. Its pins leave their rest in turn, and come back last first."""
    pulses = {pin: [(0, REST[pin])] for pin in REST if any(pin in pins for pins in nests)}
    time = 0
    for pins in nests:
        for pin in (*pins, *reversed(pins)):
            time += STEP
            pulses[pin].append((time, 1 - pulses[pin][-1][1]))
    return pulses


def walk_of(chips: Feature) -> Pulses:
    """In this order, every timing rule is kept and the chain is blanked while it latches.

    The open-drain pins go innermost, where they would show the longer pulse of any pin they touch.
    """
    pins = [pin.name for pin in OUTPUTS if pin.feature in chips]
    pins.sort(key=OPEN_DRAIN.__contains__)
    return nested(*([pin for pin in pins if REST[pin] == level] for level in (HIGH, LOW)))


def record_pulses(
    connection: Connection, pulses: Pulses, others: Sequence[str] = (), *, again: bool = False
) -> Capture:
    """Pulses that come `again` are not judged: the walk has left the chain dark, but unknown."""
    # No pad floats once the pattern has ended, so it goes on for a step after its last edge.
    end = max(each[-1][0] for each in pulses.values()) + STEP
    pattern = {
        pin: [(time / SECOND, level) for time, level in (*each, (end, REST[pin]))]
        for pin, each in pulses.items()
    }
    with Recording(connection, list(dict.fromkeys([*pulses, *others]))) as recording:
        play_pattern(connection, pattern, out_of_spec=again).wait()
    return recording.waveform


def record_sync(connection: Connection, others: Sequence[str] = ()) -> Capture:
    """Only a timeline moves `sync`, and the recorder cannot take it together with ANLG."""
    with Recording(connection, [SYNC, *others]) as recording:
        with BaseTimeline(connection, ONCE, lambda recorder: recorder) as timeline:
            timeline.at(STEP / SECOND).mark()
        timeline.wait()
    return recording.waveform
