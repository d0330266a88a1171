"""What holds for every chip: missing keys, cures, and the choice of a resistor."""

import json
import random
from itertools import combinations

import pytest

import ledgen
from ledgen import _chips
from ledgen._circuit.resistors import e96
from ledgen.rig import Rig
from ledgen_gateware.spec.features import Feature
from tests.host.circuit.reviewing import SOUND, changed, failing, figures, rig_of

_CHAIN = SOUND["cat4016"]
WHOLE = [
    *((chip, {}, keys) for chip, keys in SOUND.items()),
    ("cat4016", {"part": "74hc595"}, {"supply": 3.3, "led_vf": 2, "led_ohms": 220}),
    ("cat4016", {"part": "tlc5916", "led_ohms": 10}, _CHAIN | {"rset": 1000}),
    ("cat4016", {"part": "tlc5916"}, _CHAIN | {"rset": 1000}),
    ("cat4016", {"level_shifter": True}, _CHAIN | {"supply": 5}),
]


@pytest.mark.parametrize(("chip", "fixed", "keys"), WHOLE)
def test_a_missing_key_is_named_and_never_guessed(chip, fixed, keys):
    whole = figures(chip, **fixed, **keys)
    for count in range(len(keys)):
        for given in combinations(keys, count):
            some = {key: keys[key] for key in given}
            json.loads(
                ledgen.circuit.review(rig_of(chip, **fixed, **some)).to_json(),
                parse_constant=pytest.fail,
            )
            for name, figure in figures(chip, **fixed, **some).items():
                assert "nan" not in figure.note
                assert figure.value in (None, whole[name].value)
                assert figure.limit in (None, whole[name].limit) or figure.value is None
                if figure.missing:
                    assert figure.verdict == "not checked"
                    assert set(figure.missing) <= keys.keys() - some.keys()
                else:
                    assert figure == whole[name]


def test_the_default_rig_fails_nothing():
    assert ledgen.circuit.review().ok


def test_only_the_rigs_engines_are_reviewed():
    review = ledgen.circuit.review(Rig(engines=Feature.NCP5623))
    assert {figure.chip for figure in review.figures} == {"ncp5623"}


@pytest.mark.parametrize(
    ("chip", "keys", "name", "cures"),
    [
        # 125 °C at 60 °C/W allow 2.083 W, and 16 channels of 100 mA may draw 1.76 A.
        (
            "cat4016",
            {"rset": 600},
            "junction",
            {"led_supply": 3.1, "led_ohms": 17.4, "budget_ma": 630, "rset": 1540},
        ),
        ("cat4016", {"led_supply": 2.2}, "headroom", {"led_supply": 2.4, "led_vf": 1.8}),
        ("cat4016", {"supply": 5}, "output_high", {"supply": 3.3, "level_shifter": True}),
        ("ncp5623", {"rbias": 30e3}, "current", {"rbias": 48700}),
        ("cat4026", {"supply": 3.3}, "supply", {"supply": 5}),
        ("cat4026", {"oca_divider": [1e6, 1e4]}, "oca_trip", {"oca_divider": (1.1e6, 1e4)}),
    ],
)
def test_a_cure_is_the_least_change_that_will_do(chip, keys, name, cures):
    assert {cure.key: cure.value for cure in changed(chip, **keys)[name].cures} == cures


def test_a_cure_that_breaks_another_figure_is_offered_only_if_there_is_no_other():
    (cure,) = changed("cat4016", led_vf=5.4)["headroom"].cures
    assert (cure.key, cure.value) == ("led_vf", 4.6)
    (cure,) = figures("cat4016", part="mbi5026", supply=3.3)["supply"].cures
    assert (cure.key, cure.value) == ("supply", 5)


def verdicts(chip, **keys):
    """Without the search for cures, which takes nearly all of a review's time."""
    (kind,) = (each for each in _chips.circuits() if each.chip == chip)
    return {figure.name: figure.verdict for figure in kind.in_rig(rig_of(chip, **keys)).figures()}


_SUPPLIES = [2.5, 3, 3.3, 3.8, 5, 6]
_CHOICES = {
    "ncp5612": {"rbias": [10e3, 47e3], "led_vf": [1.8, 3.2, 4.7]},
    "ncp5623": {"rbias": [30e3, 48e3], "led_vf": [1.8, 3.9, [2, 3.1, 3.4]]},
    "cat4026": {"string_vf": [[96, 104], [20, 300]], "oca_divider": [[1e6, 1e4], [47e3, 1e3]]},
    "cat4016": {"led_supply": [2.2, 5, 12], "led_vf": [1.8, 3.2], "led_ohms": [10, 47, 220]},
}


@pytest.mark.parametrize(
    ("chip", "fixed"),
    [
        *((chip, {}) for chip in _CHOICES),
        ("cat4016", {"rset": 680, "led_ohms": None, "chips": 3}),
        ("cat4016", {"rset": 1000, "budget_ma": 700}),
        ("cat4016", {"part": "74hc595"}),
        ("cat4016", {"part": "mbi5026", "rset": 360}),
    ],
)
def test_every_failure_has_a_cure_and_every_cure_works(chip, fixed):
    choose = random.Random(1).choice
    common = {"supply": _SUPPLIES, "theta_ja": [40, 120, 600], "ambient": [-50, 25, 70, 95]}
    failures = 0
    for _ in range(4):
        keys = {key: choose(values) for key, values in (common | _CHOICES[chip]).items()} | fixed
        found = figures(chip, **keys)
        for name in failing(found):
            failures += 1
            assert found[name].cures, (name, keys)
            for cure in found[name].cures:
                cured = verdicts(chip, **keys | {cure.key: cure.value})
                assert cured[name] == "pass", (name, keys, cure)
    assert failures


def test_the_e96_series():
    decade = e96(100, 999)
    assert (len(decade), decade[:4], decade[-3:]) == (96, [100, 102, 105, 107], [931, 953, 976])
    assert e96(4.6, 5) == [4.64, 4.75, 4.87, 4.99]


@pytest.mark.parametrize(
    ("chip", "milliamps", "ohms"),
    [
        ("cat4016", 25, 2430),
        ("cat4016", 40, 1500),
        ("cat4016", 39.99, 1540),
        ("CAT4016", 100, 604),
        ("ncp5612", 30, 10_000),
        ("cat4016", 2.041, 29_400),
        ("ncp5612", 0.509, 590_000),
        ("ncp5623", 30, 48_700),
        ("ncp5623", 7.2, 200_000),
        ("cat4026", 100, 10),
        ("cat4026", 120, 8.45),
        ("mbi5026", 26.25, 732),
        ("tlc5916", 25, 750),
    ],
)
def test_the_resistor_for_a_current(chip, milliamps, ohms):
    assert ledgen.circuit.resistor(chip, milliamps) == ohms


def test_the_rigs_part_governs_the_resistor():
    assert ledgen.circuit.resistor("cat4016", 25, rig=rig_of("cat4016", part="tlc5916")) == 750
    rig = rig_of("cat4016", part="74hc595", supply=3.3, led_vf=2)
    assert ledgen.circuit.resistor("74hc595", 5, rig=rig) == 261


@pytest.mark.parametrize(
    ("chip", "milliamps", "message"),
    [
        ("cat4016", 101, "the CAT4016's current must be a number from 2 to 100 mA, not 101"),
        ("cat4016", 0, "from 2 to 100 mA"),
        ("cat4016", float("nan"), "from 2 to 100 mA"),
        ("cat4016", "25", "must be a number"),
        ("ncp5612", 0.49, "from 0.5 to 30 mA"),
        ("ncp5612", 0.5, "gives more than 0.5 mA: fit the largest, 590 kΩ, for 0.5085 mA"),
        ("cat4016", 2, "fit the largest, 29.4 kΩ, for 2.041 mA"),
        ("tlc5916", 5, "fit the largest, 3.74 kΩ, for 5.013 mA"),
        ("ncp5623", 38, "from 7.2 to 37 mA"),
        ("cat4061", 20, "unknown chip 'cat4061': did you mean"),
        ("74hc595", 5, "give supply and a lower led_vf under"),
    ],
)
def test_a_current_that_no_resistor_gives(chip, milliamps, message):
    with pytest.raises(ValueError, match=message):
        ledgen.circuit.resistor(chip, milliamps)


def test_an_led_supply_over_the_rating_has_a_cure_even_if_the_leds_need_more():
    (cure,) = changed("cat4016", led_supply=12, led_vf=9)["led_supply"].cures
    assert (cure.key, cure.value) == ("led_supply", 5.5)
