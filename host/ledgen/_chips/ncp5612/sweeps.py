"""The NCP5612's trials.

Five pulses light both LEDs at the lowest current, and four or fewer leave LED1 dark. Each trial
sits on that boundary, so one pulse lost or gained is plain to see.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ledgen._bench.sweep.catalogue import ChipSweeps
from ledgen._bench.sweep.interval import Interval, TrialRunner
from ledgen._bench.sweep.stimulus import CYCLES_PER_MS, CYCLES_PER_US, EdgeBuilder, Stimulus
from ledgen._common.units import NS
from ledgen._judge.limits import Limit
from ledgen_gateware.spec import ncp5612 as spec
from ledgen_gateware.spec.clock import cycles_lasting
from ledgen_gateware.spec.features import Feature

from . import rules
from .driver import Ncp5612

_CNTL = "ncp5612_cntl"
_MOST_FOR_ICON = len(spec.ICON_MICROAMPS)
_FEWEST_FOR_BOTH = _MOST_FOR_ICON + 1
_AMPLE = 5 * CYCLES_PER_US
_AMPLE_GAP = 2 * cycles_lasting(spec.STORE_NS + spec.IDLE_NS)
_LONG = 60 * CYCLES_PER_US
"""With an ample other half, this still makes a legal period."""
_STORE = cycles_lasting(spec.STORE_NS)

_BOTH_LIT = "both LEDs are lit, and not LED2 alone"
_ICON_LIT = "LED2 glows faintly, and LED1 is dark"


class _Ncp5612Runner(TrialRunner):
    feature = Feature.NCP5612
    sensed_led = "LED1"

    def reset(self) -> None:
        Ncp5612(self.channel).off()


def _woken(hold: int = _AMPLE_GAP) -> EdgeBuilder:
    builder = EdgeBuilder(ncp5612_cntl=0)
    builder.set(_CNTL, 1, hold=hold)
    return builder


def _pulses(builder: EdgeBuilder, count: int, *, low: int = _AMPLE, high: int = _AMPLE) -> None:
    """The builder stops at the last rise."""
    for pulse in range(1, count + 1):
        builder.set(_CNTL, 0, hold=low)
        builder.set(_CNTL, 1, hold=high if pulse < count else 0)


def _frame(low: int = _AMPLE, high: int = _AMPLE, count: int = _FEWEST_FOR_BOTH) -> Stimulus:
    builder = _woken()
    _pulses(builder, count, low=low, high=high)
    return Stimulus(builder.edges, settling=CYCLES_PER_MS)


def _with_period(period: int) -> Stimulus:
    high = min(period // 2, _LONG)
    return _frame(period - high, high)


def _with_long_high(high: int) -> Stimulus:
    return _frame(low=3 * CYCLES_PER_US // 2, high=high)  # 75 µs then still makes a legal period


def _with_gap(gap: int) -> Stimulus:
    """Both LEDs stay lit if the second frame is ignored, and also if it is added to the first."""
    builder = _woken(max(gap, _AMPLE_GAP))
    _pulses(builder, _FEWEST_FOR_BOTH)
    builder.wait(gap)
    _pulses(builder, 1)
    return Stimulus(builder.edges, settling=CYCLES_PER_MS)


def _with_wake_up(hold: int) -> Stimulus:
    """The rise from off is a fifth pulse if it counts."""
    builder = _woken(hold)
    _pulses(builder, _MOST_FOR_ICON)
    return Stimulus(builder.edges, settling=CYCLES_PER_MS)


def _with_off(low: int) -> Stimulus:
    """The rise after the low is a wake-up if the chip went off, and otherwise a fifth pulse."""
    builder = _woken()
    _pulses(builder, _FEWEST_FOR_BOTH)
    builder.wait(_AMPLE_GAP)
    builder.set(_CNTL, 0, hold=low)
    builder.set(_CNTL, 1, hold=_AMPLE)
    _pulses(builder, _MOST_FOR_ICON)
    return Stimulus(builder.edges, settling=CYCLES_PER_MS)


_lighting_both = partial(
    Interval, runner=_Ncp5612Runner, look_for=_BOTH_LIT, looks_failed=_frame(count=_MOST_FOR_ICON)
)


def _short(limit: Limit, draw: Callable[[int], Stimulus], *, safe: int, least: int) -> Interval:
    return _lighting_both(limit, draw=draw, safe=safe, harsh=least, allowed=range(least, _LONG + 1))


_long = partial(_lighting_both, safe=40 * CYCLES_PER_US, step=CYCLES_PER_US)
_between_frames = partial(
    Interval,
    runner=_Ncp5612Runner,
    look_for=_ICON_LIT,
    looks_failed=_frame(),
    allowed=range(CYCLES_PER_US, 10 * CYCLES_PER_MS + 1),
    step=CYCLES_PER_US,
)

_INTERVALS = (
    _short(rules.LOW_TIME, lambda low: _frame(low=low), safe=_AMPLE, least=1),
    _short(rules.HIGH_TIME, lambda high: _frame(high=high), safe=_AMPLE, least=1),
    _long(
        rules.MAX_HIGH,
        draw=_with_long_high,
        harsh=_STORE - CYCLES_PER_US,
        allowed=range(CYCLES_PER_US, _STORE),
    ),
    _short(rules.PERIOD, _with_period, safe=2 * _AMPLE, least=2),
    _long(
        rules.MAX_PERIOD,
        draw=_with_period,
        harsh=500 * CYCLES_PER_US,
        allowed=range(3 * CYCLES_PER_US, 500 * CYCLES_PER_US + 1),
    ),
    _between_frames(rules.FRAME_GAP, draw=_with_gap, safe=_AMPLE_GAP, harsh=20 * CYCLES_PER_US),
    _between_frames(
        replace(rules.FRAME_GAP, name="cntl_wake", description="Wake-up high before a frame"),
        draw=_with_wake_up,
        safe=_AMPLE_GAP,
        harsh=CYCLES_PER_US,
        in_datasheet=False,
        remark="Where it fails, the chip counts the rise from off as a pulse.",
    ),
    _between_frames(
        Limit("cntl_off", "CNTL low that switches off", ("cntl",), spec.TURN_OFF_NS * NS),
        draw=_with_off,
        safe=2 * CYCLES_PER_MS,
        harsh=10 * CYCLES_PER_US,
        is_typical=True,
        remark="This sweep always fails on a chip that counts the rise from off: see cntl_wake.",
    ),
)


def sweeps(rig: object) -> ChipSweeps:
    return ChipSweeps(_INTERVALS, rules.INPUTS)
