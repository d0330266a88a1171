"""The CAT4016's BLANK pin: plain switching, PWM dimming, or binary-coded greyscale."""

from dataclasses import replace

import numpy as np

from ledgen._common.units import NS, SECOND, format_percent, format_rate
from ledgen._judge.light import Greyscale, Light
from ledgen._judge.observations import Observations
from ledgen._judge.steady import SAME_PERIOD, jitter, steady_runs, typical
from ledgen._waveform.signal import HIGH, LOW, Mask, Signal, Times, rows, runs, to_next

from ..part import Part, Timing
from .greyscale import SLOWEST_CYCLE, find_greyscale

_MIN_DIMMING_PERIODS = 3


def decode_blank(part: Part, timing: Timing, light: Light, observed: Observations) -> Light:
    """Report what BLANK does, and return `light` with its modulation."""
    blank, latches = light.gate, light.times[1:]
    if timing.settle:
        latched, unblanked = to_next(latches, blank.falls)
        is_early = unblanked - latched + observed.sample_period < timing.settle * NS
        observed.note(
            "early_unblank",
            unblanked[is_early & (blank.before(latched) == HIGH)],
            f"{part.pin('blank')} falls under {timing.settle:g} ns after {part.pin('latch')}, "
            "so the previous pattern may ghost",
        )
    if timing.blank_pulse:
        darkened, relit = blank.pulses(HIGH)
        observed.note(
            "brief_blank",
            darkened[relit - darkened + observed.sample_period < timing.blank_pulse * NS],
            f"{part.pin('blank')} is high for under {timing.blank_pulse:g} ns, "
            "which is too short if its limit holds for both levels",
        )

    starts, ends = blank.pulses(LOW)
    explained = np.zeros(len(starts), bool)
    greyscales = tuple(find_greyscale(light, starts, ends, explained, observed))
    _report_dimming(starts, ends, explained, observed)
    _report_switching(blank, starts, ends, explained, observed)
    periods, slack = _periods(blank, greyscales), jitter(observed.sample_period)
    return replace(light, periods=periods, jitter=slack, greyscales=greyscales)


def _report_switching(
    blank: Signal, starts: Times, ends: Times, explained: Mask, observed: Observations
) -> None:
    """Report the edges that are no part of a modulation, and the level at which one stops."""
    lengths = np.diff(blank.times, append=blank.end)[1:]
    plain = np.ones(len(lengths), bool)
    for first, stop in runs(explained):
        longest_period = np.diff(starts[first:stop]).max()
        # The dark before the first pulse belongs too, as does a last pulse that is cut short.
        edges = slice(
            max(np.searchsorted(blank.changes, starts[first]) - 1, 0),
            np.searchsorted(blank.changes, ends[stop - 1]) + 2,
        )
        plain[edges] = lengths[edges] > 2 * longest_period
    no_values: dict[str, None] = {}
    for time, level in observed.while_room(rows(blank.changes[plain], blank.levels[1:][plain])):
        if level == HIGH:
            observed.event(time, "blank", "blanked", no_values)
        elif level == LOW:
            observed.event(time, "unblank", "unblanked", no_values)


def _report_dimming(starts: Times, ends: Times, explained: Mask, observed: Observations) -> None:
    periods, widths = np.diff(starts), (ends - starts)[:-1]
    # The shortest planes of greyscale differ by less than the jitter, but are no dimming.
    tolerance = jitter(observed.sample_period)
    planes_so_far = np.cumsum(explained[:-1]) * (tolerance + 1)
    firsts, stops = steady_runs(tolerance, periods, widths, planes_so_far)
    is_dimming = (stops - firsts >= _MIN_DIMMING_PERIODS) & (periods[firsts] < SLOWEST_CYCLE)
    is_dimming &= ~explained[firsts]
    for first, stop in rows(firsts[is_dimming], stops[is_dimming]):
        period = typical(periods[first:stop])
        duty, frequency = typical(widths[first:stop]) / period, SECOND / period
        text = f"dimmed to {format_percent(duty)} at {format_rate(frequency)}"
        observed.event(int(starts[first]), "dim", text, {"duty": duty, "frequency": frequency})
        explained[first : stop + 1] = True


def _periods(blank: Signal, greyscales: tuple[Greyscale, ...]) -> Times:
    """The periods that are as long as a neighbour. Their duty may vary, as it does in a fade."""
    falls = blank.falls
    lengths = np.diff(falls)
    like_next = np.abs(np.diff(lengths)) <= SAME_PERIOD * lengths[1:]
    regular = np.zeros(len(lengths), bool)
    regular[:-1] |= like_next
    regular[1:] |= like_next
    regular &= lengths < SLOWEST_CYCLE
    for greyscale in greyscales:
        first, stop = np.searchsorted(falls, [greyscale.start, greyscale.end])
        regular[first:stop] = False
    return np.column_stack([falls[:-1][regular], falls[1:][regular]])
