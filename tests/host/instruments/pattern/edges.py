"""Patterns for the tests, spelt out from the datasheets."""

US = 1e-6


def pulses(count, *, start=0.0, low=5 * US, high=5 * US):
    """An NCP5612 frame, for a chip that is awake."""
    period = low + high
    return [
        (start + n * period + at, level) for n in range(count) for at, level in ((0, 0), (low, 1))
    ]


def frame_from_off(count, **timing):
    return [(0, 1), *pulses(count, start=400 * US, **timing)]


def i2c(*commands, address=0x38, quarter=1 * US):
    """A frame for each command. SDA is let go for each acknowledge."""
    levels = [(1, 1)]
    for command in commands:
        levels += [(1, 1), (1, 0)]
        for bit in f"{address << 1:08b}1{command:08b}1":
            levels += [(0, levels[-1][1]), (0, int(bit)), (1, int(bit)), (1, int(bit))]
        levels += [(0, 1), (0, 0), (1, 0), (1, 1), (1, 1)]
    return {
        pin: [(step * quarter, both[index]) for step, both in enumerate(levels)]
        for index, pin in enumerate(("ncp5623_scl", "ncp5623_sda"))
    }


def shift(word, *, half=20e-9):
    """Sixteen bits and a latch for one CAT4016."""
    return {
        "cat4016_clk": [(step * half, step % 2) for step in range(33)],
        "cat4016_sin": [(2 * n * half, word >> (15 - n) & 1) for n in range(16)],
        "cat4016_latch": [(0, 0), (34 * half, 1), (36 * half, 0)],
    }


def until(pattern, seconds):
    return {pin: [e for e in edges if e[0] <= seconds] for pin, edges in pattern.items()}
