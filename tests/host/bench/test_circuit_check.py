"""The circuit review, inside the doctor and the self-test."""

import pytest

HOT = "[cat4016]\nsupply = 3.3\nrset = 600\nled_supply = 5\nled_vf = 2\ntheta_ja = 60\n"


def test_the_doctor_includes_the_review(bench, run, tmp_path):
    bench.connect(HOT + "[ncp5612]\nsupply = 3.8\nled_vf = 3.2")
    status, shown = run(f"doctor --rig {tmp_path / 'rig.toml'}")
    assert status == 1
    assert "junction is 342 °C, and must be at most 150 °C: feed the LEDs from 3.1 V" in shown
    assert "ok ncp5612 its circuit passes 7 limits" in shown
    assert "for the rest, give supply and led_vf under [ncp5623]" in shown
    assert run(f"doctor --chip ncp5612 --rig {tmp_path / 'rig.toml'}")[0] == 0


def test_the_self_test_lights_nothing_that_the_review_fails(bench):
    board = bench.connect(HOT + "[cat4026]\nsupply = 12")
    result = board.selftest(["ncp5612", "cat4016", "cat4026"])
    assert not result.ok
    unlit = [each.subject for each in result.findings if "its circuit fails" in each.text]
    assert unlit == ["cat4016", "cat4026"]
    trace = bench.trace()
    assert {word for _, (word,) in trace.latches(1)} == {0}
    assert trace.edges("cat4026_pwm") == []
    assert trace.edges("ncp5612_cntl")


def test_a_rig_with_no_key_of_the_review_is_lit_as_ever(bench):
    result = bench.connect("[ncp5623]\nrbias = '30k'").selftest(["ncp5623"])
    assert result.ok
    texts = " ".join(each.text for each in result.findings)
    assert "current is 48 mA, and must be at most 37 mA" in texts
    assert "its pads show what was commanded" in texts


def test_with_such_a_key_the_same_rig_is_not_lit(bench):
    result = bench.connect("[ncp5623]\nrbias = '30k'\nsupply = 3.8").selftest(["ncp5623"])
    assert not result.ok
    assert not any("commanded" in each.text for each in result.findings)


@pytest.mark.parametrize(
    ("keys", "heat"),
    [
        ("rset = 600\nled_supply = 5", "5.28 W,"),
        ("part = 'mbi5026'\nrset = 220\nled_supply = 12", "15 W and 1110 °C,"),
        ("part = 'tlc5916'\nrset = 220\nled_supply = 12", "7.43 W,"),
    ],
)
def test_heat_that_has_no_limit_is_still_told(bench, run, tmp_path, keys, heat):
    bench.connect(f"[cat4016]\nled_vf = 2\n{keys}")
    for command in ("circuit", "doctor --chip cat4016"):
        assert f"one chip may reach {heat}" in run(f"{command} --rig {tmp_path / 'rig.toml'}")[1]
