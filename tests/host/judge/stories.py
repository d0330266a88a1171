"""Random waveforms whose truth is known: whether they are legal, and what the LEDs show.

Times are in nanoseconds. The limits are spelled out here, so that the checker has no say in them.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from tests.host.judge.waves import BLANK, CLK, CNTL, LATCH, MS, PWM, SCL, SDA, SIN, US, Wave


class Shown(NamedTuple):
    """From `start` to `end`, it is right to read the LEDs as `leds`."""

    start: float
    end: float
    leds: tuple
    error: float = 1e-6
    train: tuple | None = None
    """Set for one level of a PWM train, which is right only if under three periods are seen."""


@dataclass
class Story:
    chip: str
    wave: Wave
    rates: tuple
    """In MHz: those at which someone would record it."""
    rig: str = ""
    shown: list = field(default_factory=list)
    broken: tuple | None = None
    """The span that a capture must hold to show the one thing that is illegal."""

    def show(self, leds, *, early=0, settling=0):
        """The change may come `early`, or up to `settling` late."""
        self._end_steady(settling)
        self.shown.append(Shown(self.wave.now - early, math.inf, tuple(leds)))

    def modulate(self, pin, lit_level, lit, darks, full):
        """A pulse of `lit` before each of `darks`, of which the first is the nominal one."""
        self._end_steady()
        wave, nominal, train = self.wave, lit + darks[0], []
        for dark in darks:
            start = wave.now
            train.append(start)
            wave.hold(pin, lit_level, lit).hold(pin, 1 - lit_level, dark)
            # A mean over one period reaches into the times beside it.
            for length in (nominal, lit + dark):
                means = tuple(each * lit / length for each in full)
                self.shown.append(Shown(start - nominal, wave.now + nominal, means, max(full) / 20))
            self.shown.append(Shown(start, start + lit, tuple(full), train=train))
            self.shown.append(Shown(start + lit, wave.now, (0,) * len(full), train=train))
        # Nothing shows where the last period ends.
        self.shown.append(Shown(train[-1] + lit, wave.now, (0,) * len(full)))

    def _end_steady(self, settling=0):
        end = self.wave.now + settling
        self.shown = [
            each._replace(end=end) if each.end == math.inf else each for each in self.shown
        ]


def legal(rng, least, most):
    """Often right on a limit."""
    return rng.choice([least, least + 1, most, rng.randint(least, most), rng.randint(least, most)])


def short_of(rng, limit):
    return rng.choice([limit - 1, rng.randint(limit * 3 // 4, limit - 1)])


def ncp5612(rng, illegal):
    currents = {1: (0, 0.1), 3: (0, 0.25), 10: (6, 6), 19: (28, 28)}
    wave = Wave({CNTL: 0})
    story = Story("ncp5612", wave, (2, 4, 12, 16, 24))
    story.show((0, 0))
    wave.wait(MS).wake()
    faulty = rng.randrange(4) if illegal else None
    for index in range(4):
        low = legal(rng, 1000, rng.choice([1900, 30_000]))
        high = legal(rng, max(1000, 2500 - low), rng.choice([2000, 76_923 - max(low, 1923)]))
        pulses, start, rest = rng.choice(list(currents)), wave.now, legal(rng, 310 * US, MS)
        if index == faulty:
            pulses, changed = 10, rng.randrange(5)
            low, high = [
                (short_of(rng, 1000), 3000),
                (3000, short_of(rng, 1000)),
                (1200, short_of(rng, 1300)),
                (1000, rng.randint(75_001, 290 * US)),
                (40 * US, rng.randint(36_924, 75 * US)),
            ][changed]
        wave.frame(pulses, low, high, rest=0)
        if index == faulty:
            story.broken = start, wave.now
        story.show(currents[pulses], settling=300 * US)
        wave.wait(rest)
        if rng.random() < 0.3:
            story.show((0, 0), settling=500 * US)
            wave.hold(CNTL, 0, MS).wake(legal(rng, 310 * US, MS))
    return story


def cat4016(rng, illegal):
    chips = rng.choice([1, 2])
    wave = Wave({CLK: 0, SIN: 0, LATCH: 0, BLANK: 1})
    half = rng.choice([20, 60, 500])
    rates = {20: (50, 100, 500), 60: (12, 24, 50, 100), 500: (4, 12, 16, 24, 100)}[half]
    story = Story("cat4016", wave, rates, f"[cat4016]\nchips = {chips}\n")
    latch = rng.choice([20, 40, half])
    dark = (0,) * 16 * chips
    story.show(dark)
    wave.wait(5 * US)
    faulty = rng.randrange(3) if illegal else None
    for index in range(3):
        words = [rng.getrandbits(12) << 4 | 0b0101 for _ in range(chips)]
        timing = {"low": half + rng.randrange(9), "high": half + rng.randrange(9)}
        timing["setup"] = legal(rng, 4, timing["low"] + timing["high"] - 4)
        start, after = wave.now, legal(rng, 800, 3 * US)
        if index == faulty:
            hold = rng.randint(1, 3)
            timing["setup"] = rng.choice([hold, timing["low"] + timing["high"] - hold])
        wave.shift(words, **timing)
        if index == faulty:
            story.broken = start, wave.now
        full = [20 * (word >> led & 1) for word in words for led in range(16)]
        wave.wait(legal(rng, 4, US))
        story.show(full if index else dark)
        wave.latch(0, latch, after)
        story.show(full)
        wave.hold(BLANK, 0, 25 * half * rng.randint(1, 9))
        if rng.random() < 0.3:
            period = 40 * half + rng.randrange(99)
            lit = rng.randint(period // 5, 4 * period // 5)
            story.show(dark)
            wave.hold(BLANK, 1, 3 * period)
            story.modulate(BLANK, 0, lit, [period - lit] * 8, full)
            story.show(full)
            wave.hold(BLANK, 0, 3 * period)
    return story


def ncp5623(rng, illegal):
    wave = Wave({SCL: 1, SDA: 1})
    is_fast = rng.random() < 0.5
    story = Story("ncp5623", wave, (4, 12, 16, 24) if is_fast else (1, 2, 4, 24))
    milliamps, duties = 0, [0, 0, 0]
    story.show(duties)
    wave.wait(30 * US)
    low = legal(rng, 1300, 1900) if is_fast else 5 * US
    high = legal(rng, max(600, 2500 - low), 1500) if is_fast else 5 * US
    usual = {"low": low, "high": high, "setup": legal(rng, 100, low), "hold": legal(rng, 600, high)}
    usual |= {"stop": legal(rng, 600, high), "free": rng.choice([1300, 4700, 40 * US])}
    commands = [0x00, 0x35, 0x3E, 0x40, 0x5F, 0x60, 0x7F, 0x80, 0x9F]
    limits = {"setup": 100, "hold": 600, "stop": 600, "low": 1300, "free": 1300}
    faulty = rng.randrange(1, 6) if illegal else None
    for index in range(7):
        command, start, timing = rng.choice(commands), wave.now, dict(usual)
        address = rng.choice([0x38, 0x38, 0x38, 0x50])
        fault = index == faulty and rng.choice([*limits, "dip", "bump", "no start"])
        if fault in limits:
            timing[fault] = short_of(rng, limits[fault])
            timing["setup"] = min(timing["setup"], timing["low"])
        clock = {key: timing[key] for key in ("low", "high", "setup")}
        if fault == "low":
            story.rates = (4, 12, 16, 24)
        if fault == "no start":
            wave.set(SCL, 0)
        else:
            wave.start(timing["hold"])
        wave.byte(address << 1, **clock)
        if fault in ("dip", "bump"):
            command, story.rates = 0x9F if fault == "dip" else 0x35, (12, 16, 24)
            wave.set(SDA, 1 - (command >> 7), after=low + high // 4)
            wave.set(SDA, command >> 7, after=low + high * 3 // 4)
        wave.byte(command, **clock)
        if address == 0x38:
            if command < 0x40:
                milliamps = {0x00: 0, 0x35: 3, 0x3E: 30}[command]
            else:
                duties[(command >> 5) - 2] = command & 1
            # The chip acts at some time from its acknowledge to the STOP.
            leds = [milliamps * duty for duty in duties]
            story.show(leds, early=high, settling=low + timing["stop"])
        wave.hold(SDA, 0, low).hold(SCL, 1, timing["stop"]).hold(SDA, 1, timing["free"])
        if fault:
            story.broken = start - 3 * US, wave.now + 3 * US
        elif rng.random() < 0.1:
            wave.wait(30 * US).set(SCL, 0)
            for _ in range(9):
                wave.clock(1, **clock)
            wave.hold(SDA, 0, low).hold(SCL, 1, usual["stop"]).hold(SDA, 1, 30 * US)
    return story


def cat4026(rng, illegal):
    wave = Wave({PWM: 0})
    story = Story("cat4026", wave, (0.5, 1, 12, 24))
    period = rng.randint(300 * US, 3 * MS)
    faulty = rng.randrange(2) if illegal else None
    for index in range(2):
        level = rng.randrange(2)
        story.show([level])
        wave.hold(PWM, level, rng.randint(20 * MS, 60 * MS))  # less could be a period of PWM
        story.show([0])
        wave.hold(PWM, 0, 3 * period)
        lit = rng.choice([3334, rng.randint(period // 10, period * 4 // 10), period * 9 // 10])
        darks, start = [period - lit] * rng.randint(6, 12), wave.now
        if rng.random() < 0.5:  # locked, to a trigger that comes early or late
            slip = rng.randint(-min(period // 2, darks[0] - 4 * US), period // 2)
            darks[3::4] = [darks[0] + slip] * len(darks[3::4])
        if index == faulty:
            lit, dark = rng.choice(
                [(short_of(rng, 3333), period), (lit, legal(rng, 20 * MS, 50 * MS))]
            )
            darks = [dark] * 4
            story.broken = start, start + 4 * (lit + dark)
        story.modulate(PWM, 1, lit, darks, [1])
        # A capture of just the gap and the first pulse holds one whole period of something.
        length, train = 3 * period + lit, story.shown[-2].train
        story.shown.append(
            Shown(start - 2 * length, start + 2 * length, (lit / length,), 0.01, train)
        )
    story.show([0])
    wave.wait(3 * period)
    return story


STORIES = ncp5612, cat4016, ncp5623, cat4026
