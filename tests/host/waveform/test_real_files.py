"""Files from real instruments and simulators."""

import pytest

from ledgen.check import check
from tests.host.waveform.real_captures import FOLDER, needs_real_captures

pytestmark = needs_real_captures


@pytest.mark.parametrize(
    ("name", "channel", "options", "edges"),
    [
        ("logic2_seconds.csv", "Channel 1", {}, 926),
        ("logic2_iso.csv", "Channel 1", {}, 926),
        ("logic2_digital_1.bin", "Channel 1", {}, 926),
        ("logic2_analog.csv", "Channel 1", {}, 468),
        ("units_in_time_cells.csv", "CLK", {}, 1),
        ("migen_no_timescale.vcd", "sys_clk", {"timescale": "1ns"}, 4),
        ("icarus.fst", "rv32_soc_TB.clock", {}, 202),
    ],
)
def test_edges(name, channel, options, edges):
    if name.endswith(".fst"):
        pytest.importorskip("pywellen")
    result = check(FOLDER / name, channels={"pwm": channel}, **options)
    assert len(result._capture.signals["cat4026_pwm"].changes) == edges


def test_a_trace_that_is_not_logic():
    with pytest.raises(ValueError, match="nothing to judge"):
        check(FOLDER / "keysight.csv", channels={"scl": "1"})
