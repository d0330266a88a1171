"""What all commands share: units, help, the version and the log."""

import logging
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import typer

from ledgen.cli.app import app
from ledgen.drivers.ncp5612 import Ncp5612

COMMANDS = typer.main.get_command(app).commands


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_h_shows_the_help(run, command):
    status, shown = run(f"{command} -h")
    assert (status, shown) == run(f"{command} --help")
    assert status == 0
    assert "--verbose" in shown


def test_the_version_is_the_projects(run):
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text("utf-8"))
    assert run("--version") == (0, f"ledgen {project['project']['version']}")


@pytest.mark.parametrize("line", ["-v ncp5612", "ncp5612 --verbose", "-v ncp5612 -v"])
def test_verbose_shows_each_debug_record_once_and_for_one_command(bench, run, monkeypatch, line):
    bench.connect()
    monkeypatch.setattr(Ncp5612, "state", lambda _: logging.getLogger("ledgen.x").debug("hello"))
    assert run(line)[1].count("hello") == 1
    assert "hello" not in run("ncp5612")[1]


def test_no_option_reads_numbers_in_a_way_of_its_own():
    own = [
        f"{name} {option.opts[0]}"
        for name, command in COMMANDS.items()
        for option in command.params
        if option.type.name.startswith(("int", "float"))
    ]
    assert own == []


def test_units_reach_the_chips(bench, run):
    bench.connect()
    for line, shown in [
        ("ncp5612 --current 0.006A --rate 100kHz", "6 mA on both LEDs"),
        ("ncp5612 --icon 0.25mA", "250 µA on LED2"),
        ("cat4016 --set 0xf --brightness 50% --clock 5MHz", "0x8000; 20 mA a channel at 50 %"),
        ("cat4016 --levels 25%", "greyscale"),
        ("ncp5623 --step 20 --pwm 0x1f 0 1 --fade-to 5 --step-ms 0.016s", "PWM (31, 0, 1)"),
        ("cat4026 --duty 25% --frequency 1k5 --analog 50%", "25 % at 1500 Hz; ANLG 50 %"),
        ("cat4026 --duty 1 --ramp 500ms", "ramping"),
    ]:
        status, output = run(line)
        assert (status, shown in output) == (0, True), (line, output)
    assert bench.check().i2c_frames[-1].data == [0xE2]
    for pin, period_ns in [("ncp5612_cntl", 10_000), ("cat4016_clk", 200)]:
        rises = bench.trace().rises(pin)
        assert rises[5] - rises[4] == period_ns


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("cat4016 --clock 5mA", 'cannot read "5mA"'),
        ("cat4026 --duty 0,5", 'cannot read "0,5"'),
        ("ncp5612 --pulses 2.5", '"2.5" is not whole'),
        ("ncp5612 --pulses inf", '"inf" is not whole'),
        ("ncp5623 --address 3g", 'cannot read "3g"'),
        ("sim --listen 65536", "65536 is not in the range"),
    ],
)
def test_a_bad_number_is_refused_by_its_options_name(run, line, message):
    status, shown = run(line)
    assert status == 2
    assert f"'{line.split()[1]}': {message}" in shown


def test_each_spelling_of_an_address_reaches_that_chip(bench, run):
    bench.connect("[ncp5623]\naddress = 0x39")
    for step, address in enumerate(["0x39", "39h", "57"], 1):
        assert run(f"ncp5623 --address {address} --step {step}")[0] == 0
    status, shown = run("ncp5623 --address 39 --step 9")
    assert (status, "0x38 or 0x39" in shown) == (2, True)
    result = bench.check()
    assert {frame.address for frame in result.i2c_frames} == {0x39}
    assert [event.values["step"] for event in result.events if event.kind == "current"] == [1, 2, 3]


def test_a_command_loads_no_other():
    script = (
        "import sys; from ledgen.cli.app import app\n"
        "app(['boards'], standalone_mode=False); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    commands = {name for name in loaded if name.startswith("ledgen.cli.") or name.endswith(".cli")}
    assert commands == {
        "ledgen.cli",
        *(f"ledgen.cli.{n}" for n in ("app", "boards", "common_flags")),
    }
