"""Files from real instruments, and in their shapes, which are kept beside the project."""

from pathlib import Path

import pytest

from ledgen.check import check
from tests.host.judge.waves import notes, values

FOLDER = Path(__file__).parents[4] / "shared"

pytestmark = pytest.mark.skipif(not (FOLDER / "cases").is_dir(), reason="the files are absent")

AT_24_MHZ = {"sample_rate": "24MHz"}


def on(scl, sda):
    return {"channels": {"scl": scl, "sda": sda}}


@pytest.mark.parametrize(
    ("name", "options", "verdict", "note"),
    [
        ("header_timestamp.csv", AT_24_MHZ, "pass", "time_unit"),
        ("header_time_sec.csv", AT_24_MHZ, "pass", None),
        ("header_second.csv", AT_24_MHZ, "pass", None),
        ("header_sample.csv", AT_24_MHZ, "pass", None),
        ("time_column_per_channel.csv", {}, "pass", "rate_from_times"),
        ("dsview_states_rate.csv", {}, "unresolved", None),
        ("waveforms_states_rate.csv", {}, "unresolved", None),
        ("saleae_no_rate.csv", {}, "unresolved", "rate_from_times"),
        ("simulated_without_timescale.vcd", {}, "pass", "default_timescale"),
        ("triggered.sr", {}, "pass", None),
        ("saleae_iso_times.csv", {}, "pass", None),
        ("cut_in_last_time.vcd", {}, "pass", "cut_short"),
        ("cut_in_last_row.csv", {}, "pass", "cut_short"),
        ("no_timescale.vcd", {"timescale": "1ns"}, "pass", None),
        ("packed.vcd.gz", {}, "pass", None),
        ("prefixed_names.vcd", {}, "pass", "channel_names"),
        ("scope_plain.csv", {}, "pass", "thresholds"),
        ("scope_units_row.csv", on("1", "2"), "pass", "thresholds"),
        ("scope_increment.csv", on("CH1", "CH2"), "pass", "thresholds"),
        ("scope_decimal_comma.csv", on("Channel A", "Channel B"), "pass", "thresholds"),
    ],
)
def test_one_write(name, options, verdict, note):
    result = check(FOLDER / "cases" / name, **options)
    assert [(frame.address, frame.data) for frame in result.i2c_frames] == [(0x38, [0x3F])]
    assert result.verdict == verdict
    assert note is None or note in notes(result)


@pytest.mark.parametrize(
    ("name", "channel", "options", "edges"),
    [
        ("cases/scope_settings_aside.csv", "CH1", {}, 38),
        ("captures/logic2_seconds.csv", "Channel 1", {}, 926),
        ("captures/logic2_iso.csv", "Channel 1", {}, 926),
        ("captures/logic2_digital_1.bin", "Channel 1", {}, 926),
        ("captures/logic2_analog.csv", "Channel 1", {}, 468),
        ("captures/units_in_time_cells.csv", "CLK", {}, 1),
        ("captures/migen_no_timescale.vcd", "sys_clk", {"timescale": "1ns"}, 4),
        ("captures/icarus.fst", "rv32_soc_TB.clock", {}, 202),
    ],
)
def test_edges(name, channel, options, edges):
    if name.endswith(".fst"):
        pytest.importorskip("pywellen")
    result = check(FOLDER / name, channels={"pwm": channel}, **options)
    assert len(result._capture.signals["cat4026_pwm"].changes) == edges


def test_an_inverted_probe():
    result = check(FOLDER / "cases/inverted_pwm.vcd", channels={"pwm": "~pwm"})
    assert 0.25 in values(result, "pwm", "duty")


def test_a_trace_that_is_not_logic():
    with pytest.raises(ValueError, match="nothing to judge"):
        check(FOLDER / "captures/keysight.csv", channels={"scl": "1"})
