"""Real captures of other I²C devices, decoded by ledgen and by sigrok-cli."""

import shutil
import subprocess

import pytest

from ledgen.check import check
from tests.host.waveform.real_captures import FOLDER, SESSIONS, needs_real_captures

NO_RATE = "rtc_ds1307_200khz_no_samplerate.sr"
AWKWARD = {
    NO_RATE: ("SCL", "SDA", 200e3),
    "sr_1hz_ltc2607.sr": ("0", "1", 500e3),
    "sr_wrong_sda_gigabyte.sr": ("0", "3", None),
}

pytestmark = [
    needs_real_captures,
    pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="sigrok-cli is not installed"),
]


def sigrok(path, *arguments):
    command = ["sigrok-cli", "-i", path, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("path", SESSIONS, ids=lambda path: path.stem)
def test_frames_agree(path):
    scl, sda, rate = AWKWARD.get(path.name, ("SCL", "SDA", None))
    expected = []
    for line in sigrok(path, "-P", f"i2c:scl={scl}:sda={sda}", "-A", "i2c=addr-data").splitlines():
        match line.replace(":", "").split()[1:]:
            case ["Address", direction, address]:
                expected.append((int(address, 16), direction == "read", [], []))
            case ["Data", _, byte]:
                expected[-1][2].append(int(byte, 16))
            case ["ACK" | "NACK" as answer]:
                expected[-1][3].append(answer == "ACK")
    result = check(path, channels={"scl": scl, "sda": sda}, sample_rate=rate)
    frames = result.i2c_frames
    assert expected
    assert [(frame.address, frame.read, frame.data, frame.acks) for frame in frames] == expected
    assert not {"cut_byte", "no_frame"} & {rule.name for rule in result.rules}


@pytest.mark.parametrize(
    ("scl", "sda", "cause"), [("0", "1", "SDA never moves"), ("3", "0", "look swapped")]
)
def test_the_wrong_wires_of_a_real_bus_fail(scl, sda, cause):
    result = check(FOLDER / "sr_wrong_sda_gigabyte.sr", channels={"scl": scl, "sda": sda})
    assert not result.ok
    assert cause in str(result)


@pytest.mark.parametrize("form", ["vcd", "csv", "csv:time=true:dedup=true:label=channel"])
def test_exports_read_like_the_session(tmp_path, form):
    session, export = FOLDER / "pca9571_sequence.sr", tmp_path / "export"
    export.write_text(sigrok(session, "-O", form))
    original, exported = check(session), check(export)
    assert (exported.rules, exported.i2c_frames) == (original.rules, original.i2c_frames)


def test_a_session_without_a_rate_asks_for_one():
    with pytest.raises(ValueError, match="--sample-rate"):
        check(FOLDER / NO_RATE)
