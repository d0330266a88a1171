from ledgen._common.units import format_current, format_rate, format_time


def test_a_value_that_rounds_up_takes_the_next_prefix():
    assert (format_current(0.9997), format_current(0.9994)) == ("1 mA", "999 µA")
    assert (format_rate(999_999), format_time(-0.9999999e-3)) == ("1 MHz", "-1 ms")
