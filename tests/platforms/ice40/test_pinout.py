import re

import pytest

from ledgen.rig import load_rig
from ledgen_gateware.spec.features import ALL_FEATURES
from ledgen_platforms.boards import BOARDS
from ledgen_platforms.design import Design
from ledgen_platforms.ice40.pinout import locate_pins
from ledgen_platforms.loading import load_platform
from tests.manual import REFERENCE, blocks


def locate(board, **pins):
    design = Design.for_board(BOARDS[board], features=ALL_FEATURES, pins=pins)
    return locate_pins(design, load_platform(design.board.platform))


@pytest.mark.parametrize("board", BOARDS)
def test_default_pins_are_on_connectors_and_shared_with_nothing(board):
    locations = locate(board)
    assert len(locations) == 16
    for name, location in locations.items():
        if name.startswith("uart") and BOARDS[board].bridge:
            assert location.resources == (f"uart_0:{name[-2:]}",)
        else:
            assert location.position
            assert location.resources == ()


@pytest.mark.parametrize("place", ["pmod_2:1", "PMOD2:1", "27", 27])
def test_a_place_is_a_position_or_a_package_pin(place):
    assert locate("icebreaker", sync=place)["sync"][:2] == ("27", "pmod_2:1")


@pytest.mark.parametrize(
    ("board", "place", "part"),
    [
        ("icebreaker", "PMOD2:1", "led_3 (snap-off)"),
        ("icebreaker", "PMOD2:9", "button_1 (snap-off)"),
        ("icesugar", "PMOD1:1", "usb_0:d_p"),
        ("icesugar", "PMOD4:1", "switch_3"),
        ("icestick", 99, "led_0"),
        ("hx8k-evn", "J1:34", "led_0"),
        ("hx8k-evn", "J1:5", "uart_0:rts"),
        ("tinyfpga-bx", "A3", "usb_0:pullup"),
    ],
)
def test_a_shared_pin_is_allowed_and_reported(board, place, part):
    assert part in locate(board, sync=place)["sync"].resources


@pytest.mark.parametrize(
    ("place", "message"),
    [
        (4, "cat4016_clk and sync are both on pin 4"),
        (6, "uart_rx and sync are both on pin 6"),
        (35, "sync cannot go on 35, which the board needs for clk12_0"),
        (15, "sync cannot go on 15, which the board needs for spi_flash"),
        (99, "sync: package pin 99 is on none of the board's connectors"),
        ("pmod_2:5", "pmod_2 has no signal at position 5, only at 1, 2, 3, 4, 7, 8, 9, 10"),
        ("pmdo_2:1", "sync: unknown connector 'pmdo_2': did you mean 'pmod_2'?"),
    ],
)
def test_a_bad_place_is_refused(place, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        locate("icebreaker", sync=place)


def test_the_manuals_examples_keep_off_the_boards_own_parts(tmp_path):
    examples = blocks(REFERENCE / "rig.md", "toml")
    assert len(examples) >= 2
    for example in examples:
        (tmp_path / "rig.toml").write_text(example, encoding="utf-8")
        design = load_rig(tmp_path / "rig.toml").design
        locations = locate_pins(design, load_platform(design.board.platform))
        shared = {name for name, location in locations.items() if location.resources}
        assert shared == {"uart_rx", "uart_tx"}


@pytest.mark.parametrize("board", BOARDS)
def test_what_a_board_says_of_its_spram_and_spare_places_is_true(board):
    assert BOARDS[board].spram == (load_platform(BOARDS[board].platform).device == "iCE40UP5K")
    for position, package_pin in BOARDS[board].trigger_places.items():
        assert locate(board, trigger=position)["trigger"] == (package_pin, position, ())
