"""The picture of the connectors."""

import pytest

from ledgen._panel.wiring import pinout
from ledgen.rig import CAT4016Settings, Rig
from ledgen_platforms.boards import BOARDS


def contacts(picture):
    return {
        (connector["name"], contact["number"]): contact
        for connector in picture["connectors"]
        for column in connector["columns"]
        for contact in filter(None, column)
    }


@pytest.mark.parametrize("board", BOARDS)
def test_it_agrees_with_the_table_of_pins(board, run):
    _, table = run(f"pins --board {board}")
    rig = Rig(board=board)
    picture = pinout(rig)
    wired = {place: each for place, each in contacts(picture).items() if "pin" in each}
    for (connector, number), each in wired.items():
        assert f"{each['pin']} {each['direction']} {connector}:{number} " in table
    assert len(wired) + len(picture["elsewhere"]) == len(rig.design.fitted_pins)


def test_a_pmod_has_its_power_pins_and_the_parts_own_names():
    drawn = contacts(pinout(Rig(cat4016=CAT4016Settings(part="74hc595"))))
    assert [drawn["PMOD1A", n]["power"] for n in ("5", "6", "11", "12")] == ["GND", "3.3 V"] * 2
    assert (drawn["PMOD1A", "4"]["owner"], drawn["PMOD1A", "4"]["signal"]) == ("74HC595", "OE")


def test_a_short_header_is_drawn_whole_from_pin_1():
    drawn = contacts(pinout(Rig(board="icestick")))
    strip = [each.get("signal") or each["power"] for (at, _), each in drawn.items() if at == "J1"]
    assert strip == ["not an I/O"] * 2 + [None] * 4 + ["CNTL", None, "SCL", "SDA"]
