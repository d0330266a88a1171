"""Greyscale refresh rate, light duty and frame rate, measured at the virtual board's pins."""

import tempfile
import time
from pathlib import Path

import numpy as np

import ledgen
from ledgen._chips.cat4016.engine_timing import DIMMING_PERIOD
from ledgen._chips.cat4016.greyscale import FramePacker
from ledgen._chips.cat4016.settings import DEFAULT_SLOT
from ledgen.rig import CAT4016Settings, Rig
from ledgen_gateware.spec import cat4016
from tests.trace import Trace, gaps

DEPTH = cat4016.MAX_DEPTH
LIT_NS = cat4016.DEFAULT_SLOT_NS * ((1 << DEPTH) - 1)
FRAMES = 30


def shortest_refresh_ns(channels: int) -> float:
    """Each plane lasts its shift and Tlsu, or its light and the settling, whichever is longer."""
    shift = channels * 1e9 / cat4016.MAX_CLOCK_HZ + cat4016.LATCH_SETUP_NS + cat4016.MIN_LATCH_NS
    lights = (cat4016.DEFAULT_SLOT_NS << plane for plane in range(DEPTH))
    return sum(max(shift, light + cat4016.SETTLE_NS) for light in lights)


def refresh_ns(rig: Rig, vcd: Path) -> int:
    with ledgen.connect("sim", rig=rig, vcd=vcd) as board:
        board.cat4016.show([1] * board.cat4016.channels)
        board.sleep(0.005)
    starts = [start for start, _ in Trace(vcd).pulses("cat4016_blank", 0)]
    return max(gaps(starts[::DEPTH]))


def frames_per_second(rig: Rig, vcd: Path, *, batched: bool) -> float:
    """The first bit of each refresh is made to alternate, so that each new frame shows."""
    rng = np.random.default_rng(1)
    frames = rng.random((FRAMES, 16 * rig.cat4016.chips))
    frames[:, -1] = np.arange(1, FRAMES + 1) % 2
    with ledgen.connect("sim", rig=rig, vcd=vcd) as board:
        for group in [frames] if batched else frames[:, None]:
            with board.batch():
                for frame in group:
                    board.cat4016.show(frame)
        board.sleep(0.003)
    trace = Trace(vcd)
    starts = trace.rises("cat4016_clk")[:: DEPTH * frames.shape[1]]
    marks = [0, *(trace.level("cat4016_sin", start) for start in starts)]
    changes = [start for at, start in enumerate(starts) if marks[at] != marks[at + 1]]
    assert len(changes) == FRAMES, "every frame must have been shown"
    return (FRAMES - 1) / (changes[-1] - changes[0]) * 1e9


def packing_seconds(channels: int) -> float:
    levels = np.random.default_rng(1).random(channels).tolist()
    chips = channels // 16
    packer = FramePacker(CAT4016Settings(chips=chips), 2.2, DEPTH, DEFAULT_SLOT, None)
    began = time.process_time()
    for _ in range(1000):
        codes = packer.to_codes(packer.read(levels, channels), DIMMING_PERIOD)
        packer.to_steps(codes, chips)
    return (time.process_time() - began) / 1000


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        vcd = Path(folder, "pins.vcd")
        print("| Channels | Refresh | Datasheet's limit | Light duty | Datasheet's limit |")
        print("|--:|--:|--:|--:|--:|")
        for chips in (1, 16, 64):
            rig = Rig(cat4016=CAT4016Settings(chips=chips))
            measured, best = refresh_ns(rig, vcd), shortest_refresh_ns(16 * chips)
            print(
                f"| {16 * chips} | {1e9 / measured:.0f} Hz | {1e9 / best:.0f} Hz "
                f"| {100 * LIT_NS / measured:.1f} % | {100 * LIT_NS / best:.1f} % |"
            )
        for batched, how in ((False, "a call at a time"), (True, "in a batch")):
            rate = frames_per_second(rig, vcd, batched=batched)
            print(f"New 1024-channel frames a second at 3 Mbaud, {how}: {rate:.0f}")
    print(f"Packing one from a list: {1e3 * packing_seconds(1024):.2f} ms of processor time")


if __name__ == "__main__":
    main()
