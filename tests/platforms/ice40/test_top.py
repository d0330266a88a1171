import re

import pytest

from ledgen_gateware.spec.features import Feature
from ledgen_platforms.boards import BOARDS
from ledgen_platforms.design import Design
from ledgen_platforms.ice40.top import Top
from ledgen_platforms.loading import load_platform


def prepare(board, **pins):
    design = Design.for_board(BOARDS[board], features=Feature.NCP5612 | Feature.NCP5623, pins=pins)
    return load_platform(design.board.platform).prepare(Top(design)).files


def test_the_icebreakers_pads_and_clock():
    files = prepare("icebreaker")
    assert dict(re.findall(r"set_io (?:ledgen_)?(\w+)_0__io (\w+)", files["top.pcf"])) == {
        "clk12": "35",
        "uart_rx": "6",
        "uart_tx": "9",
        "ncp5612_cntl": "42",
        "ncp5623_scl": "32",
        "ncp5623_sda": "28",
    }
    assert re.search(r"set_frequency clocking\.\S+ 50\.0", files["top.pcf"])
    assert "SB_PLL40_PAD" in files["top.il"]


def pads_of(files):
    """Each pad's PIN_TYPE, whose top two bits are for the enable, and its pull-up."""
    cell = r"(\w+)_pad\n.*?PIN_TYPE (\d+).*?PULLUP (\d)"
    found = re.findall(rf"module \\top\.generator\.{cell}", files["top.il"], re.S)
    return {name: f"{int(kind):07_b}" + " pulled up" * int(up) for name, kind, up in found}


def test_every_pad_uses_its_registers_and_starts_dark():
    design = Design.for_board(BOARDS["icebreaker"], pins={"probe0": "PMOD1B:8"})
    pads = pads_of(load_platform(design.board.platform).prepare(Top(design)).files)
    low = ("ncp5612_cntl", "cat4016_clk", "cat4016_sin", "cat4016_latch", "cat4026_pwm", "sync")
    inputs = ("uart_rx", "trigger", "probe0", "cat4016_sout")
    assert pads == {
        **dict.fromkeys(low, "11_0100"),
        **dict.fromkeys(("cat4016_blank", "cat4026_anlg"), "11_1100 pulled up"),
        **dict.fromkeys(("ncp5623_scl", "ncp5623_sda"), "11_0100 pulled up"),
        **dict.fromkeys((*inputs, "cat4026_flt_oca_n", "cat4026_flt_sca_n"), "00_0000 pulled up"),
        "uart_tx": "01_1101 pulled up",
    }


def test_without_patterns_an_output_is_always_driven():
    assert pads_of(prepare("icestick"))["ncp5612_cntl"] == "01_0101"


@pytest.mark.parametrize(("board", "divided"), [("icestick", True), ("tinyfpga-bx", False)])
def test_a_clock_on_another_pin_reaches_the_pll_through_the_fabric(board, divided):
    rtlil = prepare(board)["top.il"]
    assert "SB_PLL40_CORE" in rtlil
    assert ("cell \\SB_GB " in rtlil) == divided


@pytest.mark.parametrize(("board", "package_pin"), [("tinyfpga-bx", "A3"), ("icesugar", "11")])
def test_the_usb_pull_up_is_driven_low(board, package_pin):
    files = prepare(board)
    assert f"set_io ledgen_usb_pull_up_0__io {package_pin}\n" in files["top.pcf"]
    [pad] = re.findall(r"module \\top\.ledgen_usb_pull_up_0\n.*?\nend", files["top.il"], re.S)
    assert "connect \\D_OUT_0 1'0" in pad
    assert "connect \\OUTPUT_ENABLE 1'1" in pad


@pytest.mark.parametrize(("board", "place"), [("tinyfpga-bx", "A3"), ("icesugar", "PMOD1:1")])
def test_a_usb_port_whose_pins_the_rig_uses_is_left_alone(board, place):
    assert "usb_pull_up" not in prepare(board, ncp5623_sda=place)["top.pcf"]
