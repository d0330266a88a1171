"""The `ledgen_board` fixture.

Pytest loads this module in every project that has ledgen installed, so it imports nothing of ledgen
until a test asks for the fixture.
"""

from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from .board import Board

_FAILED = pytest.StashKey[bool]()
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


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item,
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed:
        item.stash[_FAILED] = True
    return report


def pytest_terminal_summary(terminalreporter: "pytest.TerminalReporter") -> None:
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


@pytest.fixture
def ledgen_board(request: pytest.FixtureRequest, tmp_path: Path) -> Iterator["Board"]:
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
            if request.node.stash.get(_FAILED, False):
                out = config.invocation_params.dir / config.getoption("ledgen_out")
                left = bench.leave_evidence(out / folder_name(request.node.nodeid))
                request.node.user_properties += [(_EVIDENCE, line) for line in left]


def _is_virtual(config: pytest.Config) -> bool:
    return str(config.getoption("ledgen_port")).partition(":")[0] == "sim"


def _path_option(config: pytest.Config, name: str) -> Path | None:
    """It is taken from where pytest was started, since a test may change the folder."""
    value = config.getoption(name)
    return config.invocation_params.dir / value if value else None
