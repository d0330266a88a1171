"""Logic captures: their columns of time, their sample clocks, and the formats beside CSV."""

import gzip
import os
import shutil
import subprocess
from importlib.util import find_spec

import numpy as np
import pytest

from ledgen._waveform.readers import fst
from ledgen.check import check
from tests.host.judge.waves import bus, notes
from tests.host.waveform.files import (
    FRAMES,
    START,
    WAVE,
    archive,
    changes,
    dsview,
    frames,
    levels,
    note,
    read,
    saleae_analog,
    saleae_digital,
    save,
    shortest_high,
    volts,
)

SESSION = "[device 1]\ncapturefile = logic-1\nunitsize = 1\nsamplerate = 20 MHz\n"


def session(probes):
    scl, sda = levels()
    return archive({"metadata": SESSION + probes, "logic-1": bytes((scl | sda << 1).tolist())})


def analog_session():
    scl, sda = (trace.astype("<f4").tobytes() for trace in volts())
    metadata = "[device 1]\nsamplerate=20 MHz\nanalog1=SCL\nanalog2=SDA\n"
    return archive({"metadata": metadata, "analog-1-1-1": scl, "analog-1-2-1": sda})


def own_times():
    """SDA changes less often than SCL, so its two columns end first."""
    columns = []
    for row in levels():
        samples = [0, *(np.flatnonzero(np.diff(row)) + 1)]
        columns.append([f"{sample * 50e-9:.9f}, {row[sample]}" for sample in samples])
    columns[1] += [", "] * (len(columns[0]) - len(columns[1]))
    rows = map(", ".join, zip(*columns, strict=True))
    return "Time [s], SCL, Time [s], SDA\n" + "\n".join(rows) + "\n"


FORMS = {
    **{
        label: changes(f"{label},SCL,SDA")
        for label in ("Time (sec)", "Second", "Timestamp", "t", "time_s", "Zeit [s]", "时间", "")
    },
    "a row of units": changes("Time,SCL,SDA\ns,-,-"),
    "a closing remark": changes() + "End of data\n",
    "Time[ns]": changes("Time[ns],SCL,SDA", str),
    "milliseconds": changes("milliseconds,SCL,SDA", lambda ns: ns / 1e6),
    "a time for each channel": own_times(),
    "volts for levels": changes().replace(",1", ",3.3"),
    "words for levels": changes().replace(",1", ",High").replace(",0", ",Low"),
    "gzipped CSV": gzip.compress(changes().encode()),
    "gzipped VCD": gzip.compress(WAVE.vcd().encode()),
    "session with triggers": session("probe1 = SCL\n trigger1 = 1\nprobe2 = SDA\n trigger2 = 0\n"),
    "analogue session": analog_session(),
    "DSView": archive(dsview()),
    "DSView with channels off": archive(dsview((2, 5), (2, 5))),
    "DSView with its probes renumbered": archive(dsview((2, 5), (0, 1))),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_form_reads_alike(tmp_path, content):
    # A rate must not replace a column of times.
    result = read(tmp_path, content, sample_rate="20MHz")
    assert frames(result) == FRAMES
    assert result.i2c_frames[0].time == pytest.approx(START, abs=15e-9)
    assert shortest_high(result) == pytest.approx(1e-6, abs=3e-9)


def test_a_column_of_sample_numbers(tmp_path):
    content = changes("Sample, SCL, SDA", lambda ns: ns // 50)
    assert read(tmp_path, content, sample_rate="20MHz").i2c_frames[0].time == START
    with pytest.raises(ValueError, match="--sample-rate"):
        read(tmp_path, content)


def test_a_time_with_no_unit_is_noted_or_asked_for(tmp_path):
    assert "taken as seconds" in note(read(tmp_path, changes("Time,SCL,SDA")), "time_unit")
    content = changes("Time,SCL,SDA", str)
    with pytest.raises(ValueError, match=r"line 2: .* --timescale"):
        read(tmp_path, content, sample_rate="20MHz")
    assert read(tmp_path, content, timescale="1ns").i2c_frames[0].time == START


def iso(ns):
    """Across midnight."""
    ns += 999_980_000
    day = "2026-02-28T23:59:59" if ns < 10**9 else "2026-03-01T00:00:00"
    return f"{day}.{ns % 10**9:09}+01:00"


@pytest.mark.parametrize("stamp", [iso, lambda ns: f"1772366400.{ns:09}"], ids=["ISO", "Unix"])
def test_wall_clock_times_count_from_the_first_row(tmp_path, stamp):
    assert read(tmp_path, changes(time=stamp)).rules == read(tmp_path, changes()).rules


@pytest.mark.parametrize(
    "header",
    [
        "; Sample rate: 8 MHz",
        "#Sample rate: 8e+06Hz",
        "Sample Rate (MHz),8",
        "Interval,,\ndt,125ns",
    ],
)
def test_a_stated_rate_is_used(tmp_path, header):
    result = read(tmp_path, f"{header}\n{changes()}")
    assert (result._capture.sample_rate, "rate_from_times" in notes(result)) == (8e6, False)


@pytest.mark.parametrize("rate", [4e6, 12e6, 16e6, 24e6, 31.25e6, 50e6])
@pytest.mark.parametrize("digits", [".9f", ".15f"])
def test_the_rate_is_found_from_the_times(tmp_path, rate, digits):
    """The bus is right on its limits, so sampling it makes some intervals a sample short."""
    wave = bus()
    for byte in range(0x21, 0x2B):
        wave.write(byte).wait(byte * byte * 7)
    rows = [(np.ceil(ns * rate / 1e9), now) for ns, now in wave.rows()]
    text = "".join(f"{sample / rate:{digits}},{scl},{sda}\n" for sample, (scl, sda) in rows)
    counted = "".join(f"{sample:.0f},{scl},{sda}\n" for sample, (scl, sda) in rows)

    result = read(tmp_path, "Time [s],SCL,SDA\n" + text)
    assert (result.verdict, result._capture.sample_rate) == ("unresolved", rate)
    assert "--sample-rate" in note(result, "rate_from_times")
    assert result.rules == read(tmp_path, "Sample,SCL,SDA\n" + counted, sample_rate=rate).rules


def test_times_on_no_grid_are_exact(tmp_path):
    rng = np.random.default_rng(1)
    result = read(tmp_path, changes(time=lambda ns: f"{(ns + rng.random()) / 1e9:.12f}"))
    assert result._capture.sample_rate is None
    assert "taken as exact" in note(result, "rate_from_times")


def test_levels_under_a_heading_of_volts_are_logic(tmp_path):
    rows = (f"{50 * n},{scl},{sda}\n" for n, (scl, sda) in enumerate(levels().T))
    result = read(tmp_path, "Time,SCL,SDA\nns,V,V\n" + "".join(rows), threshold=1.65)
    assert (frames(result), notes(result)) == (FRAMES, ["threshold_unused"])


def test_a_damaged_level_is_not_a_voltage(tmp_path):
    lines = changes().splitlines()
    lines[20] = lines[20][:-1] + "11"
    with pytest.raises(ValueError, match="line 21: 'SDA' is 11, not 0, 1 or X"):
        read(tmp_path, "\n".join(lines))


def test_the_timescale_of_a_vcd(tmp_path):
    slow = bus().write(0xAF).vcd().replace("1 ns", "1 s")
    assert "Icarus" in note(read(tmp_path, slow), "default_timescale")
    for content in (slow, slow.partition("\n")[2]):
        result = read(tmp_path, content, timescale="1ns")
        assert (result.i2c_frames[0].time, notes(result)) == (START, [])


@pytest.mark.parametrize(
    "content",
    [
        WAVE.vcd()[:-3],
        WAVE.vcd() + "0",
        WAVE.vcd() + "b10",
        WAVE.vcd().replace("$upscope", '$var wire 1 "a other $end $upscope') + '0"',
        changes()[:-3],
        changes()[:-2],
        changes()[:-12],
        gzip.compress(WAVE.vcd().encode())[:-9],
    ],
    ids=["time", "value", "vector", "code", "cell", "comma", "row", "gzip"],
)
def test_a_file_cut_in_its_last_line_is_judged(tmp_path, content):
    result = read(tmp_path, content)
    assert (frames(result), "cut_short" in notes(result)) == (FRAMES, True)
    assert len(result._capture.signals["ncp5623_sda"].changes) == 10


@pytest.mark.parametrize("content", [WAVE.vcd()[:-1], changes()[:-1]], ids=["vcd", "csv"])
def test_a_missing_last_newline_is_no_cut(tmp_path, content):
    assert "cut_short" not in notes(read(tmp_path, content))


@pytest.mark.parametrize("version", [0, 1])
@pytest.mark.parametrize(
    ("kind", "export"), [("digital", saleae_digital), ("analog", saleae_analog)]
)
def test_saleae_binary_exports(tmp_path, kind, export, version):
    paths = [save(tmp_path, export(pin, version), f"{kind}_{pin}.bin") for pin in (0, 1)]
    result = check(paths, channels={"scl": "Channel 0", "sda": "1"})
    assert frames(result) == FRAMES
    assert result.i2c_frames[0].time == pytest.approx(START, abs=15e-9)


def test_a_dsview_capture_with_a_block_missing(tmp_path):
    members = dsview()
    members.popitem()
    with pytest.raises(ValueError, match="'SDA' lacks some of its samples"):
        read(tmp_path, archive(members))


@pytest.mark.skipif(not shutil.which("iverilog"), reason="Icarus Verilog is not installed")
@pytest.mark.skipif(not find_spec("pywellen"), reason="the fst extra is not installed")
@pytest.mark.parametrize("form", ["-fst", "-fst-space"], ids=["plain", "wrapped"])
def test_fst_reads_like_the_vcd(tmp_path, form):
    steps = "".join(
        f"initial #{ns} begin scl = {scl}; io = 3'b{sda}0x; end\n" for ns, (scl, sda) in WAVE.rows()
    )
    design = (
        "`timescale 1ns/1ps\nmodule tb; reg scl; reg [2:0] io;\n"
        f'initial begin $dumpfile("wave.fst"); $dumpvars; end\n{steps}endmodule\n'
    )
    subprocess.run(["iverilog", save(tmp_path, design, "tb.v")], cwd=tmp_path, check=True)
    subprocess.run(["vvp", "a.out", form], cwd=tmp_path, check=True, capture_output=True)
    path = tmp_path / "wave.fst"
    result = check(path, channels={"sda": "io[2]"})
    assert (frames(result), result.rules) == (FRAMES, WAVE.check(tmp_path).rules)
    assert result._capture.end == WAVE.now * 1000

    os.truncate(path, path.stat().st_size // 2)
    with pytest.raises(ValueError, match="damaged or cut short"):
        check(path)


def test_fst_without_its_extra_names_the_cure(tmp_path, monkeypatch):
    monkeypatch.setattr(fst, "find_spec", lambda _: None)
    with pytest.raises(ValueError, match="pip install pywellen"):
        read(tmp_path, b"\0" * 7 + b"\x01\x49" + b"\0" * 100)
