"""The memory that `ledgen check` needs for the costliest captures within its limits.

Run as `python -m benchmarks.check_worst [TITLE...]` on Linux or macOS. Each capture has as many
changes as are allowed, arranged to make as many intervals, faults or events as possible.
"""

import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ledgen._waveform.readers.limits import MAX_CHANGES

Samples = NDArray[np.uint8]
"""Bit `i` of each is the level of pin `i`."""

RNG = np.random.default_rng(1)
CHANGES = MAX_CHANGES - 1000


def count_changes(samples: Samples) -> int:
    return int(np.unpackbits(samples[1:] ^ samples[:-1]).sum())


def repeated(*pattern: int) -> Samples:
    once = np.array(pattern, np.uint8)
    return np.tile(once, CHANGES // count_changes(np.append(once, once[:1])))


def noise(pins: int) -> Samples:
    return RNG.integers(0, 1 << pins, CHANGES * 19 // 10 // pins, np.uint8)


def writes(*commands: int) -> Samples:
    scl, sda = 1, 2
    pattern = []
    for command in commands:
        pattern += [scl | sda, scl, 0]
        for bit in f"{0x70:08b}0{command:08b}00":
            pattern += [sda * int(bit), sda * int(bit) | scl]
    return repeated(*pattern)


def latches() -> Samples:
    """A latch after each clock, so that every one shows a new word."""
    clk, sin, latch = 1, 2, 4
    data = RNG.integers(0, 2, CHANGES * 2 // 9 - 10_000, np.uint8) * sin
    return np.column_stack([data, data | clk, data | latch]).ravel()


CHAIN = ("clk", "sin", "latch", "blank")
CASES: dict[str, tuple[tuple[str, ...], str, Callable[[], Samples]]] = {
    "dead SDA": (("scl", "sda"), "100 kHz", lambda: repeated(2, 3)),
    "dead SCL": (("scl", "sda"), "100 kHz", lambda: repeated(1, 3)),
    "I²C noise": (("scl", "sda"), "1 MHz", lambda: noise(2)),
    "I²C fades": (("scl", "sda"), "100 Hz", lambda: writes(0xBF, 0xE1, 0xC0, 0xE1)),
    "NCP5612 frames": (("cntl",), "2500 Hz", lambda: repeated(0, 1)),
    "CAT4016 latches": (CHAIN, "100 kHz", latches),
    "CAT4016 noise": (CHAIN, "100 kHz", lambda: noise(4)),
    "PWM noise": (("pwm",), "100 Hz", lambda: noise(1)),
    "ANLG noise": (("anlg",), "1 kHz", lambda: noise(1)),
    "fault flags": (("flt_oca_n",), "1 kHz", lambda: repeated(0, 1)),
}


def write_session(path: Path, pins: tuple[str, ...], rate: str, samples: Samples) -> None:
    probes = "".join(f"probe{number}={pin}\n" for number, pin in enumerate(pins, 1))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("version", "2")
        archive.writestr(
            "metadata", f"[device 1]\ncapturefile=logic-1\nsamplerate={rate}\n{probes}unitsize=1\n"
        )
        archive.writestr("logic-1-1", samples.tobytes())


def main() -> None:
    print("| Capture | Changes | Processor | Memory |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        capture, report, rig = (Path(folder, name) for name in ("a.sr", "a.html", "rig.toml"))
        rig.write_text("[cat4016]\nchips = 64\n", encoding="utf-8")
        for title in sys.argv[1:] or CASES:
            pins, rate, make = CASES[title]
            samples = make()
            write_session(capture, pins, rate, samples)
            options = ["--html", str(report), "--rig", str(rig)]
            command = [sys.executable, "-m", "ledgen", "check", str(capture), *options]
            with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
                _, status, usage = os.wait4(process.pid, 0)
            if os.waitstatus_to_exitcode(status) not in (0, 1):
                sys.exit(f"{title} got no verdict")
            peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
            cells = f"{usage.ru_utime + usage.ru_stime:.0f} s | {peak / 1e6:.0f} MB"
            print(f"| {title} | {count_changes(samples):,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
