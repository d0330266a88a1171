import threading

import pytest

from ledgen_gateware.spec.features import ALL_FEATURES, Feature
from ledgen_platforms import build as build_module
from ledgen_platforms import shipped
from ledgen_platforms.boards import BOARDS, find_board
from ledgen_platforms.build import build
from ledgen_platforms.design import Design
from ledgen_platforms.errors import ToolError
from ledgen_platforms.ice40 import pad
from tests.platforms.fake_tools import FakeToolchain, nextpnr_log

DESIGN = Design.for_board(BOARDS["icestick"])


@pytest.fixture
def tools(monkeypatch, tmp_path):
    return FakeToolchain(monkeypatch, tmp_path)


@pytest.fixture
def out(tmp_path):
    """A folder that holds the bitstream of an earlier build."""
    folder = tmp_path / "ma carte é"
    folder.mkdir()
    (folder / "ledgen.bin").write_text("stale")
    return folder


def test_seeds_share_a_netlist_and_stop_at_the_first_that_closes(tools, out):
    tools.logs = {1: nextpnr_log(fmax=49.9), 2: nextpnr_log(fmax=51.25)}
    report = build(DESIGN, out)
    assert (report.seed, report.cells, report.rams) == (2, (900, 1280), (4, 16))
    assert report.clocks == ((50, 51.25, True), (150, 228.05, True))
    assert (out / "ledgen.bin").read_text() == "seed 2"
    assert (tools.ran.count("yosys"), tools.ran.count("nextpnr-ice40")) == (1, 2)


@pytest.mark.parametrize(
    "log",
    [
        "ERROR: Unable to find legal placement",
        "Info: Creating initial placement for remaining 283 cells.\n",
        "Info:   initial placement placed 1000/1283 cells\n",
    ],
)
def test_a_seed_that_finds_no_placement_gives_way_to_the_next(tools, out, log):
    tools.logs = {1: log, 2: nextpnr_log()}

    def after_each_step(step):
        tools.failing = "nextpnr-ice40" if step.endswith("with seed 1") else None

    assert build(DESIGN, out, progress=after_each_step).seed == 2


def test_a_long_step_keeps_saying_how_far_it_has_got(tools, out, monkeypatch):
    told, run_tool = threading.Event(), build_module.run_tool

    def run_slowly(command, folder, *more):
        if "--seed" in command:
            rows = "Info:  1000 |  127  872 |  127  872 |  3293|  1.36  1.36|\nInfo:  2000 |  41"
            (folder / "ledgen.tim").write_text(f"Info: Routing 4133 arcs.\n{rows}")
            assert told.wait(timeout=30)
        run_tool(command, folder, *more)

    def listen(step):
        if step.endswith("s: routing, 3293 of 4133 connections to go"):
            told.set()

    monkeypatch.setattr(build_module, "run_tool", run_slowly)
    monkeypatch.setattr(build_module, "_TICK_SECONDS", 0.01)
    assert build(DESIGN, out, progress=listen).seed == 1


def test_a_design_that_is_too_big_never_reaches_the_placer(tools, out):
    tools.packing_log = nextpnr_log(cells=1281)
    with pytest.raises(ToolError, match="needs 1281 logic cells"):
        build(DESIGN, out)
    assert tools.ran == ["yosys", "packer"]


def test_a_second_build_runs_no_tool_unless_its_input_differs(tools, out, tmp_path):
    first = build(DESIGN, out)
    tools.ran.clear()
    assert build(DESIGN, tmp_path / "again") == first
    assert (tmp_path / "again" / "ledgen.bin").read_text() == "seed 1"
    assert (tmp_path / "again" / "ledgen.json").exists()
    assert tools.ran == []

    build(Design.for_board(BOARDS["icebreaker"]), out)
    assert tools.ran == ["yosys", "packer", "nextpnr-ice40", "icepack"]


@pytest.mark.parametrize(
    ("log", "failing", "message"),
    [
        (nextpnr_log(fmax=47), None, "the 50 MHz clock reaches only 47.00 MHz"),
        (nextpnr_log(fmax=47, target=12), None, "a clock is unconstrained"),
        (nextpnr_log() + "Warning: net 'x' does not exist in design, ignoring clock constraint",
         None, "a clock is unconstrained"),
        (nextpnr_log().replace("Max frequency", ""), None, "a clock is unconstrained"),
        (nextpnr_log(cells=1400), "nextpnr-ice40", "needs 1400 logic cells and the FPGA has 1280"),
        (nextpnr_log(rams=17), "nextpnr-ice40", "needs 17 block RAMs and the FPGA has 16"),
        ("ERROR: Unable to find legal placement", "nextpnr-ice40", "too tight a fit"),
        (nextpnr_log(), "nextpnr-ice40", "nextpnr-ice40 failed"),
        (nextpnr_log(), "icepack", "icepack failed"),
    ],
    ids=["slow", "12 MHz", "dropped", "untimed", "cells", "RAMs", "tight", "nextpnr", "icepack"],
)  # fmt: skip
def test_a_failed_build_leaves_its_log_and_no_bitstream(tools, out, log, failing, message):
    tools.logs, tools.failing = {1: log}, failing
    for _ in ("fresh", "cached"):
        with pytest.raises(ToolError, match=message):
            build(DESIGN, out, seeds=[1])
        assert not (out / "ledgen.bin").exists()
        assert (out / "ledgen.tim").read_text() == log


@pytest.mark.verify
@pytest.mark.parametrize("board", BOARDS)
def test_each_boards_default_design_meets_timing_and_is_what_is_shipped(board, out, tmp_path):
    design = Design.for_board(BOARDS[board])
    report = build(design, out)
    assert report.clocks[0].target_mhz == 50
    assert report.clocks[0].max_mhz >= 50
    assert b"\x7e\xaa\x99\x7e" in (out / "ledgen.bin").read_bytes()[:16]  # The iCE40's sync word.

    if not shipped.has_same_tools():
        pytest.skip("it meets timing, but other versions of the tools built the shipped bitstream")
    assert shipped.unpack(design, tmp_path) == report
    assert (tmp_path / "ledgen.bin").read_bytes() == (out / "ledgen.bin").read_bytes()


@pytest.mark.verify
def test_the_icesticks_tightest_documented_engines_build(out):
    """The placer never ends with some seeds, which the build must give up."""
    features = Feature.NCP5612 | Feature.CAT4016 | Feature.CAT4026
    assert not build(Design.for_board(BOARDS["icestick"], features=features), out).missed


@pytest.mark.verify
def test_an_output_that_is_not_registered_fails_the_build(out, monkeypatch):
    monkeypatch.setattr(pad, "_OUTPUT_REGISTERED", 0b00_10_00)  # straight from the logic
    with pytest.raises(ToolError, match=r"ncp5612_cntl\w* does not come from its pad's register"):
        build(Design.for_board(BOARDS["icestick"], features=Feature.NCP5612), out)
    assert not (out / "ledgen.bin").exists()


@pytest.mark.verify
def test_a_users_platform_builds_with_nothing_on_path(out, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("LEDGEN_CACHE", str(out / "cache à moi"))
    source = out / "carte é.py"
    source.write_text("from amaranth_boards.blackice_ii import BlackIceIIPlatform as Mine")
    board = find_board(f"{source}:Mine")
    design = Design.for_board(board, features=Feature.NCP5612, pins={"ncp5612_cntl": "pmod_0:1"})
    assert [clock.target_mhz for clock in build(design, out).clocks] == [50]


@pytest.mark.verify
def test_every_engine_is_too_much_for_the_icestick(out):
    with pytest.raises(ToolError, match="logic cells and the FPGA has 1280"):
        build(Design.for_board(BOARDS["icestick"], features=ALL_FEATURES), out)
    assert not (out / "ledgen.bin").exists()
