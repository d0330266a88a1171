"""The `ledgen_board` fixture.

Pytest loads this module in every project that has ledgen installed, so it imports nothing of ledgen
until a test asks for the fixture, and needs nothing newer than pytest 6.2 and pluggy 0.13.
"""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

import pytest

if TYPE_CHECKING:
    from .board import Board

_CONFIG_FILES = ("pytest.toml", ".pytest.toml", "pytest.ini", ".pytest.ini")
_SHARED_CONFIG_FILES = ("pyproject.toml", "tox.ini", "setup.cfg")
_PYTEST_SECTION = re.compile(rb"^\s*\[(tool[.:])?pytest[].]", re.MULTILINE)

_failed_tests: WeakSet[pytest.Item] = WeakSet()
_EVIDENCE = "ledgen_evidence"
"""A property of the test's report, which also reaches the main process under pytest-xdist."""


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("ledgen")
    group.addoption(
        "--ledgen-port",
        metavar="PORT",
        default="sim",
        help="The board for ledgen_board: a device or a pyserial URL. Default: the virtual board.",
    )
    group.addoption("--ledgen-rig", metavar="FILE", help="The rig file for ledgen_board.")
    group.addoption(
        "--ledgen-out",
        metavar="FOLDER",
        default="ledgen-failures",
        help="Where a failed test leaves its waveforms and reports. Default: ledgen-failures.",
    )


def pytest_configure(config: pytest.Config) -> None:
    _refuse_lost_configuration(config)
    if not _is_virtual(config) and getattr(config.option, "numprocesses", None) not in (None, 0, 1):
        raise pytest.UsageError("one board cannot run tests in parallel: leave out -n")
    if rig := _path_option(config, "ledgen_rig"):
        from .rig import load_rig

        try:
            load_rig(rig)
        except ValueError as error:
            raise pytest.UsageError(f"--ledgen-rig: {error}") from None


def pytest_report_header(config: pytest.Config) -> str:
    port, rig = config.getoption("ledgen_port"), config.getoption("ledgen_rig")
    board = "the virtual board" if _is_virtual(config) else f"the board on {port}"
    return f"ledgen: {board}, with {rig or 'the default rig'}"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    outcome = yield
    if outcome.excinfo is None and outcome.get_result().failed:
        _failed_tests.add(item)


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    # A teardown that went well is filed under no outcome.
    reports = [*terminalreporter.getreports(""), *terminalreporter.getreports("error")]
    lines = [
        f"{report.nodeid}: {value}"
        for report in reports
        for name, value in getattr(report, "user_properties", ())
        if name == _EVIDENCE
    ]
    if lines:
        terminalreporter.section("ledgen: what the pins did")
        for line in lines:
            terminalreporter.line(line)


@pytest.fixture(scope="session")
def _ledgen_signals(pytestconfig: pytest.Config) -> None:
    """From here on, SIGTERM and SIGHUP end the run as Ctrl-C does, with every teardown."""
    from ledgen_platforms.interrupts import termination_as_ctrl_c

    if not _is_virtual(pytestconfig):
        until_the_end = ExitStack()
        until_the_end.enter_context(termination_as_ctrl_c())
        pytestconfig.add_cleanup(until_the_end.close)


@pytest.fixture
def ledgen_board(
    request: pytest.FixtureRequest, tmp_path: Path, _ledgen_signals: None
) -> Iterator[Board]:
    """A connected `ledgen.Board`, which is dark before the test and after it.

    It is the virtual board unless pytest is given --ledgen-port. A test that fails leaves the
    waveform and the report of each capture that it made in the --ledgen-out folder.
    """
    from ._board_fixture import FixtureBoard, folder_name

    config = request.config
    vcd = tmp_path / "ledgen-pins.vcd" if _is_virtual(config) else None
    bench = FixtureBoard(config.getoption("ledgen_port"), _path_option(config, "ledgen_rig"), vcd)
    try:
        bench.prepare()
        yield bench.board
    finally:
        try:
            bench.finish()
        finally:
            if request.node in _failed_tests:
                out = config.invocation_params.dir / config.getoption("ledgen_out")
                left = bench.leave_evidence(out / folder_name(request.node.nodeid))
                request.node.user_properties += [(_EVIDENCE, line) for line in left]


def _refuse_lost_configuration(config: pytest.Config) -> None:
    """Pytest looks for its configuration before it knows a plugin's options.

    It then takes a value that stands alone and exists, such as a device, for a test's path.
    """
    for option, value in pairwise(_command_line(config)):
        is_mistaken = option.startswith("--ledgen-") and "=" not in option and os.path.exists(value)
        if is_mistaken and (lost := _configuration_passed_over(config)):
            raise pytest.UsageError(
                f"pytest took {value} for a test's path, and so did not read {lost}: "
                f"write {option}={value}, with the equals sign"
            )


def _command_line(config: pytest.Config) -> Iterator[str]:
    for word in (
        *shlex.split(os.environ.get("PYTEST_ADDOPTS", "")),
        *config.invocation_params.args,
    ):
        if str(word).startswith("@") and os.path.isfile(word[1:]):  # a file of arguments
            yield from map(os.fsdecode, Path(word[1:]).read_bytes().splitlines())
        else:
            yield str(word)


def _configuration_passed_over(config: pytest.Config) -> Path | None:
    """The file that the tests' own paths lead to, if pytest has not read the one in its folder."""
    if config.getoption("inifilename"):
        return None
    here = config.invocation_params.dir
    named = [here / each.partition("::")[0] for each in config.getoption("file_or_dir")]
    starts = [os.path.abspath(each) for each in named if os.path.exists(each)] or [str(here)]
    common = Path(os.path.commonpath(starts))
    for folder in (common, *common.parents):
        if config.inipath and config.inipath.parent == folder:
            break
        for name in (*_CONFIG_FILES, *_SHARED_CONFIG_FILES):
            if _configures_pytest(folder / name):
                return folder / name
    return None


def _configures_pytest(file: Path) -> bool:
    if not os.path.isfile(file):
        return False
    return file.name in _CONFIG_FILES or bool(_PYTEST_SECTION.search(file.read_bytes()))


def _is_virtual(config: pytest.Config) -> bool:
    return str(config.getoption("ledgen_port")).partition(":")[0] == "sim"


def _path_option(config: pytest.Config, name: str) -> Path | None:
    """It is taken from where pytest was started, since a test may change the folder."""
    value = config.getoption(name)
    return config.invocation_params.dir / value if value else None
