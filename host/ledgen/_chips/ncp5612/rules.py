"""NCP5612: count the rises on CNTL after the first fall, which resets the chip's counter."""

import functools
from typing import Any, NamedTuple

import numpy as np

from ledgen._common.chip_settings import settings_of
from ledgen._common.units import NS, SECOND, format_count, format_current, format_rate, format_time
from ledgen._judge.decoder import Decoder, PinSignals
from ledgen._judge.electrical import Inputs
from ledgen._judge.light import Light
from ledgen._judge.limits import Limit
from ledgen._judge.observations import Example, Fields, Observations
from ledgen._waveform.matching import PinClues
from ledgen._waveform.signal import HIGH, LOW, Mask, Signal, Times, rows
from ledgen_gateware.spec import ncp5612 as spec

from .settings import NCP5612Settings
from .voltages import VOLTAGES

_CNTL = ("cntl",)
LOW_TIME = Limit("cntl_low", "CNTL low", _CNTL, spec.MIN_LOW_NS * NS)
HIGH_TIME = Limit("cntl_high", "CNTL high", _CNTL, spec.MIN_HIGH_NS * NS)
MAX_HIGH = Limit("cntl_high_max", "CNTL high in a frame", _CNTL, spec.MAX_HIGH_NS * NS, "<=")
PERIOD = Limit(
    "cntl_period",
    f"Pulse period ({format_rate(spec.MAX_RATE_HZ)})",
    _CNTL,
    SECOND // spec.MAX_RATE_HZ,
)
MAX_PERIOD = Limit(
    "cntl_period_max",
    f"Pulse period ({format_rate(spec.MIN_RATE_HZ)})",
    _CNTL,
    SECOND // spec.MIN_RATE_HZ,
    "<=",
)
FRAME_GAP = Limit("frame_gap", "High between frames", _CNTL, (spec.STORE_NS + spec.IDLE_NS) * NS)

_STORE = spec.STORE_NS * NS
_TURN_OFF = spec.TURN_OFF_NS * NS
_EXAMPLE_PULSES = 8
_LEDS = ["LED1", "LED2"]
_EXTRA_PULSES = f"pulses after the first {spec.MAX_PULSES} change nothing"
_NOT_STORED = "CNTL went low before the store delay"
_BURST_FROM_OFF = (
    "a burst starts straight from off; its first rise is read as a wake-up and not counted, but "
    "the datasheet is unclear, so hold that rise for "
    f"{format_time(FRAME_GAP.time / SECOND)} before the frame"
)


def _decode(rbias: float, pins: PinSignals, observed: Observations) -> None:
    cntl = pins["cntl"]
    lengths = np.diff(cntl.times, append=cntl.end)
    is_off = (cntl.levels == LOW) & (lengths >= _TURN_OFF)
    is_stored = (cntl.levels == HIGH) & (lengths >= _STORE)
    _measure(cntl, is_off, is_stored, observed)
    bursts = _bursts(cntl, is_off, is_stored)
    _report(bursts, rbias, observed)
    _choose_example(cntl, bursts, observed)
    observed.fields.append(functools.partial(_pulse_numbers, cntl, bursts))
    observed.lights.append(_light(cntl, bursts, rbias))

    brief = is_off & (lengths < spec.OFF_NS * NS)
    observed.note(
        "brief_off",
        cntl.times[1:-1][brief[1:-1]],
        f"a low of under {format_time(spec.OFF_NS * NS / SECOND)} is read as off, "
        "but the datasheet gives only a typical turn-off time",
    )


def _measure(cntl: Signal, is_off: Mask, is_stored: Mask, observed: Observations) -> None:
    observed.measure(LOW_TIME, *cntl.pulses(LOW))
    observed.measure(HIGH_TIME, *cntl.pulses(HIGH))

    # Only a high that leads to another pulse is in a frame or between frames.
    highs = np.flatnonzero((cntl.levels[1:-2] == HIGH) & ~is_off[2:-1]) + 1
    inside, between = highs[~is_stored[highs]], highs[is_stored[highs]]
    rises, falls, next_rises = (cntl.times[inside + offset] for offset in range(3))
    observed.measure(PERIOD, rises, next_rises)
    observed.measure(FRAME_GAP, cntl.times[between], cntl.times[between + 1])

    # A wake-up comes before the frame's first fall, so it may last any time.
    is_wake_up = is_off[inside - 1] | ((inside == 1) & _began_at_rest(cntl))
    observed.measure(MAX_HIGH, rises[~is_wake_up], falls[~is_wake_up])
    # An overlong high is one fault, not two.
    timed = ~is_wake_up & (falls - rises <= MAX_HIGH.time)
    observed.measure(MAX_PERIOD, rises[timed], next_rises[timed])


class _Bursts(NamedTuple):
    """A burst is the edges that lead from one rest, off or stored, to the next or to the end."""

    first_edges: Times
    first_falls: Times
    last_edges: Times
    pulses: Times
    """The rises after the first fall."""
    from_off: Mask
    """It begins with a rise, and the capture did not begin inside it."""
    rose: Mask
    ends_low: Mask
    partial: Mask
    """The capture may have cut it, so that its effect is not certain."""


def _bursts(cntl: Signal, is_off: Mask, is_stored: Mask) -> _Bursts:
    is_rest = is_off | is_stored
    is_rest[-1] = True
    rests = np.flatnonzero(is_rest[1:]) + 1
    previous = np.append(0, rests)[:-1]
    rises = np.diff(np.cumsum(cntl.levels[1:] == HIGH)[rests - 1], prepend=0)
    rose = rises > 0
    begins_low = (cntl.levels[previous] == LOW) & rose
    first_falls = np.minimum(previous + 1 + begins_low, rests)
    began_unseen = np.zeros(len(rests), bool)
    began_unseen[:1] = not _began_at_rest(cntl)
    ends_low = is_off[rests] | ~(rose | is_stored[rests])
    return _Bursts(
        first_edges=cntl.times[previous + 1],
        first_falls=cntl.times[first_falls],
        last_edges=cntl.times[rests],
        pulses=rises - begins_low,
        from_off=begins_low & ~began_unseen,
        rose=rose,
        ends_low=ends_low,
        partial=np.where(ends_low, ~is_off[rests], began_unseen | ~is_stored[rests]),
    )


def _began_at_rest(cntl: Signal) -> bool:
    """A first level that outlasts any pulse shows that the capture began between frames."""
    return len(cntl.times) > 1 and bool(cntl.times[1] - cntl.start > MAX_PERIOD.time)


def _report(bursts: _Bursts, rbias: float, observed: Observations) -> None:
    is_frame = ~bursts.ends_low & (bursts.pulses > 0)
    for name, applies, text in (
        ("burst_from_off", is_frame & bursts.from_off, _BURST_FROM_OFF),
        ("extra_pulses", is_frame & (bursts.pulses > spec.MAX_PULSES), _EXTRA_PULSES),
        ("frame_not_stored", bursts.ends_low & bursts.rose, _NOT_STORED),
    ):
        observed.note(name, bursts.first_edges[applies], text)

    times = np.where(bursts.ends_low, bursts.last_edges, bursts.first_edges)
    each_burst = rows(times, bursts.pulses, bursts.ends_low, bursts.partial)
    for time, pulses, ends_low, partial in observed.while_room(each_burst):
        if ends_low:
            text = "off, unless the capture cut a frame" if partial else "off"
            observed.event(time, "off", text, {"partial": partial})
        elif pulses:
            observed.event(time, "frame", *_describe(pulses, rbias, partial))
        else:
            text = "wake-up, unless the capture cut a frame" if partial else "wake-up"
            observed.event(time, "wake", text, {"partial": partial})


def _light(cntl: Signal, bursts: _Bursts, rbias: float) -> Light:
    # A row for each count of pulses, of which none is dark, and a last one for the unknown.
    currents = [spec.led_milliamps(pulses, rbias) for pulses in range(spec.MAX_PULSES + 1)]
    dark, unknown = 0, len(currents)
    shown = np.where(bursts.partial, unknown, np.minimum(bursts.pulses, spec.MAX_PULSES))
    # A brief low at either end may be a pulse, during which the LEDs keep their current.
    is_brief = cntl.end - bursts.last_edges <= MAX_PERIOD.time
    shown[bursts.ends_low & ~is_brief] = dark
    stored = np.minimum(bursts.last_edges + _STORE, cntl.end)
    first_stay = np.diff(cntl.times[:2], append=cntl.end)[0]
    began_off = cntl.levels[0] == LOW and first_stay > MAX_PERIOD.time
    return Light(
        _LEDS,
        "mA",
        np.append(cntl.start, np.where(bursts.ends_low, bursts.last_edges, stored)),
        np.array([*currents, (-1, -1)]),
        gate=Signal.constant(HIGH, cntl.start, cntl.end),
        row_at=np.append(dark if began_off else unknown, shown),
    )


def _pulse_numbers(cntl: Signal, bursts: _Bursts) -> Fields:
    """The count after each low pulse of a burst."""
    falls, rises = cntl.pulses(LOW)
    burst = np.searchsorted(bursts.last_edges, falls)
    counts = 1 + np.arange(len(falls)) - np.searchsorted(falls, bursts.first_falls[burst])
    inside = (counts > 0) & (rises <= bursts.last_edges[burst])
    return Fields("cntl", falls[inside], rises[inside], counts[inside], str)


def _choose_example(cntl: Signal, bursts: _Bursts, observed: Observations) -> None:
    """The first frame that has enough pulses to look typical, or else the longest."""
    is_usable = ~bursts.ends_low & (bursts.pulses <= spec.MAX_PULSES)
    merits = np.where(is_usable, np.minimum(bursts.pulses, _EXAMPLE_PULSES), 0)
    if merits.max(initial=0) > (len(observed.example.fields) if observed.example else 0):
        best = np.argmax(merits)
        first, last = int(bursts.first_falls[best]), int(bursts.last_edges[best])
        observed.example = _example(cntl, first, last)


def _example(cntl: Signal, first: int, last: int) -> Example:
    frame = cntl.between(first - 1, last + 1)
    rises = frame.rises.tolist()
    width = int(np.diff(frame.changes).min(initial=MAX_HIGH.time))
    fields = [(rise, rise + width, str(count)) for count, rise in enumerate(rises, 1)]
    return Example(first, last + width, fields)


@functools.lru_cache(maxsize=256)
def _describe(pulses: int, rbias: float, partial: bool) -> tuple[str, dict[str, Any]]:
    led1, led2 = spec.led_milliamps(pulses, rbias)
    leds = "both LEDs" if led1 else "LED2 (ICON)"
    text = f"{format_count(pulses, 'pulse')}: {format_current(led2)} on {leds}"
    if partial:
        text += ", unless the capture cut this frame"
    return text, {"pulses": pulses, "milliamps": [led1, led2], "partial": partial}


INPUTS = Inputs(
    _CNTL,
    VOLTAGES,
    edge_time=spec.MAX_EDGE_NS * NS,
)


def decoder(rig: object) -> Decoder:
    settings = settings_of(rig, NCP5612Settings)
    return Decoder(
        "ncp5612",
        "Two LEDs, set by a pulse count",
        required=_CNTL,
        framing=_CNTL,
        clues=PinClues(buses=({"ncp5612_cntl"},)),
        limits=(LOW_TIME, HIGH_TIME, MAX_HIGH, PERIOD, MAX_PERIOD, FRAME_GAP),
        inputs=INPUTS,
        supply=settings.supply,
        decode=functools.partial(_decode, settings.rbias),
        led_count=len(_LEDS),
        idle_events=("wake",),
    )
