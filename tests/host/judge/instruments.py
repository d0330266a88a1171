"""Record a part of a wave as instruments do: sampled, rounded, cut and overflowed."""

from typing import NamedTuple

import numpy as np

from tests.host.judge.waves import window

_MOST_SCOPE_ROWS = 6000


class Recorded(NamedTuple):
    content: str
    end: float
    """When it ends, in the wave's nanoseconds."""
    sample: float = 0
    """In nanoseconds."""
    options: dict | None = None
    overflowed: bool = False
    overdriven: bool = False


def _sampled(wave, start, end, sample):
    """The numbers and levels of the samples in which something changes, and of the last."""
    times, levels = (np.array(column) for column in zip(*wave.rows(), strict=True))
    last = int((end - start) / sample)
    numbers = np.ceil((times - start) / sample - 1e-9).clip(0, last).astype(int)
    numbers = np.union1d(numbers, [last])
    return numbers, levels[np.searchsorted(times, start + numbers * sample + 1e-6, "right") - 1]


def simulator(rng, wave, start, end, megahertz):
    return Recorded(window(wave, start, end).vcd(), end)


def analyser(rng, wave, start, end, megahertz):
    """A row for each change, with nine decimals. Its rate is seldom given."""
    sample = 1000 / megahertz
    numbers, levels = _sampled(wave, start, end, sample)
    rows = [
        f"{number * sample / 1e9:.9f},{','.join(map(str, row))}\n"
        for number, row in zip(numbers, levels, strict=True)
    ]
    content = f"Time [s],{','.join(wave.pins)}\n{''.join(rows)}"
    options = {"sample_rate": megahertz * 1e6} if rng.random() < 0.3 else None
    return Recorded(content, start + numbers[-1] * sample, sample, options)


def board(rng, wave, start, end, megahertz):
    """ledgen's own recorder on probes, which may run out of memory."""
    numbers, levels = _sampled(wave, start, end, 20)
    depth = rng.randint(2, 2 * len(numbers) + 2)
    overflowed = depth < len(numbers)
    lines = ["$comment Acquisition with 4/4 channels at 50 MHz $end", "$timescale 10 ns $end"]
    lines += ["$comment ledgen overflowed: the memory filled up $end"] * overflowed
    lines += [f"$var wire 1 p{index} {pin} $end" for index, pin in enumerate(wave.pins)]
    lines.append("$enddefinitions $end")
    for number, row in zip(numbers[:depth], levels, strict=False):
        lines += [f"#{2 * number}", *(f"{level}p{index}" for index, level in enumerate(row))]
    end = start + 20 * numbers[:depth][-1]
    return Recorded("\n".join(lines) + "\n", end, 20, overflowed=overflowed)


def scope(rng, wave, start, end, megahertz):
    """Noisy volts in 8-bit steps, which are now and then outside every chip's ratings."""
    sample = 1000 / megahertz
    times = np.arange(min(int((end - start) / sample) + 1, _MOST_SCOPE_ROWS)) * sample
    changes, levels = (np.array(column) for column in zip(*wave.rows(), strict=True))
    levels = levels[np.searchsorted(changes, start + times, "right") - 1]
    low, high = rng.choice([(0, 3.3), (0, 3.3), (0.1, 5), (0, 3), (0, 3.3), (-0.7, 3.3), (0, 7)])
    noise = np.random.default_rng(rng.getrandbits(32)).normal(0, 0.03, levels.shape)
    volts = ((low + (high - low) * levels + noise) / 0.04).round() * 0.04
    rows = [
        f"{time / 1e9:.6e},{','.join(f'{each:.2f}' for each in row)}\n"
        for time, row in zip(times.tolist(), volts.tolist(), strict=True)
    ]
    content = f"Time (s),{','.join(f'{pin} (V)' for pin in wave.pins)}\n{''.join(rows)}"
    overdriven = (low < -0.3 and 0 in levels) or (high > 5.8 and 1 in levels)
    return Recorded(content, start + times[-1], sample, overdriven=overdriven)


INSTRUMENTS = simulator, analyser, analyser, board, scope
