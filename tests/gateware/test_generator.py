"""The link and all four chips, through the UART pins, in Amaranth's simulator at 50 MHz."""

import pytest

from ledgen.rig import load_rig
from ledgen_gateware.generator import Generator
from ledgen_gateware.spec import pages
from ledgen_gateware.spec.features import Feature
from ledgen_platforms.virtual import VirtualBoard
from tests.gateware.link.client import Client
from tests.trace import gaps


def test_one_script_drives_all_four_chips_at_their_full_rates(bench):
    # The other engines have tests of their own, and would make this one several times as slow.
    engines = 'engines = ["ncp5612", "cat4016", "ncp5623", "cat4026"]'
    board = bench.connect(f"{engines}\n[cat4016]\nchips = 2", port="sim:amaranth")
    with board.batch():
        board.cat4026.set_pwm(0.25, frequency=20_000)
        board.cat4016.write([0x0201, 0x8000])
        board.ncp5623.fade_to(15, step_ms=24)
        board.ncp5623.off()
        board.ncp5612.set_pulses(10)

    trace, result = bench.trace(), bench.check()
    dark = {"ncp5612_cntl": 0, "cat4016_blank": 1, "cat4016_latch": 0, "cat4026_pwm": 0}
    assert {pin: trace.level(pin, 0) for pin in dark} == dark
    assert gaps(trace.rises("ncp5612_cntl")[1:]) == [2500] * 9
    assert gaps(trace.rises("cat4016_clk")) == [40] * 31
    assert [words for _, words in trace.latches(2)] == [[0x0201, 0x8000]]
    assert [(frame.address, frame.data) for frame in result.i2c_frames] == [
        (0x38, [0xE0]),
        (0x38, [0x20]),
        (0x38, [0xAF]),
        (0x38, [0xE3]),
        (0x38, [0x00]),
    ]
    assert min(gaps(trace.rises("ncp5623_scl"))) == 2520
    assert set(gaps(trace.rises("cat4026_pwm"))) == {50_000}
    assert {width for _, width in trace.pulses("cat4026_pwm")} == {12_500}


def test_the_icestick_serves_its_pages():
    """Its identity is in block RAM, where larger designs have logic."""
    design = load_rig(board="icestick").design
    with VirtualBoard(design, backend="amaranth") as fpga:
        client = Client(fpga)
        identity = pages.IDENTITY.unpack(client.page(1))
        assert list(identity.values()) == [1, 1, 0b111, 2048, 0, 1, design.build_hash]
        assert pages.CHIPS.unpack(client.page(2))["cat4016_dim"] == 5000
        assert client.page(5) == bytes([0, 0, 0, 2]) + bytes(12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"baud": 115_199}, "115200 to 6000000"),
        ({"baud": 6_000_001}, "115200 to 6000000"),
        ({"features": Feature.NCP5612 | Feature.GREYSCALE}, "greyscale needs cat4016"),
    ],
)
def test_a_design_that_cannot_work_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        Generator(**arguments)
