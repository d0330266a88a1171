"""One bus, saved as the instruments save it."""

import io
import struct
import zipfile
from itertools import pairwise

import numpy as np

from ledgen.check import check
from tests.host.judge.waves import bus

STEP = 50e-9
TRIGGER = -5e-6
"""When the oscilloscopes took their first sample."""
_CLOCK = {"low": 2000, "high": 1000}
WAVE = bus().start(1000).byte(0x70, **_CLOCK).byte(0xAF, **_CLOCK).stop(1000, free=3300)


def levels(wave=WAVE, step_ns=50):
    """A row for each pin, and a column for each sample."""
    rows = pairwise(wave.rows())
    return np.array([now for (t, now), (end, _) in rows for _ in range((end - t) // step_ns)]).T


def volts(wave=WAVE, low=0.1, high=3.3, noise=0.03, settling=0.6):
    """The edges are exponential: each sample covers `settling` of the way that is left."""
    kernel = settling * (1 - settling) ** np.arange(400)
    rng = np.random.default_rng(1)
    traces = []
    for row in levels(wave):
        smooth = np.convolve(row - row[0], kernel)[: len(row)] + row[0]
        traces.append(low + (high - low) * smooth + rng.normal(0, noise, len(row)))
    return traces


def table(template, traces=None):
    """A row for each sample: `n` counts, `t` is in seconds, `a` and `b` are in volts."""
    rows = []
    for n, (a, b) in enumerate(zip(*(traces or volts()), strict=True)):
        t = TRIGGER + n * STEP
        rows.append(template.format(n=n, t=t, us=t * 1e6, a=a, b=b, ma=a * 1e3, mb=b * 1e3))
    return "\n".join(rows) + "\n"


def beside(settings, rows):
    """Settings in three columns to the left of the samples."""
    rows = rows.splitlines()
    left = settings + [",,"] * (len(rows) - len(settings))
    return "".join(f"{setting},{row}\n" for setting, row in zip(left, rows, strict=True))


def changes(header="Time [s],SCL,SDA", time=lambda ns: f"{ns / 1e9:.9f}", wave=WAVE):
    rows = (f"{time(ns)},{scl},{sda}\n" for ns, (scl, sda) in wave.rows())
    return f"{header}\n{''.join(rows)}"


def archive(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()


def dsview(folders=(0, 1), probes=(0, 1), block=40):
    scl, sda = levels()
    header = (
        "[version]\nversion = 3\n[header]\ndriver = DSLogic\ndevice mode = 0\ncapturefile = data\n"
        f"total samples = {len(scl)}\ntotal probes = 2\nsamplerate = 20 MHz\n"
        f"probe{probes[0]} = SCL\nprobe{probes[1]} = SDA\n"
    )
    members = {"header": header}
    for folder, row in zip(folders, (scl, sda), strict=True):
        data = np.packbits(row, bitorder="little").tobytes()
        for number, first in enumerate(range(0, len(data), block)):
            members[f"L-{folder}/{number}"] = data[first : first + block]
    return members


def saleae_digital(pin, version=0):
    row = levels()[pin]
    times = (np.flatnonzero(np.diff(row)) + 1) * STEP
    if version:
        head = struct.pack("<QIdddQ", 1, row[0], 1 / STEP, 0, len(row) * STEP, len(times))
    else:
        head = struct.pack("<IddQ", row[0], 0, len(row) * STEP, len(times))
    return b"<SALEAE>" + struct.pack("<ii", version, 0) + head + times.astype("<f8").tobytes()


def saleae_analog(pin, version=0):
    trace = volts()[pin]
    if version:
        head = struct.pack("<QdddqQ", 1, 0, 0, 2 / STEP, 2, len(trace))
    else:
        head = struct.pack("<dQQQ", 0, round(2 / STEP), 2, len(trace))
    return b"<SALEAE>" + struct.pack("<ii", version, 1) + head + trace.astype("<f4").tobytes()


def save(folder, content, name="capture"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, content, **options):
    return check(save(folder, content), **options)


def frames(result):
    return [(frame.address, frame.data, frame.acks) for frame in result.i2c_frames]


FRAMES = [(0x38, [0xAF], [True, True])]
START = 10e-6
"""When SDA falls for the frame."""


def note(result, name):
    return next(note.text for note in result.notes if note.name == name)


def shortest_high(result):
    """Of SCL, in seconds, as it was read."""
    rises, falls = result._capture.signals["ncp5623_scl"].pulses(1)
    return (falls - rises).min() / 1e12
