"""Whatever is done to a file, it gives a result or a `ValueError` in ledgen's own words."""

import gzip
import random
import re
import traceback
import zipfile
from io import BytesIO

import pytest

from ledgen.check import check
from tests.host.waveform import files

_ROWS = slice(190, 260)
SHORT = [trace[_ROWS] for trace in files.volts()]
SEEDS = {
    "vcd": files.WAVE.vcd().replace("\n1", "\nb1 ", 9),
    "gzip": gzip.compress(files.WAVE.vcd().encode(), mtime=0),
    "changes": "; Sample rate: 24 MHz\n" + files.changes(),
    "iso": files.changes(time=lambda ns: f"2026-03-01T12:00:00.{ns:09}+00:00"),
    "sigrok csv": "; Channels (2/8): SCL, SDA\n; Samplerate: 1 GHz\n"
    + files.changes("nanoseconds,logic,logic", str),
    "increment": "X,SCL,SDA,Start,Increment,\nSequence,Volt,mV,-5e-06,5e-08\n"
    + files.table("{n},{a:.2e},{mb:.0f},", SHORT),
    "settings aside": files.beside(
        ["Sample Interval,5e-08,", "Source,PWM,"], files.table("{t:.9f},{a:.2f},", SHORT)
    ),
    "decimal commas": "Time;SCL;SDA\n(us);(V);(V)\n"
    + files.table("{us:.3f};{a:.2f};{b:.2f}", SHORT).replace(".", ","),
    "session": files.archive(
        {
            "metadata": "[device 1]\ncapturefile=logic-1\nunitsize=1\nsamplerate=20 MHz\n"
            "probe1=SCL\nprobe2=SDA\nanalog3=PWM\n",
            "logic-1-1": bytes((files.levels()[0] | files.levels()[1] << 1).tolist()),
            "analog-1-3-1": SHORT[0].astype("<f4").tobytes(),
        }
    ),
    "dsview": files.archive(files.dsview(block=400)),
    "saleae digital": files.saleae_digital(0, version=1),
    "saleae analog": files.saleae_analog(0),
}
SPLINTERS = [
    *(bytes([byte]) for byte in b'\0\xff\n\r\t ,;"#$-+.:=0159eEx'),
    *(b"9" * digits for digits in (12, 19, 30, 5000)),
    *(b"e308", b"e-400", b"e30", b"nan", b"inf", b"$end", b"\xff" * 8, b"\0" * 8),
    *(text.encode() for text in "²٣µ∞"),
]


def mutated(content, rng):
    data = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        # Headers decide the most, so they get half of the damage.
        at = rng.randint(0, min(len(data), rng.choice([120, len(data)])))
        length = rng.choice([0, 1, 1, 2, 8, 40])
        match rng.randrange(6):
            case 0:
                del data[at : rng.choice([at + length, len(data)])]
            case 1:
                data[at:at] = data[rng.randint(0, len(data)) :][: 4 * length]
            case 2:
                data[at : at + length] = rng.randbytes(length)
            case 3:
                splinter = rng.choice(SPLINTERS)
                data[at : at + len(splinter)] = splinter
            case _:
                data[at : at + length] = rng.choice(SPLINTERS)
    return bytes(data)


def damaged(content, rng):
    """Most damage to an archive only breaks a checksum, so its members get some too."""
    if not content.startswith(b"PK") or rng.random() < 0.4:
        return mutated(content, rng)
    with zipfile.ZipFile(BytesIO(content)) as packed:
        members = {name: packed.read(name) for name in packed.namelist()}
    name = rng.choice(list(members))
    return files.archive({**members, name: mutated(members[name], rng)})


def raised_by_ledgen(error):
    """Whether the first error of the chain came from a `raise` of ours, and not from a library."""
    while isinstance(error.__context__, ValueError) and str(error).endswith(str(error.__context__)):
        error = error.__context__
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return re.search(r"[\\/]ledgen[\\/]", frame.filename) and frame.line.startswith("raise")


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("form", SEEDS)
@pytest.mark.parametrize(
    "seeds",
    [range(25), pytest.param(range(25, 300), marks=pytest.mark.verify)],
    ids=["few", "many"],
)
def test_only_a_clear_error_comes_out(tmp_path, form, seeds):
    content = SEEDS[form].encode() if isinstance(SEEDS[form], str) else SEEDS[form]
    assert check(files.save(tmp_path, content, "pwm")).rules
    for seed in seeds:
        path = files.save(tmp_path, damaged(content, random.Random(seed)), "pwm")
        refusal = None
        try:
            check(path).to_json()
        except ValueError as error:
            refusal = error
        if refusal:
            assert raised_by_ledgen(refusal), f"seed {seed}: {refusal}"
            assert str(refusal).startswith(f"{path}: ")
            assert len(str(refusal)) < 2000, f"seed {seed}"
