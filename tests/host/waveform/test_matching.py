import json

import pytest

from ledgen.check import check
from tests.host.judge.waves import MS, PWM, SCL, SDA, Wave, bus, values


def named(folder, scl, sda, declarations="", **options):
    text = bus().write(0x34).vcd().replace(SCL, scl).replace(SDA, sda)
    path = folder / "capture.vcd"
    path.write_text(text.replace("$upscope", f"{declarations} $upscope"))
    return check(path, **options)


def decodes(result):
    return [frame.data for frame in result.i2c_frames] == [[0x34]]


@pytest.mark.parametrize(("scl", "sda"), [("SCL", "sda"), ("NCP5623 Scl", "ncp5623.SDA")])
def test_case_and_the_chip_prefix_do_not_matter(tmp_path, scl, sda):
    assert decodes(named(tmp_path, scl, sda))


def test_a_full_name_beats_a_short_one(tmp_path):
    assert decodes(named(tmp_path, SCL, SDA, "$var wire 1 ? scl $end"))


def test_an_alias_of_the_same_wire_is_not_ambiguous(tmp_path):
    alias = "$scope module dut $end $var wire 1 ! scl $end $upscope $end"
    assert decodes(named(tmp_path, "scl", "sda", alias))


def test_a_system_clock_is_not_a_cat4016(tmp_path):
    result = named(tmp_path, "scl", "sda", "$var wire 1 ? clk $end $var wire 1 & CLK $end")
    assert {rule.chip for rule in result.rules} == {"ncp5623"}


def test_an_ambiguous_name_lists_the_channels_until_it_is_mapped(tmp_path):
    other = "$scope module dut $end $var wire 1 ? scl $end $upscope $end"
    with pytest.raises(ValueError, match=r"'top\.scl', 'top\.dut\.scl'; choose with --map"):
        named(tmp_path, "scl", "sda", other)
    assert decodes(named(tmp_path, "scl", "sda", other, channels={"scl": "top.scl"}))


def test_a_map_overrides_the_names(tmp_path):
    assert decodes(named(tmp_path, "SDA", "SCL", channels={"ncp5623_scl": "sda", "SDA": "SCL"}))


@pytest.mark.parametrize(
    ("channels", "message"),
    [
        ({}, "no channel is named after a pin. The channels are 'top.D0', 'top.D1'"),
        ({"scl": "D7"}, "no channel 'D7'; the channels are 'top.D0', 'top.D1'"),
        ({"sck": "D0"}, "no pin 'sck' to map; the pins are ncp5612_cntl, "),
        ({"scl": "D0", "sda": "D0"}, "ncp5623_scl and ncp5623_sda are both mapped to 'top.D0'"),
    ],
)
def test_a_wrong_map_says_what_there_is(tmp_path, channels, message):
    with pytest.raises(ValueError, match=message):
        named(tmp_path, "D0", "D1", channels=channels)


@pytest.mark.parametrize(
    ("scl", "sda"),
    [
        ("i2c_scl", "i2c_sda"),
        ("I2C1_SCL", "I2C1_SDA"),
        ("i2cScl", "i2cSda"),
        ("scl_pin", "sda_pin"),
        ("SCL0", "SDA0"),
        ("D0 SCL", "D1 SDA"),
        ("scl", "i2c_sda"),
    ],
)
def test_a_longer_name_is_taken_with_a_note(tmp_path, scl, sda):
    others = "$var wire 1 ? sda_oe $end $var wire 1 & sys_clk $end"
    result = named(tmp_path, scl, sda, others)
    assert decodes(result)
    assert list(result._capture.signals) == [SCL, SDA]
    assert f"'top.{sda}' for ncp5623_sda" in result.notes[0].text


def test_two_buses_are_not_guessed_between(tmp_path):
    other = "$var wire 1 ? i2c2_scl $end $var wire 1 & i2c2_sda $end"
    with pytest.raises(ValueError, match=r"'top.i2c1_sda', 'top.i2c2_sda'; choose with --map"):
        named(tmp_path, "i2c1_scl", "i2c1_sda", other)


def test_other_signals_of_a_design_are_left_alone(tmp_path):
    names = ["motor_pwm", "address_latch", "clk", "video_blank", "scl_oe"]
    others = "".join(f"$var wire 1 x{n} {name} $end " for n, name in enumerate(names))
    assert list(named(tmp_path, "scl", "sda", others)._capture.signals) == [SCL, SDA]


def test_a_tilde_inverts(tmp_path):
    wave = Wave({PWM: 1}).wait(MS).pwm(3 * MS, MS, 10)
    result = wave.check(tmp_path, channels={"pwm": "~cat4026_pwm"})
    assert 0.25 in values(result, "pwm", "duty")
    assert json.loads(result.to_json())["capture"]["channels"] == {PWM: "~top.cat4026_pwm"}


def test_a_tilde_in_a_channel_s_own_name_does_not_invert(tmp_path):
    assert decodes(named(tmp_path, "~A", "B", channels={"scl": "~A", "sda": "B"}))


def test_a_wide_bus_is_one_channel_until_a_bit_is_asked_for(tmp_path):
    with pytest.raises(ValueError, match=r"'top.D1', 'top.wide\[99999999:0\]'"):
        named(tmp_path, "D0", "D1", "$var wire 100000000 ? wide $end")
