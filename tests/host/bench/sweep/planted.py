"""A limit to plant for each rule, and how to see on the virtual chip that a trial has worked."""

from ledgen import _chips
from ledgen._bench.sweep.catalogue import Catalogue

NS, US, MS = 1e-9, 1e-6, 1e-3


def both_lit(chips):
    return chips.ncp5612_pulses > 4


def icon_lit(chips):
    return 0 < chips.ncp5612_pulses <= 4


def ends_lit(chips):
    return chips.cat4016_words[0] == 0x8001


def led3_lit(chips):
    return chips.ncp5623_step > 0 and chips.ncp5623_pwm == (0, 0, 31)


# The planted limit, the last value that works, the first that fails, and what shows that it works.
ANSWERING = {
    "scl_period": (1010 * NS, 1020 * NS, 1000 * NS, led3_lit),
    "scl_low": (430 * NS, 440 * NS, 420 * NS, led3_lit),
    "scl_high": (180 * NS, 180 * NS, 160 * NS, led3_lit),
    "data_setup": (50 * NS, 60 * NS, 40 * NS, led3_lit),
    "start_hold": (210 * NS, 220 * NS, 200 * NS, led3_lit),
    "restart_setup": (330 * NS, 340 * NS, 320 * NS, led3_lit),
    "stop_setup": (270 * NS, 280 * NS, 260 * NS, led3_lit),
    "bus_free": (790 * NS, 800 * NS, 780 * NS, led3_lit),
    "clk_period": (130 * NS, 140 * NS, 120 * NS, ends_lit),
    "clk_high": (60 * NS, 60 * NS, 40 * NS, ends_lit),
    "clk_low": (30 * NS, 40 * NS, 20 * NS, ends_lit),
}
SILENT = {
    "cntl_low": (350 * NS, 360 * NS, 340 * NS, both_lit),
    "cntl_high": (610 * NS, 620 * NS, 600 * NS, both_lit),
    "cntl_period": (1130 * NS, 1140 * NS, 1120 * NS, both_lit),
    "cntl_high_max": (141.5 * US, 141 * US, 142 * US, both_lit),
    "cntl_period_max": (233.3 * US, 233 * US, 234 * US, both_lit),
    "frame_gap": (247.2 * US, 248 * US, 247 * US, icon_lit),
    "cntl_wake": (83.4 * US, 84 * US, 83 * US, icon_lit),
    "cntl_off": (371.9 * US, 372 * US, 371 * US, icon_lit),
    "latch_width": (90 * NS, 100 * NS, 80 * NS, ends_lit),
    "latch_setup": (290 * NS, 300 * NS, 280 * NS, ends_lit),
    "clk_to_latch": (150 * NS, 160 * NS, 140 * NS, ends_lit),
    "pwm_pulse": (810 * NS, 820 * NS, 800 * NS, lambda chips: chips.cat4026_duty > 0),
    "pwm_low_max": (24.65 * MS, 24.6 * MS, 24.7 * MS, lambda chips: not chips.cat4026_slept),
    "pwm_shutdown": (26.35 * MS, 26.4 * MS, 26.3 * MS, lambda chips: chips.cat4026_slept),
}
EVERY = ANSWERING | SILENT


def plant(bench, limits, rig=""):
    board = bench.connect(rig)
    bench.rewire(limits=limits)
    return board


def watching(board, rule):
    return lambda: EVERY[rule][-1](board.transport.chips)


def is_dark(board):
    levels, chips = board.transport.levels, board.transport.chips
    pins = [levels[pin] for pin in ("ncp5612_cntl", "cat4016_blank", "cat4026_pwm")]
    return pins == [0, 1, 0] and chips.ncp5623_step == 0


CATALOGUE = Catalogue(_chips.sweeps())
INTERVALS = CATALOGUE.intervals
