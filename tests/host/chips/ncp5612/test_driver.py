import pytest

from tests.trace import gaps

TABLE = [1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 19, 22, 25, 28, 31]


def pulse_counts(bench):
    return [event.values["pulses"] for event in bench.check().events if "pulses" in event.values]


def test_three_pulses_are_250_microamps_and_ten_are_6_milliamps(bench):
    driver = bench.connect().ncp5612
    assert driver.set_pulses(3) == 3
    assert (driver.state().led1_ma, driver.state().led2_ma) == (0, 0.25)
    driver.set_pulses(10)
    assert (driver.state().led1_ma, driver.state().led2_ma) == (6, 6)
    assert pulse_counts(bench) == [3, 10]


def test_every_row_of_the_table(bench):
    driver = bench.connect().ncp5612
    assert [driver.set_icon(current) for current in (100, 150, 250, 450)] == [100, 150, 250, 450]
    assert [driver.set_current(current) for current in TABLE] == TABLE
    assert pulse_counts(bench) == list(range(1, 21))


def test_currents_round_down_and_scale_with_rbias(bench):
    driver = bench.connect("[ncp5612]\nrbias = 20000").ncp5612
    assert driver.set_current(3.99) == 3
    assert driver.set_icon(449) == 250
    assert driver.set_current(0.49) == 0
    with pytest.raises(ValueError, match=r"0 to 15\.5 mA"):
        driver.set_current(16)
    assert pulse_counts(bench) == [10, 3]
    assert bench.trace().level("ncp5612_cntl") == 0


def test_the_rate_comes_from_the_rig_and_can_be_changed(bench):
    driver = bench.connect("[ncp5612]\nrate = 13000").ncp5612
    driver.set_pulses(2)
    driver.rate = 100e3
    driver.set_pulses(2)
    assert gaps(bench.trace().rises("ncp5612_cntl"))[1::2] == [76_920, 10_000]
    bench.check()
