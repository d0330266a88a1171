"""Each chip's figures, against the datasheets' worked examples and sums done by hand."""

import pytest

from tests.host.circuit.reviewing import SOUND, changed, failing, figures

HC595 = {"part": "74hc595", "supply": 3.3, "led_vf": 2.0, "led_ohms": 220}
MBI5026 = {"part": "mbi5026", "supply": 5, "level_shifter": True, "rset": 720}


@pytest.mark.parametrize("chip", SOUND)
def test_a_sound_circuit_is_checked_in_full(chip):
    assert {figure.verdict for figure in changed(chip).values()} <= {"pass", "note"}
    assert all(figure.source and figure.datasheet for figure in changed(chip).values())


@pytest.mark.parametrize(
    ("chip", "keys", "nominal", "most"),
    [
        ("cat4016", {"rset": 3000}, 20, 22),
        ("cat4016", {"rset": 1500}, 40, 44),
        ("cat4016", {"rset": 750}, 80, 88),
        ("cat4016", MBI5026, 26.25, 26.25 * 1.09),
        ("ncp5612", {"rbias": 10e3}, 31, 31.31),
        ("ncp5623", {"rbias": 48e3}, 30, 30.9),
        ("ncp5623", {"rbias": 0.6 / 11.5e-6}, 27.6, 27.6 * 1.03),
        ("cat4026", {"rset": 10}, 100, 103),
    ],
)
def test_the_currents_in_the_datasheets(chip, keys, nominal, most):
    found = figures(chip, **keys)
    assert (found["current"].value, found["current_max"].value) == pytest.approx((nominal, most))
    assert not failing(found)


@pytest.mark.parametrize(("chip", "watts"), [("ncp5612", 0.200), ("ncp5623", 0.235)])
def test_the_dissipation_that_a_datasheet_allows_at_85_degrees(chip, watts):
    assert changed(chip, ambient=85)["dissipation"].limit == pytest.approx(watts, abs=0.0005)


@pytest.mark.parametrize(
    ("chip", "keys", "name", "value"),
    [
        # 16 channels at 40 mA and 3 V are 1.92 W, before the tolerance of 10 %.
        ("cat4016", {"rset": 1500}, "dissipation", 1.92 * 1.1),
        ("cat4016", {"rset": 1500, "chips": 8}, "dissipation", 1.92 * 1.1),
        ("cat4016", {"rset": 1500, "ambient": 40}, "junction", 40 + 60 * 1.92 * 1.1),
        ("cat4016", {"chips": 8, "budget_ma": 100}, "dissipation", 0.110 * 3),
        ("cat4016", {"chips": 8, "budget_ma": 1000}, "dissipation", 16 * 0.022 * 3),
        ("cat4016", {"budget_ma": 500}, "budget_max", 550),
        ("cat4016", {"led_ohms": 100}, "headroom", 3 - 2.2),
        # Behind a large resistor, the chip is hottest at its lowest current.
        ("cat4016", {"led_ohms": 100}, "dissipation", 16 * 0.018 * 1.2),
        ("cat4016", {"led_ohms": 75}, "dissipation", 16 * 0.020 * 1.5),
        ("cat4016", {"led_ohms": 10}, "dissipation", 16 * 0.022 * 2.78),
        ("ncp5612", {}, "dissipation", 0.6 * 0.06262),
        ("ncp5612", {"led_vf": 3.4}, "dissipation", 0.4 * 0.06262),
        ("ncp5612", {"led_vf": 3.75}, "dissipation", (5.7 - 3.75) * 0.06262),
        ("ncp5612", {"supply": 3.2, "led_vf": 3.8}, "headroom", 1.0),
        ("ncp5612", {"supply": 2.8}, "headroom", 1.0),
        ("ncp5612", {"theta_ja": 100}, "junction", 25 + 100 * 0.6 * 0.06262),
        ("ncp5623", {}, "headroom", 0.7),
        ("ncp5623", {}, "junction", 25 + 170 * (1.8 + 0.7 + 0.7) * 0.0309),
        ("ncp5623", {"led_vf": 3}, "dissipation", 3 * 0.8 * 0.0309),
        ("cat4026", {}, "transistor", (3 + 8 - 1) * 0.103),
        ("cat4026", {}, "oca_trip", 121 * 0.97),
        ("cat4026", {}, "junction", 25 + 79 * 5 * 0.0412),
    ],
)
def test_a_figure(chip, keys, name, value):
    assert changed(chip, **keys)[name].value == pytest.approx(value)


def test_the_ncp5612s_heat_is_more_cautious_than_its_typical_efficiency():
    typical_loss = 3.75 * 0.060 * (1 / 0.84 - 1)
    assert changed("ncp5612", led_vf=3.75)["dissipation"].value > typical_loss


def test_the_ncp5612s_table_is_noted_to_exceed_its_text():
    current = figures("ncp5612")["current"]
    assert (current.verdict, current.margin) == ("note", -1)
    assert "60 mA in all" in current.note


@pytest.mark.parametrize(
    ("chip", "key", "good", "bad", "names"),
    [
        ("cat4016", "led_supply", 2.4, 2.39, {"headroom"}),
        ("cat4016", "led_supply", 5.5, 5.51, {"led_supply"}),
        ("cat4016", "theta_ja", 118, 119, {"dissipation", "junction"}),
        ("cat4016", "supply", 3.0, 2.99, {"supply", "input_max"}),
        ("cat4016", "supply", 3.6, 3.61, {"output_high"}),
        ("cat4016", "supply", 3.6, 4.72, {"output_high", "input_high"}),
        ("cat4016", "ambient", 85, 86, {"ambient"}),
        ("cat4016", "ambient", -40, -41, {"ambient"}),
        ("ncp5612", "supply", 3.3, 3.29, {"input_max"}),
        ("ncp5612", "supply", 5.5, 5.51, {"supply"}),
        ("ncp5612", "led_vf", 4.4, 4.41, {"headroom"}),
        ("ncp5623", "rbias", 48e3, 47.9e3, {"current_total"}),
        ("ncp5623", "rbias", 48e3, 40e3, {"current_total", "current_max"}),
        ("ncp5623", "rbias", 48e3, 38e3, {"current_total", "current_max", "current"}),
        ("ncp5623", "led_vf", 3.79, 3.8, {"headroom"}),
        ("cat4026", "supply", 4.5, 4.49, {"supply"}),
        ("cat4026", "string_vf", [96, 114.3], [96, 114.4], {"oca_trip"}),
    ],
)
def test_each_side_of_a_limit(chip, key, good, bad, names):
    assert not failing(changed(chip, **{key: good}))
    assert failing(changed(chip, **{key: bad})) == names


def test_the_ncp5623c_has_a_pump_for_an_led_above_its_supply():
    assert changed("ncp5623", address=0x39, led_vf=4)["headroom"].verdict == "note"


def test_heat_with_no_theta_ja_says_what_it_would_take():
    found = changed("cat4016", rset=600, theta_ja=None)
    heat = found["dissipation"]
    assert (heat.value, heat.verdict, heat.missing) == (5.28, "not checked", ("theta_ja",))
    assert "at most 23.7 °C/W" in heat.note
    assert found["junction"].value is None


def test_a_push_pull_part_takes_its_current_from_the_users_resistors():
    found = figures("cat4016", **HC595)
    assert {figure.part for figure in found.values()} == {"74HC595"}
    assert {figure.verdict for figure in found.values()} == {"pass"}
    assert found["current"].value == pytest.approx(1300 / 220)
    assert (found["current_total"].value, found["current_total"].limit) == pytest.approx(
        (10400 / 220, 70)
    )
    assert found["junction"].value == pytest.approx(25 + 108 * 8 * 1.3**2 / 220 / 4)
    assert failing(figures("cat4016", **HC595 | {"led_ohms": 100})) == {"current_total"}
    assert "input_high" in failing(figures("cat4016", **HC595 | {"supply": 5, "led_ohms": 470}))
    assert figures("cat4016", **HC595, led_supply=5)["led_supply"].verdict == "note"


@pytest.mark.parametrize(
    ("rset", "volts"), [(1000, 0.6), (720, 0.6), (715, 0.8), (250, 0.8), (None, 0.8)]
)
def test_the_headroom_that_a_part_needs_at_its_current(rset, volts):
    keys = {"rset": rset} if rset else {}
    assert figures("cat4016", part="mbi5026", **keys)["headroom"].limit == volts


def test_a_limit_that_a_part_file_lacks_is_not_checked():
    junction = changed("cat4016", **MBI5026)["junction"]
    assert (junction.verdict, junction.limit) == ("not checked", None)
    assert junction.value == pytest.approx(25 + 60 * 16 * 3 * 0.02625 * 1.09)
    assert "no max_junction" in junction.note


def test_only_a_verdict_on_second_hand_figures_says_so():
    found = changed("cat4016", part="tlc5916", rset=1000)
    assert [name for name, figure in found.items() if figure.second_hand] == ["input_high"]


def test_a_users_open_drain_part(tmp_path):
    part = tmp_path / "mine.toml"
    part.write_text(
        'name = "Mine"\nsource = "a napkin"\nbits = 8\nlatch = "edge"\nsupply = [3, 5]\n'
        'timing = {clock = "1 MHz"}\noutputs = {max_volts = 30, max_current = 100}'
    )
    keys = {"part": str(part), "supply": 3.3, "led_supply": 24, "led_vf": 18, "led_ohms": 300}
    found = figures("cat4016", **keys)
    assert (found["current"].part, found["current"].value) == ("Mine", 20)
    assert found["input_high"].verdict == found["input_max"].verdict == "not checked"
    assert failing(figures("cat4016", **keys | {"led_supply": 31})) == {"led_supply"}
