"""Measure how long a deep timeline takes to compile and upload, at 3 Mbaud and 16 ms of latency.

Run as `python -m benchmarks.timeline`, with the `test` extra. It exits with status 1 if any kind
of cue takes a second or more.
"""

import sys
from collections.abc import Callable
from functools import partial

import ledgen
from benchmarks.replay import host_cpu_seconds
from ledgen.board import Moment
from tests.host.link.cable import Cable

CUES = 4000
SPACING = 0.004
LATENCY = 0.016

AddCue = Callable[[Moment, int], object]
KINDS: dict[str, AddCue] = {
    "ncp5612.set_current": lambda at, k: at.ncp5612.set_current(1 + k % 30),
    "cat4016.write": lambda at, k: at.cat4016.write([k]),
    "ncp5623.set_color": lambda at, k: at.ncp5623.set_color((k % 256, 0, 255)),
    "cat4026.set_pwm": lambda at, k: at.cat4026.set_pwm((CUES + k) / (2 * CUES)),
    "mark": lambda at, k: at.mark(),
}


def upload(board: ledgen.Board, add_cue: AddCue) -> None:
    with board.timeline() as t:
        for number in range(CUES):
            add_cue(t.at(number * SPACING), number)


def line_seconds(add_cue: AddCue) -> float:
    cable = Cable(vcd=None)
    cable.latency = LATENCY
    board = cable.connect()
    began = cable.now()
    upload(board, add_cue)
    return cable.now() - began


def main() -> int:
    print(f"{f'{CUES} cues of':<22} {'host CPU':>9} {'line':>9} {'together':>9}")
    totals = []
    for name, add_cue in KINDS.items():
        host = host_cpu_seconds(partial(upload, add_cue=add_cue))
        line = line_seconds(add_cue)
        totals.append(host + line)
        print(f"{name:<22} {host:>7.2f} s {line:>7.2f} s {host + line:>7.2f} s", flush=True)
    met = max(totals) < 1
    print(f"\n{'met' if met else 'MISSED'}: under a second")
    return not met


if __name__ == "__main__":
    sys.exit(main())
