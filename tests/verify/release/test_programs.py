"""A program written against a release keeps working."""

import pkgutil

import pytest

from tests.verify.release.export import (
    COMMITS,
    TODAY,
    broken_facts,
    first_release_only,
    since_second_release,
)
from tests.verify.tools import require_compiler

pytestmark = pytest.mark.verify


@pytest.fixture(scope="module")
def surface(release):
    require_compiler()
    return release.facts("describe_surface.py")


@pytest.fixture(scope="module")
def today():
    require_compiler()
    return TODAY.facts("describe_surface.py")["facts"]


def assert_pass(release, tmp_path, *arguments):
    """Run tests of the release on today's code."""
    command = ["-m", "pytest", "-q", "--tb=short", "--basetemp", tmp_path / "inner", *arguments]
    summary = TODAY.python(*command, folder=release.folder).splitlines()[-1]
    assert "passed" in summary
    assert "skipped" not in summary


def test_the_description_reaches_each_kind_of_name(release, surface):
    expected = {
        "ledgen.connect() timeout default": "1.0",
        "ledgen.Board.identity": "present",
        "ledgen.LinkError is a Error": True,
        "ledgen.drivers.Cat4016.chips settable": True,
        "ledgen.drivers.Ncp5623.fade_to() step_ms position": 2,
        "ledgen.drivers.Faults.oca_seen": "present",
        "ledgen.rig.CAT4016Settings() chips default": "1",
        "engines.Ncp5612() clock_hz default": "50000000",
        "engines.Ncp5612.cntl flow": "Out",
        "ledgen cat4016() --clock reads '1e6'": "1000000.0",
        "ledgen cat4016() --unblank is the opposite of": "--blank",
        "moment.cat4016": "present",
    }
    if release.commit != COMMITS[0]:
        expected |= {
            "ledgen.margin.sweep() repeats default": "3",
            "capture.save() path required": True,
            "pattern.moved": "present",
            "ledgen() --version is a flag": True,
            "ledgen selftest() --html default": "selftest.html",
        }
    assert broken_facts(expected, surface["facts"]) == []


def test_every_name_parameter_port_and_flag_is_as_it_was(surface, today):
    assert broken_facts(surface["facts"], today) == []


def test_every_name_can_be_imported_from_where_it_was(surface):
    paths = surface["import paths"]
    assert {"ledgen.errors:LinkError", "ledgen.drivers.cat4016:Cat4016"} <= set(paths)
    for path in paths:
        assert pkgutil.resolve_name(path).__name__ == path.partition(":")[2]


def test_no_released_call_or_command_needs_more_than_it_did(surface, today):
    released = surface["facts"]
    newly_required = [name for name in today.keys() - released if name.endswith(" required")]
    assert [name for name in newly_required if name.partition("()")[0] + "()" in released] == []


@pytest.mark.parametrize(
    "tests",
    [
        "tests/test_examples.py",
        "tests/test_docs.py::test_python_example",
        "tests/test_docs.py::test_the_command_lines_in_the_manual",
    ],
)
def test_the_releases_examples_and_manual_run_on_todays_code(release, tmp_path, tests):
    """The release's own tests run them, since they know what each should print."""
    require_compiler()
    own_design = "tests/test_examples.py::test_example[own_design.py]"
    left_out = ["--deselect", own_design] if release.commit == COMMITS[0] else []  # See below.
    assert_pass(release, tmp_path, tests, *left_out)


@since_second_release
def test_the_releases_pytest_suite_runs_on_its_flashed_board(release, released_board, tmp_path):
    options = [f"--ledgen-port={released_board.serve()}", f"--ledgen-out={tmp_path}"]
    options.append(f"--ledgen-rig={released_board.rig_file}")
    assert_pass(release, tmp_path, "examples/pytest_suite", *options)


@first_release_only
def test_the_releases_own_design_runs_on_todays_engines(release, tmp_path):
    """It simulates a fixed 3.2 ms, so the wake-up leaves no time for its fourth frame."""
    shown = TODAY.python(release.folder / "examples" / "own_design.py", folder=tmp_path)
    for part in ("2 pulses", "3 pulses", "PWM 25 % at 2 kHz", "PASS", "32768 Hz is too slow"):
        assert part in shown
