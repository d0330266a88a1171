"""The plugin, as a user's own pytest run meets it."""

import os
import runpy
import subprocess
import sys
from types import SimpleNamespace

import pytest

from ledgen.check import check
from tests.compiler import skip_without_compiler
from tests.host.control.pins import Pins
from tests.host.served import served_board
from tests.manual import ROOT
from tests.trace import Trace

EXAMPLE = ROOT / "examples" / "pytest_suite"

LEAVES_A_MESS = """
import pytest

@pytest.mark.parametrize("name", ["../<b>&"])
def test_fails_lit(ledgen_board, name):
    ledgen_board.cat4016.set_brightness(0.5)
    ledgen_board.cat4026.on_fault(oca="off")
    ledgen_board.ncp5623.set_step(9)
    ledgen_board.ncp5623.set_color("#ff8040")
    with ledgen_board.capture() as capture:
        ledgen_board.ncp5612.set_pulses(10)
    assert capture.check().leds()["ncp5612"] == (1, 1)

def test_starts_afresh_and_closes(ledgen_board):
    assert ledgen_board.cat4016.state().brightness == 1
    assert ledgen_board.ncp5612.state().pulses == 0
    assert ledgen_board.ncp5623.state().pwm == (0, 0, 0)
    ledgen_board.cat4016.write([1])
    ledgen_board.close()
"""


def run_pytest(folder, *arguments):
    (folder / "pytest.ini").write_text("")
    return run_unconfigured_pytest(folder, "-c", "pytest.ini", *arguments)


def run_unconfigured_pytest(folder, *arguments):
    ended = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", *arguments],
        cwd=folder,
        env=os.environ | {"LEDGEN_PORT": "/dev/not-for-tests", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    return ended.returncode, ended.stdout + ended.stderr


def test_the_example_suite_passes_on_the_virtual_board(tmp_path):
    skip_without_compiler()
    (tmp_path / "rig.toml").write_text('[cat4016]\nchips = 2\n[ncp5623]\norder = "bgr"')
    status, output = run_pytest(tmp_path, EXAMPLE, "--ledgen-rig", "rig.toml")
    assert status == 0, output
    assert "ledgen: the virtual board, with rig.toml" in output
    assert "5 passed" in output
    assert not (tmp_path / "ledgen-failures").exists()


def test_a_board_on_a_port_ends_dark_and_a_failure_leaves_evidence(tmp_path):
    (tmp_path / "test_mine.py").write_text(LEAVES_A_MESS)
    with served_board("--vcd", tmp_path / "pins.vcd") as port:
        _, output = run_pytest(tmp_path, "--ledgen-port", port)

    assert f"ledgen: the board on {port}, with the default rig" in output
    assert "1 failed, 1 passed in" in output
    [folder] = (tmp_path / "ledgen-failures").iterdir()
    assert str(folder / "capture-1.html") in output
    assert check(folder / "capture-1.vcd").leds()["ncp5612"] == (6, 6)

    if os.name == "posix":  # elsewhere, terminating the server leaves its VCD unfinished
        pins = Pins(tmp_path / "pins.vcd", chips=1)
        assert 0x29 in pins.sent(0x38)
        assert (pins.pulses(), pins.rgb(0x38)[0], pins.words()) == (0, 0, [0])


def test_a_failure_with_no_capture_leaves_the_virtual_boards_pins(tmp_path):
    skip_without_compiler()
    test = "def test_it(ledgen_board):\n    ledgen_board.cat4016.write([0x0201])\n    assert 0"
    (tmp_path / "test_mine.py").write_text(test)
    _, output = run_pytest(tmp_path, "--ledgen-out", "kept")
    [report] = tmp_path.glob("kept/test_it-*/whole-test.html")
    assert str(report) in output
    assert [0x0201] in [words for _, words in Trace(report.with_suffix(".vcd")).latches(1)]


def test_a_run_that_does_not_use_it_loads_none_of_ledgen(tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "import sys\n"
        "def test_it():\n"
        "    loaded = {name for name in sys.modules if name.startswith(('ledgen', 'numpy'))}\n"
        "    assert loaded == {'ledgen', 'ledgen.errors', 'ledgen.pytest_plugin'}"
    )
    status, output = run_pytest(tmp_path, "-p", "no:hypothesispytest")
    assert status == 0, output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--ledgen-rig", "absent.toml"], "cannot read the rig file"),
        (["--ledgen-port", "COM3", "-n", "2"], "one board cannot run tests in parallel"),
    ],
)
def test_bad_options_stop_the_run_before_any_test(tmp_path, arguments, message):
    status, output = run_pytest(tmp_path, *arguments)
    assert status == pytest.ExitCode.USAGE_ERROR
    assert message in output


@pytest.mark.parametrize(
    ("arguments", "is_refused"),
    [
        ("--ledgen-port {elsewhere}", True),
        ("--ledgen-rig {elsewhere}", True),
        ("--ledgen-port {elsewhere} --ledgen-port=COM3", True),
        ("@arguments", True),
        ("--ledgen-port={elsewhere}", False),
        ("--ledgen-out kept", False),
    ],
)
def test_an_options_path_never_drops_the_projects_configuration(tmp_path, arguments, is_refused):
    project, elsewhere = tmp_path / "project", tmp_path / "dev" / "ttyUSB1"
    for file in (project / "kept" / "file", elsewhere):
        file.parent.mkdir(parents=True)
        file.touch()
    (project / "pyproject.toml").write_text('[tool.pytest.ini_options]\naddopts = "-k safe"')
    (project / "test_mine.py").write_text("def test_safe(): pass\ndef test_harsh(): assert 0")
    (project / "arguments").write_text(f"--ledgen-port\n{elsewhere}\n")
    words = [word.format(elsewhere=elsewhere) for word in arguments.split()]
    status, output = run_unconfigured_pytest(project, "-p", "no:hypothesispytest", *words)
    if is_refused:
        assert status == pytest.ExitCode.USAGE_ERROR
        option = "--ledgen-port" if words == ["@arguments"] else words[0]
        assert f"write {option}={elsewhere}" in output
    else:
        assert "1 passed, 1 deselected" in output


def test_it_loads_with_only_what_pytest_6_and_pluggy_1_0_have(monkeypatch):
    def hookimpl(*, hookwrapper=False, optionalhook=False, tryfirst=False, trylast=False):
        return lambda hook: hook

    old = SimpleNamespace(hookimpl=hookimpl, fixture=pytest.fixture)
    monkeypatch.setitem(sys.modules, "pytest", old)
    assert "ledgen_board" in runpy.run_path(str(ROOT / "host" / "ledgen" / "pytest_plugin.py"))
