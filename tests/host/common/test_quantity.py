import math
import re

import pytest

from ledgen._common import quantity as q
from ledgen._common.quantity import parse_quantity

SPELLINGS = [
    (q.HERTZ, 5e6, ["5MHz", "5 mhz", "5e6", "5M", "5000 k Hz", "5.MHz", ".005GHz", "5_000_000"]),
    (q.HERTZ, 4_100_000, ["4.1MHz", "4M1", "4.1\N{NO-BREAK SPACE}MHz", "４.１ ㎒", "41e2k"]),
    (q.SAMPLES_PER_SECOND, 24e6, ["24 MS/s", "24MSa/s", "24msps", "2.4e+07", "24\tMHz"]),
    (q.SECONDS, 250e-6, ["250us", "250 \N{MICRO SIGN}s", "250\u03bcs", "0.25 MS", "2.5e-4"]),
    (q.MILLISECONDS, 32, ["32", "32ms", "0.032 s"]),
    (q.MILLIAMPS, 6, ["6", "+6", "6mA", "6 MA", "6000uA", "0.006A"]),
    (q.MICROAMPS, 250, ["250", "250µA", "0.25mA"]),
    (q.OHMS, 4700, ["4k7", "4K7 ohm", "4.7 k\u03a9", "4.7k\u2126", "4700R", "0x125c"]),
    (q.VOLTS, 3.3, ["3.3", "3.3 V", "3V3", "3300mV"]),
    (q.VOLTS, -0.5, ["-0.5", "-500 mV"]),
    (q.BAUD, 115_200, ["115200", "115k2", "115.2 kBd", "115200 baud"]),
    (q.FRACTION, 0.07, ["7%", "7 %", "0.07"]),
    (q.ADDRESS, 0x39, ["0x39", "0X39", "39h", "39H", "57"]),
    (q.HERTZ, math.inf, ["1e999999999999999999999k", "0x" + "f" * 400, "9" * 400]),
]


@pytest.mark.parametrize(("unit", "value", "spellings"), SPELLINGS)
def test_each_spelling_gives_exactly_the_value(unit, value, spellings):
    assert {text: parse_quantity(text, unit) for text in spellings} == dict.fromkeys(
        spellings, value
    )


@pytest.mark.parametrize(
    ("unit", "text"),
    [
        (q.HERTZ, "1,500"),
        (q.HERTZ, "1 500"),
        (q.HERTZ, "10⁶"),
        (q.HERTZ, "5 ms"),
        (q.HERTZ, "MHz"),
        (q.HERTZ, ""),
        (q.OHMS, "4.7k7"),
        (q.SECONDS, "5m"),
        (q.SECONDS, "2h"),
        (q.MILLIAMPS, "6m"),
        (q.MILLIAMPS, "25%"),
        (q.COUNT, "2k"),
    ],
)
def test_text_with_two_readings_or_none_is_refused_with_an_example(unit, text):
    message = f'cannot read x = "{text}": write it like "{unit.example}"'
    with pytest.raises(ValueError, match=re.escape(message)):
        parse_quantity(text, unit, "x")
