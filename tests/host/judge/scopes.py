"""Waves as an oscilloscope would record them."""

import math

import numpy as np

from ledgen.check import check
from tests.host.judge.waves import CNTL, PWM, US, Wave, bus, chain

TIME_CONSTANTS = math.log(0.7 / 0.3)
"""From 30 to 70 % of an RC edge."""


def voltage(wave, pin, times, low, high, rise, fall):
    """`rise` and `fall` are 30 to 70 % times, in nanoseconds."""
    changes = sorted((c for c in wave.changes if c[1] == pin), key=lambda change: change[0])
    volts = np.full(len(times), high if changes[0][2] else low, float)
    for time, _, level in changes[1:]:
        first = np.searchsorted(times, time)
        target, constant = (high, rise) if level else (low, fall)
        decay = np.exp((time - times[first:]) * TIME_CONSTANTS / constant)
        volts[first:] = target + (volts[first] - target) * decay
    return volts


def scope(wave, folder, step=20, low=0, high=3.3, rise=30, fall=30, noise=0, edit=None, **options):
    times = np.arange(0, wave.now, step)
    rng = np.random.default_rng(1)
    columns = {pin: voltage(wave, pin, times, low, high, rise, fall) for pin in wave.pins}
    if edit:
        edit(times, columns)
    noisy = [volts + rng.normal(0, noise, len(times)) for volts in columns.values()]
    path, header = folder / "scope.csv", ",".join(["Time [s]", *columns])
    formats = ["%.10f"] + ["%.4f"] * len(columns)
    np.savetxt(
        path, np.column_stack([times / 1e9, *noisy]), formats, ",", header=header, comments=""
    )
    return check(path, **options)


def write(low=2000):
    return (
        bus()
        .start(hold=US)
        .byte(0x70, low=low, high=2000)
        .byte(0x3F, low=low, high=2000)
        .wait(US)
        .stop(2 * US, 3 * US)
    )


def pulses():
    return Wave({CNTL: 0}).wait(5 * US).pwm(4 * US, 4 * US, 3, CNTL)


def words(**more):
    return chain(**more).shift([0x5555], low=200, high=200).latch(width=200)


def dimming():
    return Wave({PWM: 0}).wait(US).pwm(5 * US, 5 * US, 3)
