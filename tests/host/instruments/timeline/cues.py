"""Each kind of cue, and where its edges fall."""

# For each kind of cue: its call for the k-th time, and the pin that shows its first edge.
KINDS = {
    "pulses": (lambda m, k: m.ncp5612.set_pulses(1 + k % 3), "ncp5612_cntl"),
    "on and off": (lambda m, k: m.ncp5612.set_current(k % 2 * 5 + 0.0), "ncp5612_cntl"),
    "write": (lambda m, k: m.cat4016.write([k, ~k & 0xFFFF]), "cat4016_clk"),
    "blank": (lambda m, k: m.cat4016.blank(k % 2 == 1), "cat4016_blank"),
    "brightness": (lambda m, k: m.cat4016.set_brightness(1 - k % 2), "cat4016_blank"),
    "step": (lambda m, k: m.ncp5623.set_step(k % 32), "ncp5623_sda"),
    "colour": (lambda m, k: m.ncp5623.set_pwm(k % 32, 1, 2), "ncp5623_sda"),
    "analog": (lambda m, k: m.cat4026.set_analog(1 - k % 2), "cat4026_anlg"),
}


def edges_since_sync(trace, pin):
    sync = trace.rises("sync")[0]
    return [time - sync for time in trace.edges(pin, after=sync)]
