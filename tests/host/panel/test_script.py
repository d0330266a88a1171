"""The Python log runs, and does what the page did."""

import pytest

import ledgen
from ledgen._panel.script import as_python
from ledgen.rig import CAT4016Settings, Rig
from tests.host.panel.tab import open_tab

CHIPS = "ncp5612", "cat4016", "ncp5623", "cat4026"


def states(board):
    return [getattr(board, chip).state() for chip in CHIPS]


def test_the_script_leaves_a_new_board_as_the_page_left_this_one(panel, bench):
    tab = panel("[cat4016]\nchips = 2")
    tab.operate("ncp5612", "ICON", 250)
    tab.ask("all_off")
    tab.ask("reset")
    for chip, control, *values in (
        ("ncp5612", "rate", 100),
        ("ncp5612", "current", 6.5),
        ("ncp5623", "address", "0x38"),
        ("ncp5623", "colour", "#ff8000"),
        ("ncp5623", "blue", 9),
        ("ncp5623", "Fade", 20, 248),
        ("ncp5623", "step", 5),
        ("cat4016", "clock", 5),
        ("cat4016", "words", "0x0201, 3"),
        ("cat4016", "brightness", 50),
        ("cat4026", "frequency", 2000),
        ("cat4026", "duty", 25),
        ("cat4026", "ANLG", 80),
        ("cat4026", "Lock", 40, 60, 0.5, "falling"),
        ("cat4026", "Clear faults"),
    ):
        tab.operate(chip, control, *values)
    tab.ask("paint", chip="cat4016", levels=[[5, 1]])
    tab.ask("fault", flag="FLT-SCA", raised=True)

    script = tab.ask("script")
    assert "    board.ncp5612.set_current(6.5)  # sets 6\n" in script
    replayed = {"states": states}
    exec(f"{script}    result = states(board)", replayed)
    assert replayed["result"] == states(bench.board)
    assert replayed["result"][1].words == (0x0221, 3)


def test_the_script_begins_with_what_the_connection_had_chosen(bench):
    board = bench.connect()
    board.cat4016.chips = 3
    with ledgen.panel.serve(board) as url, open_tab(url) as tab:
        assert tab.ask("script").endswith(" as board:\n    board.cat4016.chips = 3\n")


def test_a_rig_that_has_no_file_is_written_out(bench):
    rig = Rig(
        engines=Rig().design.features,
        pins={"sync": "pmod_0:10"},
        cat4016=CAT4016Settings(part="74hc595", chips=3),
    )
    board = ledgen.connect(bench.connect().transport, rig=rig)
    with ledgen.panel.serve(board) as url, open_tab(url) as tab:
        script, names = tab.ask("script"), {}
    exec(script, names)
    assert names["board"].rig == rig


def test_a_drag_is_one_line(panel):
    tab = panel()
    for milliamps, gesture in ((1, 0.1), (2, 0.1), (3, 0.2), (4, None), (5, None)):
        tab.operate("ncp5612", "current", milliamps, gesture=gesture)
    calls = [line.strip() for line in tab.topics["log"][3:]]
    assert calls == [f"board.ncp5612.set_current({milliamps})" for milliamps in (2, 3, 4, 5)]


@pytest.mark.parametrize(
    "value",
    [
        [0] * 20 + [0.5, 1, 1] + [0] * 8,
        [],
        'C:\\new "rig"\'s\n.toml',
        {"scl_low": 6e-07},
    ],
)
def test_a_value_reads_back_as_it_was(value):
    assert eval(as_python(value)) == value


def test_a_long_run_is_written_as_a_product():
    assert as_python([0] * 1000 + [0.5] + [0] * 23) == "[0] * 1000 + [0.5] + [0] * 23"
