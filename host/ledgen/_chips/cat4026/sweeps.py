"""The CAT4026's trials. Each is a loop, which plays for as long as it takes to look."""

from functools import partial

from ledgen._bench.sweep.catalogue import ChipSweeps
from ledgen._bench.sweep.interval import Interval, TrialRunner
from ledgen._bench.sweep.stimulus import CYCLES_PER_MS, CYCLES_PER_US, EdgeBuilder, Stimulus
from ledgen._common.units import NS
from ledgen._judge.limits import Limit
from ledgen.errors import ChipError
from ledgen_gateware.spec import cat4026 as spec
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.features import Feature

from . import rules
from .driver import Cat4026

_PWM = "cat4026_pwm"
_PERIOD = CLOCK_HZ // spec.DEFAULT_HZ
_AMPLE_PULSE = 100 * CYCLES_PER_US


class _Cat4026Runner(TrialRunner):
    feature = Feature.CAT4026
    sensed_led = "the backlight"

    def reset(self) -> None:
        chip = Cat4026(self.channel)
        chip.off()
        faults = chip.faults()
        if faults.switched_off:
            raise ChipError(
                f"a fault response holds PWM low ({faults}). "
                "Mend the cause, then `ledgen cat4026 --clear-faults`."
            )
        if faults.oca:
            chip.shutdown()  # nothing else brings back the strings that it has disabled


def _pulses(high: int, period: int) -> Stimulus:
    builder = EdgeBuilder(cat4026_pwm=0)
    builder.set(_PWM, 1, hold=high)
    builder.set(_PWM, 0, hold=0)
    return Stimulus(builder.edges, settling=period + builder.now, period=period)


_low_time = partial(
    Interval,
    runner=_Cat4026Runner,
    draw=lambda low: _pulses(_AMPLE_PULSE, _AMPLE_PULSE + low),
    allowed=range(5 * CYCLES_PER_MS, 1000 * CYCLES_PER_MS + 1),
    step=100 * CYCLES_PER_US,
    is_visible=False,
    remark="pwm_low_max and pwm_shutdown approach the same threshold from its two sides.",
)

_INTERVALS = (
    Interval(
        rules.PULSE,
        _Cat4026Runner,
        lambda high: _pulses(high, _PERIOD),
        "every string of the backlight glows, however faintly",
        safe=10 * CYCLES_PER_US,
        harsh=1,
        allowed=range(1, _AMPLE_PULSE + 1),
    ),
    _low_time(
        rules.MAX_LOW,
        look_for="between flashes, the supply current stays near 1.5 mA and never falls to 50 µA",
        safe=10 * CYCLES_PER_MS,
        harsh=60 * CYCLES_PER_MS,
    ),
    _low_time(
        Limit("pwm_shutdown", "PWM low that shuts down", ("pwm",), spec.SHUTDOWN_NS * NS),
        look_for="before each flash, the supply current falls from about 1.5 mA to 50 µA",
        safe=60 * CYCLES_PER_MS,
        harsh=10 * CYCLES_PER_MS,
    ),
)


def sweeps(rig: object) -> ChipSweeps:
    return ChipSweeps(_INTERVALS, rules.INPUTS)
