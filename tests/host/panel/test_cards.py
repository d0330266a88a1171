"""What the cards show and do, judged at the pins."""

import numpy as np
import pytest

import ledgen
from ledgen import _chips
from tests.host.panel.tab import open_tab


def test_a_knob_shows_the_value_really_set(panel, bench):
    tab = panel()
    tab.operate("ncp5612", "current", 6.5)
    assert tab.card("ncp5612")["values"] == {"current": 6, "pulses": 10, "rate": 400}
    assert bench.check().leds()["ncp5612"] == (6, 6)


def test_every_stop_of_a_slider_is_reached_by_the_figure_that_the_page_shows(panel):
    tab = panel("[ncp5623]\nrbias = 47e3")
    [card] = [each for each in tab.until(lambda t: t["cards"]) if each["name"] == "ncp5623"]
    for stop in card["controls"][0]["fields"][0]["stops"][:8]:
        tab.operate("ncp5623", "current", stop)
        assert tab.card("ncp5623")["values"]["current"] == stop


@pytest.mark.parametrize(
    ("chip", "control", "values", "words"),
    [
        ("ncp5612", "current", [99], "current must be a number from 0 to 31 mA, not 99"),
        ("ncp5612", "current", [None], "current needs a number"),
        ("ncp5612", "pulses", [2.5], "pulses must be a whole number"),
        ("cat4026", "duty", [0.01], "the shortest pulse is 3.33 µs"),
        ("cat4016", "words", ["<b>"], "a word must look like"),
        ("cat4016", "words", [7], "does not suit words"),
        ("ncp5612", "__class__", [], "no such control"),
        ("ncp5612", "current", [], "no such control"),
    ],
)
def test_a_refusal_moves_no_pin_and_writes_no_line(panel, bench, chip, control, values, words):
    tab = panel()
    assert words in tab.refusal("operate", chip=chip, control=control, values=values)
    assert "board." not in tab.ask("script")
    assert set(bench.trace().moved()) == {"uart_rx", "uart_tx"}


def test_unknown_is_not_off(panel):
    tab = panel()
    assert [led["level"] for led in tab.card("ncp5623")["leds"]] == [None] * 4
    tab.operate("ncp5623", "Off")
    assert [led["level"] for led in tab.card("ncp5623")["leds"]] == [0] * 4


def test_a_chain_of_another_part_has_its_name_and_width(panel, bench):
    tab = panel('[cat4016]\npart = "tlc5916"\nchips = 3')
    assert "TLC5916" in [card["title"] for card in tab.until(lambda topics: topics["cards"])]
    tab.ask("paint", chip="cat4016", levels=[[0, 1], [23, 1]])
    assert tab.card("cat4016")["matrix"] == {"width": 8, "levels": [255, *[0] * 22, 255]}
    tab.ask("paint", chip="cat4016", levels=[[9, 0.5]])
    assert tab.card("cat4016")["matrix"]["levels"] == [255, *[0] * 8, 128, *[0] * 13, 255]
    assert bench.trace().latches(3, bits=8)[0][1] == [0x01, 0, 0x80]


def test_a_painted_picture_survives_being_dimmed_to_nothing(panel):
    tab = panel()
    tab.ask("paint", chip="cat4016", levels=[[1, 0.25], [2, 1]])
    picture = tab.card("cat4016")["matrix"]
    tab.operate("cat4016", "brightness", 0)
    assert not any(tab.card("cat4016")["matrix"]["levels"])
    tab.operate("cat4016", "brightness", 100)
    assert tab.card("cat4016")["matrix"] == picture


def test_a_scripts_frame_is_drawn(panel, bench):
    tab = panel()
    shown = bench.board.cat4016.show(np.linspace(0, 1, 16))
    tab.until(lambda topics: topics["card cat4016"]["headline"] == "15 lit")
    assert tab.card("cat4016")["matrix"]["levels"] == pytest.approx(255 * shown, abs=1)


def test_a_frame_from_an_earlier_connection_is_unknown(bench):
    bench.connect().cat4016.show([0.5] * 16)
    with ledgen.panel.serve(bench.second_host()) as url, open_tab(url) as tab:
        assert tab.card("cat4016")["matrix"]["levels"] == [None] * 16


def test_a_budgets_warning_comes_back_with_what_was_really_lit(panel):
    tab = panel('[cat4016]\nbudget_ma = 160\nover_budget = "dim"')
    warning = tab.ask("paint", chip="cat4016", levels=[[channel, 1] for channel in range(16)])
    assert "the budget is 160 mA" in warning
    assert tab.card("cat4016")["values"]["brightness"] == 50


def test_a_chip_needs_no_card(panel, bench, monkeypatch):
    find = _chips.find_spec
    monkeypatch.setattr(_chips, "find_spec", lambda name: "5612" not in name and find(name))
    tab = panel()
    names = [card["name"] for card in tab.until(lambda topics: topics["cards"])]
    assert names == ["cat4016", "ncp5623", "cat4026"]
    assert len(tab.ask("rig")["chips"]) == 4
    bench.board.ncp5612.set_current(6)
    tab.ask("all_off")
    assert bench.check().leds()["ncp5612"] == (0, 0)
