import pytest

import ledgen

TABLE_3 = [
    *(0, 0.92, 0.95, 0.98, 1.02, 1.06, 1.10, 1.15, 1.20, 1.25, 1.31, 1.38, 1.45, 1.53, 1.62, 1.72),
    *(1.84, 1.97, 2.12, 2.30, 2.50, 2.76, 3.06, 3.45, 3.94, 4.60, 5.52, 6.90, 9.20, 13.80),
    *(27.60, 27.60),
]


def sent(bench):
    return bytes(byte for frame in bench.check().i2c_frames for byte in frame.data).hex(" ")


def test_the_datasheets_two_fades(bench):
    driver = bench.connect().ncp5623
    driver.set_step(13)
    assert driver.fade_to(15, step_ms=24) == 15
    driver.fade_to(1, step_ms=32)
    assert sent(bench) == "e0 2d af e3 c1 e4"
    assert {frame.address for frame in bench.check().i2c_frames} == {0x38}


def test_every_row_of_table_3(bench):
    driver = bench.connect(f"[ncp5623]\nrbias = {0.6 / 11.5e-6}").ncp5623
    for step, milliamps in enumerate(TABLE_3):
        driver.set_step(step)
        assert driver.state().milliamps == pytest.approx(milliamps, abs=0.01)


def test_currents_round_down(bench):
    driver = bench.connect().ncp5623
    assert [driver.set_current(wanted) for wanted in (30, 29.9, 1, 0.99)] == [30, 15, 1, 0]
    assert sent(bench) == "e0 3e 3d 21 20"


def test_colours_follow_the_rigs_order_and_address(bench):
    driver = bench.connect('[ncp5623]\norder = "bgr"\naddress = 0x39').ncp5623
    assert driver.set_color("#ff8000") == "#ff8400"
    assert driver.state().pwm == (31, 16, 0)
    assert driver.set_pwm(1, 2, 3) == (1, 2, 3)
    assert driver.set_color((0, 0, 255)) == driver.set_color("00F") == "#0000ff"
    assert sent(bench).startswith("40 70 9f 43 62 81 5f 60 80")
    assert {frame.address for frame in bench.check().i2c_frames} == {0x39}


def test_a_second_process_fades_the_right_way_after_the_first_ones_fade(bench):
    bench.connect().ncp5623.fade_to(3, step_ms=8)
    second = bench.second_host().ncp5623
    assert second.state().fading
    second.fade_to(1, step_ms=8)

    assert sent(bench) == "e0 20 a3 e1 c1 e1"
    frames = bench.check().i2c_frames
    assert frames[4].time - frames[3].time >= 3 * 0.008 * 1.25


def test_a_fade_of_one_step_is_a_direct_write(bench):
    driver = bench.connect().ncp5623
    driver.set_step(7)
    driver.fade_to(8)
    assert sent(bench) == "e0 27 28"


def test_a_fade_is_cut_short_only_when_asked_or_by_off(bench):
    board = bench.connect()
    board.ncp5623.fade_to(30, step_ms=248)
    board.ncp5623.set_pwm(1, 1, 1)
    board.ncp5623.fade_to(10, step_ms=248, interrupt=True)
    board.ncp5623.set_step(4, interrupt=True)
    board.ncp5623.fade_to(20, step_ms=248)
    board.ncp5623.off()
    board.ncp5623.fade_to(2, step_ms=8)
    assert board.transport.now() < 0.01
    assert sent(bench) == "e0 20 be ff 41 61 81 e0 3e ca ff e0 24 b4 ff 00 e0 20 a2 e1"


def test_a_fade_in_milliamps_and_seconds(bench):
    driver = bench.connect().ncp5623
    assert driver.fade_to_current(10, 1.0) == (10, 28 * 0.032)
    assert sent(bench) == "e0 20 bc e4"


def test_a_small_rbias_cannot_exceed_37_ma_a_led(bench):
    driver = bench.connect("[ncp5623]\nrbias = 30000").ncp5623
    for call in (driver.set_step, driver.fade_to):
        with pytest.raises(ValueError, match="37 mA"):
            call(30)
    with pytest.raises(ValueError, match="0 to 37 mA"):
        driver.set_current(38)
    assert driver.set_current(37) == 24


def test_a_small_rbias_cannot_exceed_90_ma_in_all(bench):
    driver = bench.connect("[ncp5623]\nrbias = 40000").ncp5623
    driver.set_pwm(0, 31, 31)
    assert driver.set_current(36) == 36
    with pytest.raises(ValueError, match="90 mA"):
        bench.second_host().ncp5623.set_pwm(31, 31, 31)
    driver.set_pwm(31, 31, 0)
    driver.set_step(29)
    driver.set_pwm(31, 31, 31)
    with pytest.raises(ValueError, match="90 mA"):
        driver.set_step(30)
    assert sent(bench) == "40 7f 9f e0 3e 80 5f 7f e0 3d 5f 7f 9f"


def test_100_khz(bench):
    bench.connect("[ncp5623]\nrate = 100000").ncp5623.set_step(1)
    first, second = bench.trace().rises("ncp5623_scl")[:2]
    assert second - first == 10_020


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"ncp5623_address": None}, "did not acknowledge"),
        ({"scl_shorted": True}, "SCL stayed low for over 10 ms"),
        ({"stretch_seconds": 0.0101}, "SCL stayed low for over 10 ms"),
        ({"sda_shorted": True}, "SDA is stuck low"),
    ],
)
def test_a_bus_failure_is_named_and_leaves_the_board_usable(bench, fault, message):
    board = bench.connect()
    good = board.transport.wiring
    bench.rewire(**fault)
    with pytest.raises(ledgen.ChipError, match=message):
        board.ncp5623.set_step(9)
    assert board.ncp5623.state().step is None

    board.transport.wiring = good
    board.ncp5623.set_step(5)
    assert board.ncp5623.state().step == 5
