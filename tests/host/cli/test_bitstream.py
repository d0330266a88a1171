import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

import ledgen
from ledgen.cli import bitstream
from ledgen.cli.app import app
from ledgen.errors import Error, LinkError
from ledgen.rig import Rig, load_rig
from ledgen_platforms.boards import BOARDS
from ledgen_platforms.errors import ToolError
from tests.platforms.fake_tools import FakeProgrammers, FakeToolchain, nextpnr_log


def run(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


@pytest.fixture(autouse=True)
def tools(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    return FakeToolchain(monkeypatch, tmp_path)


@pytest.fixture
def programmers(monkeypatch, tmp_path):
    if sys.platform == "win32":
        pytest.skip("the fakes are #! scripts")
    return FakeProgrammers(monkeypatch, tmp_path)


@pytest.fixture
def answers(monkeypatch, programmers):
    """What each attempt to connect to port "P" gives, once iceprog has run."""
    answers = []

    def connect(port, *, rig):
        assert (port, programmers.last_run()[0]) == ("P", "iceprog ledgen.bin")
        if isinstance(answer := answers.pop(0), Exception):
            raise answer
        return nullcontext(SimpleNamespace(identity=answer))

    programmers.install("iceprog")
    monkeypatch.setattr(ledgen, "connect", connect)
    return answers


def identity(build_hash, virtual=False):
    return SimpleNamespace(build_hash=build_hash, virtual=virtual)


def test_build_prints_size_and_speed(tools, tmp_path):
    tools.logs = {7: nextpnr_log(fmax=56.5)}
    result = run("build", "--board", "icestick", "--seed", "7", "--out", "o")
    assert "logic cells  900 of 1280\n" in result.stdout
    assert "56.50 MHz, for a clock of 50 MHz\n" in result.stdout
    assert "Placing and routing with seed 7\n" in result.stderr
    assert (tmp_path / "o" / "ledgen.bin").read_text() == "seed 7"


def test_a_bad_rig_leaves_no_stale_bitstream(tmp_path):
    run("build")
    assert (tmp_path / "build" / "ledgen.bin").exists()
    with pytest.raises(ValueError, match="unknown board"):
        run("build", "--board", "arty")
    assert not (tmp_path / "build" / "ledgen.bin").exists()


def test_flash_looks_for_a_programmer_before_it_builds(tools, programmers):
    with pytest.raises(ToolError, match="install iceprog"):
        run("flash")
    assert tools.ran == []


def test_flash_waits_for_the_board_to_confirm_the_hash(answers):
    build_hash = Rig().design.build_hash
    answers += [LinkError("not yet"), identity(build_hash)]
    assert run("flash", "--port", "P").stdout.endswith(f"runs build {build_hash:016x}.\n")


def test_flash_writes_the_shipped_bitstream_and_runs_no_tool(answers, tools, programmers):
    answers.append(identity(Rig().design.build_hash))
    result = run("flash", "--port", "P")
    assert result.stderr == "Using the bitstream that comes with ledgen\n"
    assert "of 5280\n" in result.stdout
    assert tools.ran == []
    assert "~ª\x99~" in programmers.last_run()[1][:16]  # The iCE40's sync word.


@pytest.mark.parametrize(
    ("rig", "flags", "reason"),
    [
        ("baud = 1000000", (), "because the rig changes the board's default baud rate\n"),
        ("", ("--seed", "1"), "because --seed is given\n"),
    ],
)
def test_flash_says_why_it_builds(answers, programmers, tmp_path, rig, flags, reason):
    (tmp_path / "rig.toml").write_text(rig)
    answers.append(identity(load_rig("rig.toml").design.build_hash))
    assert reason in run("flash", "--rig", "rig.toml", "--port", "P", *flags).stderr
    assert programmers.last_run()[1] == "seed 1"


@pytest.mark.parametrize("command", ["pins", "build", "flash --port P"])
def test_a_pin_on_a_place_with_a_load_is_warned_of(answers, tmp_path, command):
    (tmp_path / "rig.toml").write_text('[pins]\nprobe0 = "PMOD2:1"\nprobe1 = "PMOD1B:8"')
    answers.append(identity(load_rig("rig.toml").design.build_hash))
    shown = run(*command.split(), "--rig", "rig.toml").stderr
    assert shown.count("Warning") == 1
    assert "probe0 is on PMOD2:1, which the board also wires to led" in shown


@pytest.mark.parametrize(
    ("pins", "warnings"),
    [("uart_rx = 6\nuart_tx = 9", 0), ("uart_rx = 9\nuart_tx = 6", 2)],
)
def test_the_serial_bridge_is_no_load_on_its_own_pins(tmp_path, pins, warnings):
    (tmp_path / "rig.toml").write_text(f"[pins]\n{pins}")
    assert run("pins", "--rig", "rig.toml").stderr.count("Warning") == warnings


def test_a_place_that_is_named_after_its_load_is_warned_of(tmp_path):
    (tmp_path / "rig.toml").write_text('[pins]\nprobe0 = "usb_0:d_p"')
    assert "wires to usb_0:d_p" in run("pins", "--board", "icesugar", "--rig", "rig.toml").stderr


@pytest.mark.parametrize("board", BOARDS)
def test_no_default_pin_has_a_load(board):
    assert run("pins", "--board", board).stderr == ""


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (identity(0x1234), "the board runs build 0000000000001234, not"),
        (identity(0, virtual=True), "the virtual board answered"),
        (LinkError("silent"), "silent\nThe bitstream was written"),
    ],
)
def test_flash_fails_without_that_confirmation(answers, monkeypatch, answer, message):
    monkeypatch.setattr(bitstream, "_BOOT_SECONDS", 0)
    answers.append(answer)
    with pytest.raises(Error, match=message):
        run("flash", "--port", "P")


def test_flashing_a_tinyfpga_says_how_to_start_it_next_time(programmers, monkeypatch):
    programmers.install("tinyprog")
    board = SimpleNamespace(identity=identity(Rig(board="tinyfpga-bx").design.build_hash))
    monkeypatch.setattr(ledgen, "connect", lambda port, rig: nullcontext(board))
    assert "run `tinyprog -b`" in run("flash", "--board", "tinyfpga-bx").stdout
