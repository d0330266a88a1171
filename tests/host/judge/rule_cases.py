"""For each rule: a value on its limit, one just past it, and a wave that has the value."""

from tests.host.judge.waves import (
    CLK,
    MS,
    SIN,
    SOUT,
    US,
    backlight,
    bus,
    chain,
    one_wire,
)


def sin_hold(ns):
    return chain().set(SIN, 1, after=ns).hold(CLK, 1, 50).hold(CLK, 0, 50)


def sout_delay(ns):
    return chain(sout=0).set(SOUT, 1, after=ns).hold(CLK, 1, 50).hold(CLK, 0, 50)


def latch_hold(ns):
    return chain().shift([1]).latch(before=ns - 20)


def latch_setup(ns):
    return chain().shift([1]).latch(width=20, after=ns - 40).shift([2])


# The rule, the last value that passes, the first that fails, and a waveform with that value.
CASES = [
    ("cntl_low", 1000, 999, lambda ns: one_wire().frame(5, low=ns)),
    ("cntl_high", 1000, 999, lambda ns: one_wire().frame(5, high=ns)),
    ("cntl_high_max", 75_000, 75_001, lambda ns: one_wire().frame(5, low=US, high=ns)),
    ("cntl_period", 2500, 2499, lambda ns: one_wire().frame(5, low=1250, high=ns - 1250)),
    ("cntl_period_max", 76_923, 76_924, lambda ns: one_wire().frame(5, low=ns - 2 * US)),
    ("frame_gap", 310_000, 309_999, lambda ns: one_wire().frame(5, rest=ns).frame(6)),
    ("clk_period", 40, 39, lambda ns: chain().shift([0x5555], low=ns - 20)),
    ("clk_high", 20, 19, lambda ns: chain().shift([0x5555], low=50, high=ns)),
    ("clk_low", 20, 19, lambda ns: chain().shift([0x5555], low=ns, high=50)),
    ("sin_setup", 4, 3, lambda ns: chain().shift([0x5555], setup=ns)),
    ("sin_hold", 4, 3, sin_hold),
    ("latch_width", 20, 19, lambda ns: chain().shift([1]).latch(width=ns)),
    ("latch_hold", 4, 3, latch_hold),
    ("latch_setup", 800, 799, latch_setup),
    ("sout_delay", 8, 7, sout_delay),
    ("sout_delay_max", 25, 26, sout_delay),
    ("scl_period", 2500, 2499, lambda ns: bus().write(0x20, high=ns - 1300)),
    ("scl_low", 1300, 1299, lambda ns: bus().write(0x20, low=ns, high=2000)),
    ("scl_high", 600, 599, lambda ns: bus().start().byte(0x70, low=2000, high=ns).wait(US).stop()),
    ("data_setup", 100, 99, lambda ns: bus().write(0x20, setup=ns)),
    ("start_hold", 600, 599, lambda ns: bus().start(hold=ns).byte(0x70).stop()),
    ("restart_setup", 600, 599, lambda ns: bus().start().byte(0x70).restart(ns).byte(0x70).stop()),
    ("stop_setup", 600, 599, lambda ns: bus().start().byte(0x70).stop(setup=ns)),
    ("bus_free", 1300, 1299, lambda ns: bus().start().byte(0x70).stop(free=ns).write(0x20)),
    ("pwm_pulse", 3333, 3332, lambda ns: backlight().pwm(ns, 3 * MS, 3)),
    ("pwm_low_max", 20 * MS - 1, 20 * MS, lambda ns: backlight().pwm(MS, ns, 3)),
]
