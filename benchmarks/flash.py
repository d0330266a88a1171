"""The wall time of `ledgen flash` with an empty cache, besides the programmer and the board."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from ledgen_platforms.boards import BOARDS

RUNS = 5

# The command itself, with a programmer that takes no time and a board that answers at once.
FLASH = """
from contextlib import nullcontext
from types import SimpleNamespace

import ledgen
import ledgen._connect
import ledgen.cli
from ledgen_platforms import flash

def connect(port, *, rig):
    identity = SimpleNamespace(virtual=False, build_hash=rig.design.build_hash)
    return nullcontext(SimpleNamespace(identity=identity))

ledgen.connect = connect
flash.find_programmer = lambda board: lambda bitstream: bitstream.read_bytes()
ledgen.cli.main()
"""


def seconds(board: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = sys.executable, "-c", FLASH, "flash", "--board", board
        environment = os.environ | {"LEDGEN_CACHE": folder}
        began = time.perf_counter()
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
        return time.perf_counter() - began


def main() -> None:
    for board in BOARDS:
        median = statistics.median(seconds(board) for _ in range(RUNS))
        print(f"ledgen flash --board {board}: {median:.2f} s, the median of {RUNS}")


if __name__ == "__main__":
    main()
