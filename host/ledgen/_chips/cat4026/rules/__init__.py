"""CAT4026: brightness from PWM and ANLG, shutdown from a long low, and two fault flags."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ledgen._common.chip_settings import settings_of
from ledgen._common.units import NS, SECOND, format_percent, format_time
from ledgen._judge.decoder import Decoder, PinSignals
from ledgen._judge.electrical import Inputs
from ledgen._judge.light import Light
from ledgen._judge.limits import Limit
from ledgen._judge.observations import Example, Fields, Observations
from ledgen._judge.steady import SAME_PERIOD, jitter
from ledgen._waveform.matching import PinClues
from ledgen._waveform.signal import HIGH, LOW, UNKNOWN, Mask, Signal, Times, rows
from ledgen_gateware.spec import cat4026 as spec

from ..settings import CAT4026Settings
from ..voltages import VOLTAGES
from .analog import decode_pulses, decode_volts, is_filtered
from .duty import report_duty
from .lock import doubtful_ends

PULSE = Limit("pwm_pulse", "PWM pulse", ("pwm",), spec.MIN_PULSE_NS * NS)
MAX_LOW = Limit("pwm_low_max", "PWM low, repeating", ("pwm",), spec.AWAKE_LOW_NS * NS, "<")

_SHUTDOWN = spec.SHUTDOWN_NS * NS
_FLAGS = {"flt_oca_n": ("oca", "open-string"), "flt_sca_n": ("sca", "shorted-string")}
_EXAMPLE_PERIODS = 3
_DUTY_STEPS = 1_000_000


def _decode(filter_ohms: float, pins: PinSignals, observed: Observations) -> None:
    flags = {name: pins[name] for name in _FLAGS if name in pins}
    for name, flag in flags.items():
        _report_flag(flag, *_FLAGS[name], observed)
    analog, gain = None, 1.0
    if anlg := pins.get("anlg"):
        trace = observed.traces.get("anlg")
        if trace and is_filtered(trace):
            analog = decode_volts(trace, anlg.start, anlg.end, observed)
        else:
            analog, gain = decode_pulses(anlg, observed), _filter_gain(filter_ohms)

    if pwm := pins.get("pwm"):
        _measure_pulses(pwm, list(flags.values()), observed)
        periods = _find_periods(pwm, observed)
        doubts = doubtful_ends(pwm, periods, observed)
        _report_levels(pwm, periods, doubts, observed)
        report_duty(periods, observed)
        observed.fields.append(partial(_duties, periods))
        if len(periods) and not observed.example:
            observed.example = _example(periods)
        output = _output(pwm, periods, analog, gain)
        observed.lights.append(
            replace(output, jitter=jitter(observed.sample_period), doubts=doubts)
        )
    if analog:
        observed.lights.append(analog)


def _filter_gain(filter_ohms: float) -> float:
    """The share of full scale that reaches the chip while the pin before the filter is high."""
    divider = spec.ANLG_LOAD_OHMS / (spec.ANLG_LOAD_OHMS + filter_ohms)
    return spec.PIN_VOLTS * divider / spec.ANLG_FULL_SCALE_VOLTS


def _output(pwm: Signal, periods: Times, analog: Light | None, gain: float) -> Light:
    """PWM times ANLG. Without ANLG in the capture, that is taken to idle at full scale."""
    times, levels = np.array([pwm.start]), np.ones((1, 1))
    if analog:
        times, levels = analog.times, np.minimum(analog.values * gain, 1)
        if analog.gate.start > pwm.start:
            times, levels = np.append(pwm.start, times), np.vstack([[-1.0], levels])
    cycles = periods[:, ::2] if len(periods) else _period_between_falls(pwm)
    return Light(["output"], "%", times, levels, pwm, HIGH, 100, periods=cycles)


def _period_between_falls(pwm: Signal) -> Times:
    """A capture may hold one whole period of PWM, and yet only one rise."""
    if pwm.levels.tolist() == [HIGH, LOW, HIGH, LOW]:
        first_high, low, high, last_low = np.diff(pwm.times, append=pwm.end)
        if first_high <= high and last_low <= low < MAX_LOW.time:
            return pwm.falls[np.newaxis]
    return np.empty((0, 2), np.int64)


def _duties(periods: Times) -> Fields:
    rises, falls, ends = periods.T
    steps = np.rint((falls - rises) / (ends - rises) * _DUTY_STEPS).astype(np.int64)
    return Fields("pwm", rises, ends, steps, lambda step: format_percent(step / _DUTY_STEPS))


def _example(periods: Times) -> Example:
    first = periods[:_EXAMPLE_PERIODS]
    unbroken = first[np.logical_and.accumulate(np.append(True, first[1:, 0] == first[:-1, 2]))]
    fields = [
        (rise, end, format_percent((fall - rise) / (end - rise)))
        for rise, fall, end in unbroken.tolist()
    ]
    return Example(fields[0][0], fields[-1][1], fields)


def _measure_pulses(pwm: Signal, flags: list[Signal], observed: Observations) -> None:
    rises, falls = pwm.pulses(HIGH)
    short = np.pad(falls - rises < PULSE.time, 1)
    in_fault = np.zeros(len(falls), bool)
    for flag in flags:
        in_fault |= (flag.at(falls) == LOW) | (flag.before(falls) == LOW)
    cut = in_fault & short[1:-1] & ~short[:-2] & ~short[2:]
    observed.measure(PULSE, rises[~cut], falls[~cut])
    observed.note("pulse_cut", rises[cut], "a lone short pulse ends in a fault, and is not judged")


def _find_periods(pwm: Signal, observed: Observations) -> Times:
    """Judge the lows, and return the rise, fall and next rise of each period of real PWM."""
    falls, next_rises = pwm.pulses(LOW)
    # A pulse that the capture's start cuts has no rise, and so no period.
    cut = len(falls) - max(len(pwm.rises) - 1, 0)
    periods = np.column_stack([pwm.rises[:-1], falls[cut:], next_rises[cut:]])
    highs, lows = np.diff(periods).T
    lengths = highs + lows

    like_next = np.abs(np.diff(lengths)) <= SAME_PERIOD * lengths[1:]
    long_low = lows >= MAX_LOW.time
    # Two shutdowns in a row may be two attempts to clear a fault. A third makes a waveform.
    undefined = long_low & (lows <= _SHUTDOWN)
    repeats = _in_series(like_next, long_low, 3) | _in_series(like_next, undefined, 2)
    repeats[undefined] |= _evenly_spaced(periods[undefined, 2])
    is_gap = falls + MAX_LOW.time <= next_rises
    is_gap[cut:] &= ~repeats
    observed.measure(MAX_LOW, falls[~is_gap], next_rises[~is_gap])
    observed.note(
        "undefined_low",
        falls[is_gap & (next_rises - falls <= _SHUTDOWN)],
        f"after a low of {format_time(MAX_LOW.time / SECOND)} to "
        f"{format_time(_SHUTDOWN / SECOND)}, the chip may or may not have shut down",
    )

    # A period far longer than the ones beside it is a spell of 0 % or 100 %.
    beside = np.pad(lengths, 1)
    neighbour = np.maximum(beside[:-2], beside[2:])
    is_spell = (lengths > MAX_LOW.time) | ((lengths > 2 * neighbour) & (neighbour > 0))
    is_regular = _in_series(like_next, np.ones(len(lengths), bool), 2)
    return periods[np.flatnonzero(~is_gap[cut:] & (is_regular | ~is_spell))]


def _evenly_spaced(times: Times) -> Mask:
    """Mark the times that belong to three or more with alike spans between them."""
    spans = np.diff(times)
    return _spread(np.abs(np.diff(spans)) <= SAME_PERIOD * spans[1:], 3, len(times))


def _in_series(like_next: Mask, eligible: Mask, count: int) -> Mask:
    """Mark the eligible periods that belong to `count` or more alike ones in a row."""
    linked = like_next & eligible[:-1] & eligible[1:]
    if len(linked) < count - 1:
        return np.zeros(len(eligible), bool)
    begins_series = sliding_window_view(linked, count - 1).all(axis=1)
    return _spread(np.asarray(begins_series), count, len(eligible))


def _spread(begins: Mask, count: int, length: int) -> Mask:
    """Mark `count` places from each of `begins` on."""
    marked = np.zeros(length, bool)
    for offset in range(count):
        marked[offset : offset + len(begins)] |= begins
    return marked


def _report_levels(
    pwm: Signal, periods: Times, doubts: list[tuple[int, int]], observed: Observations
) -> None:
    """Report the highs and lows that are no part of a period."""
    lengths = np.diff(pwm.times, append=pwm.end)
    # The last pulse of a train has no next rise, but is no longer than the period before it.
    spans = np.append(0, periods[:, 2] - periods[:, 0])
    period_ends = np.append(pwm.start, periods[:, 2])
    before = np.searchsorted(periods[:, 0], pwm.times, "right")
    lasting = pwm.times + lengths > period_ends[before] + spans[before]
    # Nor is a level news if it is within a period of the train that follows it.
    if len(periods):
        after = np.minimum(before, len(periods) - 1)
        lead = periods[after, 0] - pwm.times
        lasting &= (lead <= 0) | (lead > spans[after + 1])
    lasting[0] &= pwm.levels[0] == HIGH
    for start, end in doubts:
        lasting &= (pwm.times < start) | (pwm.times > end)

    fully_on, no_values = {"duty": 1.0, "frequency": None}, dict[str, None]()
    stays = rows(pwm.times[lasting], pwm.levels[lasting], lengths[lasting])
    for time, level, length in observed.while_room(stays):
        if level == HIGH:
            observed.event(time, "pwm", "fully on", fully_on)
            continue
        observed.event(time, "off", "off", {"duty": 0.0, "duration": length / SECOND})
        if length > _SHUTDOWN:
            observed.event(
                time + _SHUTDOWN, "shutdown", "shut down, which clears FLT-OCA", no_values
            )


def _report_flag(flag: Signal, name: str, meaning: str, observed: Observations) -> None:
    was_active = False
    for time, level in observed.while_room(rows(flag.times, flag.levels)):
        if level != UNKNOWN and (level == LOW) != was_active:
            was_active = not was_active
            text = f"{meaning} fault (FLT-{name.upper()}) {'raised' if was_active else 'cleared'}"
            observed.event(time, "fault", text, {"flag": name, "active": was_active})


INPUTS = Inputs(("pwm",), VOLTAGES)


def decoder(rig: object) -> Decoder:
    settings = settings_of(rig, CAT4026Settings)
    return Decoder(
        "cat4026",
        "Six backlight strings, dimmed by PWM",
        required=(),
        framing=("pwm",),
        clues=PinClues(buses=({"cat4026_anlg"}, {"cat4026_pwm"}), common=("cat4026_pwm",)),
        limits=(PULSE, MAX_LOW),
        inputs=INPUTS,
        supply=settings.supply,
        decode=partial(_decode, settings.filter_ohms),
        led_count=1,
        steady_events=("pwm",),
    )
