import math

import pytest

from ledgen_platforms.virtual import Wiring


@pytest.mark.parametrize(
    ("name", "value", "limit"),
    [
        ("cat4016_chips", 0, "from 1 to 64"),
        ("cat4016_chips", 65, "from 1 to 64"),
        ("cat4016_chips", 2.0, "a whole number"),
        ("cat4016_chips", True, "a whole number"),
        ("cat4016_max_clock_hz", 0, "from 48876 to 50000000"),
        ("ncp5623_address", 0x80, "from 0 to 127"),
        ("ncp5623_address", (0x38, None), "a whole number"),
        ("ncp5623_address", (0x38, 0x39, 0x3A), "at most two"),
        ("stretch_seconds", math.nan, "from 0 to 85"),
        ("sda_stuck_clocks", "9", "from 0 to 65535"),
        ("series_ohms", -33, "from 0 to 100"),
        ("pull_down_ohms", 3.3, "from 100 to 1000000"),
        ("sda_shorted", "no", "True or False"),
    ],
)
def test_a_bad_value_is_refused_with_its_limit(name, value, limit):
    with pytest.raises(ValueError, match=f"{name} must be .*{limit}"):
        Wiring(**{name: value})
