"""Time `ledgen check` on generated captures, beside sigrok-cli's I²C decoder.

Run as `python -m benchmarks.check [WORD...]` on Linux or macOS; the words pick captures by title.
Each figure is the best of three runs of the whole command, start-up included.
"""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from itertools import chain, count, cycle, islice, pairwise, repeat
from pathlib import Path

MILLION = 1_000_000
RUNS = 3
SAMPLE_NS = 250
SCOPE_NS = 50
SCOPE_ROWS = 10 * MILLION
SCOPE_EDGES = 390_000
"""About the edges that fit in those rows."""
VOLTS_A_STEP = 0.04
SIGROK_DECODE = ("-P", "i2c:scl=SCL:sda=SDA", "-A", "i2c=addr-data")

Step = tuple[str, int, int]
"""A pin, its new level, and the nanoseconds until the next step."""
Traffic = Callable[[random.Random], Iterator[Step]]
Edges = Iterator[tuple[int, str, int]]


def i2c(rng: random.Random) -> Iterator[Step]:
    yield from (("SCL", 1, 0), ("SDA", 1, 2000))
    while True:
        yield from (("SDA", 0, 1000), ("SCL", 0, 750))
        for bit in f"{0x70:08b}0{rng.randrange(0x20, 0xA0):08b}0":
            yield from (("SDA", int(bit), 1000), ("SCL", 1, 1250), ("SCL", 0, 750))
        yield from (("SDA", 0, 1000), ("SCL", 1, 1000), ("SDA", 1, 2000))


def pulse_counts(rng: random.Random) -> Iterator[Step]:
    while True:
        yield from (("CNTL", 0, 2000), ("CNTL", 1, 2000)) * rng.randint(1, 20)
        yield "CNTL", 1, 400_000


def greyscale(rng: random.Random) -> Iterator[Step]:
    yield from (("CLK", 0, 0), ("SIN", 0, 0), ("LATCH", 0, 0), ("BLANK", 1, 1000))
    for plane in count():
        for _ in range(32):
            yield from (("SIN", rng.getrandbits(1), 20), ("CLK", 1, 20), ("CLK", 0, 0))
        yield from (("CLK", 0, 800), ("LATCH", 1, 20), ("LATCH", 0, 900))
        yield from (("BLANK", 0, 200 << plane % 12), ("BLANK", 1, 0))


def ramps(rng: random.Random) -> Iterator[Step]:
    while True:
        for high in range(5_000, 45_000, 200):
            yield from (("PWM", 1, high), ("PWM", 0, 50_000 - high))


def edges_of(traffic: Traffic) -> Edges:
    now, levels = 0, dict[str, int]()
    for pin, level, wait in traffic(random.Random(1)):
        if levels.get(pin) != level:
            levels[pin] = level
            yield now, pin, level
        now += wait


def write_vcd(path: Path, edges: Edges) -> None:
    opening = list(islice(edges, 100))
    codes = {pin: chr(ord("!") + n) for n, pin in enumerate(sorted({e[1] for e in opening}))}
    with path.open("w") as file:
        file.write("$timescale 1 ns $end\n")
        file.writelines(f"$var wire 1 {code} {pin} $end\n" for pin, code in codes.items())
        file.write("$enddefinitions $end\n")
        for part in (opening, edges):
            file.writelines(f"#{now}\n{level}{codes[pin]}\n" for now, pin, level in part)


def bus_states(edges: Edges) -> Iterator[tuple[int, int, int]]:
    levels = {"SCL": 1, "SDA": 1}
    for now, pin, level in edges:
        levels[pin] = level
        yield now, levels["SCL"], levels["SDA"]


def bus_samples(edges: Edges) -> Iterator[tuple[int, int, int]]:
    for (start, scl, sda), (end, _, _) in pairwise(bus_states(edges)):
        yield (end - start) // SAMPLE_NS, scl, sda


def write_session(path: Path, edges: Edges) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", "2")
        archive.writestr(
            "metadata",
            "[device 1]\ncapturefile=logic-1\ntotal probes=2\nsamplerate=4 MHz\n"
            "probe1=SCL\nprobe2=SDA\nunitsize=1\n",
        )
        with archive.open("logic-1-1", "w") as member:
            for length, scl, sda in bus_samples(edges):
                member.write(bytes([scl | sda << 1]) * length)


def write_sigrok_csv(path: Path, edges: Edges) -> None:
    with path.open("w") as file:
        file.write("; Channels (2/2): SCL, SDA\n; Samplerate: 4 MHz\nlogic,logic\n")
        file.writelines(f"{scl},{sda}\n" * length for length, scl, sda in bus_samples(edges))


def write_saleae_csv(path: Path, edges: Edges) -> None:
    with path.open("w") as file:
        file.write("Time [s],SCL,SDA\n")
        file.writelines(f"{now / 1e9:.9f},{scl},{sda}\n" for now, scl, sda in bus_states(edges))


def write_scope_csv(path: Path, edges: Edges) -> None:
    """Both lines at 20 MS/s, with slow rises and the noise of an 8-bit oscilloscope."""
    rng = random.Random(1)
    noise = cycle([rng.gauss(0, 0.03) for _ in range(10_007)])
    texts = {step: f"{step * VOLTS_A_STEP:.2e}" for step in range(-20, 150)}
    states = chain.from_iterable(
        repeat((scl, sda), length * SAMPLE_NS // SCOPE_NS)
        for length, scl, sda in bus_samples(edges)
    )
    clock = data = 3.3
    with path.open("w") as file:
        file.write("TIME,SCL,SDA\ns,V,V\n")
        for row, (scl, sda) in enumerate(islice(states, SCOPE_ROWS)):
            clock += 0.5 * (3.3 * scl - clock)
            data += 0.5 * (3.3 * sda - data)
            first = texts[round((clock + next(noise)) / VOLTS_A_STEP)]
            second = texts[round((data + next(noise)) / VOLTS_A_STEP)]
            file.write(f"{(row - SCOPE_ROWS // 2) * SCOPE_NS / 1e9:.7e},{first},{second}\n")


def write_large_header(path: Path, edges: Edges) -> None:
    write_vcd(path, edges)
    buses = (f"$var wire 64 b{n} bus{n} [63:0] $end\n" for n in range(100_000))
    path.write_text("".join(buses) + path.read_text())


def measure(*command: str | Path) -> str:
    """The wall time, processor time and peak memory, as table cells."""
    results = []
    for _ in range(RUNS):
        began = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{command} failed")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        results.append((time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak))
    wall, processor, peak = min(results, key=lambda result: result[1])
    return f"{wall:.2f} s | {processor:.2f} s | {peak / MILLION:.0f} MB"


def main() -> None:
    cases = [
        ("I²C, .sr", i2c, write_session, MILLION // 4),
        ("I²C, .sr", i2c, write_session, MILLION),
        ("I²C, .sr", i2c, write_session, 4 * MILLION),
        ("I²C, VCD", i2c, write_vcd, MILLION),
        ("I²C, sigrok CSV", i2c, write_sigrok_csv, MILLION),
        ("I²C, Saleae CSV", i2c, write_saleae_csv, MILLION),
        ("NCP5612 frames, VCD", pulse_counts, write_vcd, MILLION),
        ("CAT4016 greyscale, VCD", greyscale, write_vcd, MILLION),
        ("CAT4026 ramps, VCD", ramps, write_vcd, MILLION),
        ("I²C, scope CSV of 10 million rows", i2c, write_scope_csv, SCOPE_EDGES),
        ("I²C, VCD with 100,000 buses", i2c, write_large_header, 1000),
    ]
    cases = [case for case in cases if any(word in case[0] for word in sys.argv[1:] or [""])]
    print("| Capture | Edges | Program | Wall | Processor | Memory |\n|---|--:|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        # An installed package has its bytecode compiled, which the first run does here.
        os.environ.update(PYTHONDONTWRITEBYTECODE="", PYTHONPYCACHEPREFIX=folder)
        path, report = Path(folder, "capture"), Path(folder, "report.html")
        for title, traffic, write, edges in cases:
            write(path, islice(edges_of(traffic), edges))
            ours = measure(sys.executable, "-m", "ledgen", "check", path, "--html", report)
            size = report.stat().st_size // 1000
            print(f"| {title} | {edges:,} | ledgen, {size} kB report | {ours} |", flush=True)
            if write is write_session and edges == MILLION and shutil.which("sigrok-cli"):
                bare = measure(sys.executable, "-m", "ledgen", "check", path)
                print(f"| {title} | {edges:,} | ledgen, no report | {bare} |", flush=True)
                theirs = measure("sigrok-cli", "-i", path, *SIGROK_DECODE)
                print(f"| {title} | {edges:,} | sigrok-cli | {theirs} |", flush=True)


if __name__ == "__main__":
    main()
