"""`ledgen verilog` as a user meets it. tests/verify/test_verilog.py simulates what it writes."""

import os
import re
import subprocess
import sys

import pytest
from amaranth.back import verilog

from ledgen_gateware.engines.ncp5612 import Ncp5612
from ledgen_platforms.verilog.engines import ENGINES
from ledgen_platforms.verilog.header import write_header
from ledgen_platforms.verilog.ports import plain_ports
from tests.platforms.verilog_header import DECLARATION, ports_in_header


def test_the_command_needs_nothing_on_path_and_its_header_matches_its_module(tmp_path):
    out = tmp_path / "mes modules" / "leds.v"
    command = [sys.executable, "-m", "ledgen", "verilog", "NCP5612", "--clock", "24MHz"]
    environment = os.environ | {"PATH": ""}
    subprocess.run([*command, "--out", out], env=environment, check=True)

    text = out.read_text(encoding="ascii")
    assert re.findall(r"^module (\w+)", text, re.MULTILINE) == ["ledgen_ncp5612"]
    assert ports_in_header(text) == sorted(re.findall(rf"^  {DECLARATION};", text, re.MULTILINE))
    assert ("input", "[10:0]", "frame_period") in ports_in_header(text)
    assert ("output", "", "ncp5612_cntl") in ports_in_header(text)
    assert "`periods` is 60 to 1846 cycles" in text


@pytest.mark.parametrize("engine", ENGINES.values(), ids=ENGINES)
def test_the_header_describes_every_port_once(engine):
    component = engine.build(24_000_000)
    ports = plain_ports(engine, component)
    header = write_header(engine, component, ports, 24_000_000)
    names = ["clk", "rst", *(port.name for port in ports)]
    assert sorted(name for _, _, name in ports_in_header(header)) == sorted(set(names))
    assert len(set(names)) == len(names)
    assert ("failure" in names) == ("`failure` is 0 for `NONE`, " in header)
    assert header.isascii()
    assert "unconnected" not in header
    fields = {name.rpartition("_")[2] for name in names}
    assert not (set(engine.left_out) - fields) & set(re.findall(r"`(\w+)`", header))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("ncp5621 --clock 24MHz", "unknown engine 'ncp5621': did you mean"),
        ("i2c --clock 24", 'clock of 24 Hz: give one from 1666667 Hz to 1 GHz, written like "24'),
        ("cat4026_anlg --clock 0", "clock of 0 Hz"),
        ("cat4016 --clock -24MHz", "clock of -24000000 Hz"),
        ("cat4016 --clock 24GHz", "to 1 GHz"),
        ("cat4016 --clock fast", 'cannot read "fast"'),
        ("cat4016", "Missing option '--clock'"),
    ],
)
def test_bad_input_is_named_and_leaves_the_file_alone(run, tmp_path, arguments, complaint):
    out = tmp_path / "engine.v"
    out.write_text("mine")
    status, shown = run(f"verilog {arguments} --out {out}")
    assert status == 2
    assert complaint in shown
    assert out.read_text() == "mine"


def test_amaranths_own_conversion_needs_no_yosys_and_no_variable(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("AMARANTH_USE_YOSYS", raising=False)
    monkeypatch.delenv("YOSYS", raising=False)
    assert "output cntl;" in verilog.convert(Ncp5612(24_000_000))
