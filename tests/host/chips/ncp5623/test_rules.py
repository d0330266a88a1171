import pytest

from ledgen.check import I2CFrame
from tests.host.judge.waves import MS, SCL, SDA, US, Wave, bus, kinds, notes, values


def test_commands_are_decoded(tmp_path):
    result = bus().write(0x34).write(0x5F).write(0x60).write(0x90).write(0x00).check(tmp_path)
    assert kinds(result) == ["current", "pwm", "pwm", "pwm", "shutdown"]
    assert values(result, "current", "milliamps") == [pytest.approx(30 / 11)]
    assert values(result, "pwm", "pwm") == [31, 0, 16]
    assert values(result, "pwm", "color") == ["red", "green", "blue"]


def test_a_fade_starts_where_the_last_one_ended(tmp_path):
    wave = bus().write(0x25).write(0xAF).write(0xE3).wait(300 * MS).write(0xC1).write(0xE4)
    result = wave.check(tmp_path)
    keys = ("from_step", "step", "direction", "step_ms", "duration")
    assert [values(result, "fade", key) for key in keys] == [
        [5, 15],
        [15, 1],
        ["up", "down"],
        [24, 32],
        [0.24, 0.448],
    ]
    assert notes(result) == []


def test_a_fade_from_an_unseen_step_has_no_duration(tmp_path):
    result = bus().write(0xAF).write(0xE3).check(tmp_path)
    assert values(result, "fade", "step") == [15]
    assert values(result, "fade", "duration") == [None]


@pytest.mark.parametrize(
    ("commands", "note"),
    [
        ([0x25, 0xA6, 0xE1], "fade_one_step"),
        ([0x2F, 0xA5, 0xE1], "fade_direction"),
        ([0x25, 0xAF, 0xE1, 0x21], "fade_cut"),
    ],
)
def test_doubtful_fades_are_noted(tmp_path, commands, note):
    wave = bus()
    for command in commands:
        wave.write(command)
    result = wave.check(tmp_path)
    assert (result.ok, notes(result)) == (True, [note])


def test_filler_bytes_are_noted_and_not_decoded(tmp_path):
    result = bus().write(0x34, 0x70).check(tmp_path)
    assert (result.ok, kinds(result), notes(result)) == (True, ["current"], ["filler_bytes"])


def test_other_devices_are_listed_but_not_decoded(tmp_path):
    wave = bus().start().byte(0xA0).byte(0x34).restart().byte(0xA1).byte(0x5A, ack=False).stop()
    result = wave.write(0x21, address=0x39).check(tmp_path)
    assert result.i2c_frames[0] == I2CFrame(10e-6, 0x50, False, [0x34], [True, True], True)
    assert [(frame.address, frame.read, frame.data) for frame in result.i2c_frames[1:]] == [
        (0x50, True, [0x5A]),
        (0x39, False, [0x21]),
    ]
    assert values(result, "current", "step") == [1]


def test_probes_and_refusals_set_nothing(tmp_path):
    result = bus().write().write(ack=False).write(0x34, ack=False).check(tmp_path)
    assert (result.ok, kinds(result)) == (True, ["probe", "nack", "nack"])


def test_a_stretched_clock_passes(tmp_path):
    result = bus().start().byte(0x70).wait(9 * MS).byte(0x34).stop().check(tmp_path)
    assert (result.ok, values(result, "current", "step")) == (True, [20])


def test_bus_recovery_passes_and_is_no_frame(tmp_path):
    wave = Wave({SCL: 1, SDA: 0}).wait(10 * US)
    for _ in range(8):
        wave.hold(SCL, 0, 1300).hold(SCL, 1, 1900)
    result = wave.set(SCL, 0).stop().write(0x34).check(tmp_path)
    assert (result.ok, [frame.data for frame in result.i2c_frames]) == (True, [[0x34]])


def test_a_bus_that_powers_up_breaks_no_rule(tmp_path):
    wave = Wave({SCL: 0, SDA: 0}).wait(US).set(SCL, 1).hold(SDA, 1, MS)
    assert wave.write(0x34).check(tmp_path).ok


def test_a_capture_may_begin_and_end_in_a_frame(tmp_path):
    wave = Wave({SCL: 0, SDA: 0}).byte(0x70).byte(0x21).stop().write(0x34)
    result = wave.start().byte(0x70).clock(0).clock(1).wait(1).check(tmp_path)
    assert (result.ok, kinds(result)) == (True, ["current"])
    assert [(frame.data, frame.complete) for frame in result.i2c_frames] == [
        ([0x34], True),
        ([], False),
    ]


def test_one_line_alone_asks_for_the_other(tmp_path):
    with pytest.raises(ValueError, match="--map ncp5623_sda=CHANNEL"):
        Wave({SCL: 1}).pwm(US, US, 5, SCL).check(tmp_path)
