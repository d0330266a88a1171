import subprocess
import sys
from dataclasses import FrozenInstanceError, asdict, replace

import pytest

from ledgen.rig import CAT4016Settings, CAT4026Settings, NCP5612Settings, NCP5623Settings, Rig


def given(settings):
    return tuple(value for value in asdict(settings).values() if value)


def test_the_default_rig_has_typical_resistors_and_the_fastest_rates():
    rig = Rig()
    assert (rig.board, rig.design.baud) == ("icebreaker", 3_000_000)
    assert given(rig.ncp5612) == (10_000, 400_000)
    assert given(rig.cat4016) == ("cat4016", 1, 3_000, 25_000_000, "refuse")
    assert given(rig.ncp5623) == (0x38, "rgb", 48_000, 400_000)
    assert given(rig.cat4026) == (300, 15_000)


@pytest.mark.parametrize(
    ("settings", "key", "low", "high"),
    [
        (NCP5612Settings, "rbias", 10_000, 600_000),
        (NCP5612Settings, "rate", 13_000, 400_000),
        (CAT4016Settings, "chips", 1, 64),
        (CAT4016Settings, "rset", 600, 30_000),
        (CAT4016Settings, "clock", 97_657, 25_000_000),
        (NCP5623Settings, "rbias", 30_000, 200_000),
        (CAT4026Settings, "frequency", 60, 20_000),
        (CAT4026Settings, "filter_ohms", 0, 15_000),
    ],
)
def test_a_number_is_held_to_its_limits(settings, key, low, high):
    for good in (low, high):
        assert getattr(settings(**{key: good}), key) == good
    for bad in (low - 1, high + 1, float("nan"), float("inf"), True, str(low), None):
        with pytest.raises(ValueError, match=f"{key} must be .* from {low} to {high}"):
            settings(**{key: bad})


@pytest.mark.parametrize(
    ("settings", "values", "message"),
    [
        (CAT4016Settings, {"chips": 1.5}, "a whole number"),
        (CAT4016Settings, {"budget_ma": 0}, "budget_ma must be a number from 0.001 to"),
        (CAT4016Settings, {"budget_ma": float("nan")}, "budget_ma must be a number from 0.001 to"),
        (CAT4016Settings, {"over_budget": "clip"}, "refuse or dim, not 'clip'"),
        (NCP5623Settings, {"address": 0x70}, "0x38 or 0x39, not 0x70"),
        (NCP5623Settings, {"order": "rrb"}, "rgb or rbg or"),
        (NCP5623Settings, {"rate": 200_000}, "400000 or 100000, not 200000"),
        (Rig, {"board": 3}, "board must be a str"),
        (Rig, {"engines": ["cat4016"]}, "engines must be a Feature"),
        (Rig, {"cat4016": {"chips": 2}}, "cat4016 must be a CAT4016Settings"),
    ],
)
def test_other_bad_values_are_refused(settings, values, message):
    with pytest.raises(ValueError, match=message):
        settings(**values)


def test_a_rig_changes_only_by_replacement():
    rig = Rig()
    with pytest.raises(FrozenInstanceError):
        rig.baud = 115_200
    assert replace(rig, baud=115_200).design.baud == 115_200


def test_a_rig_and_its_hash_need_no_toolchain():
    script = "import sys, ledgen.rig; ledgen.rig.load_rig().design.build_hash; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert [name for name in modules if name.startswith(("amaranth", "yowasp"))] == []
