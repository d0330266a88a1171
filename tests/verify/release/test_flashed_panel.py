"""The front panel works on a board that was flashed from a release."""

import pytest

import ledgen
from tests.host.panel.tab import open_tab

pytestmark = pytest.mark.verify


@pytest.mark.parametrize(("name", "cards"), [("icebreaker", 4), ("icestick", 3)])
def test_its_cards_follow_the_board(released_board, name, cards):
    port = released_board.serve(f'board = "{name}"\n')
    with (
        ledgen.connect(port, rig=released_board.rig_file) as board,
        ledgen.panel.serve(board) as url,
        open_tab(url) as tab,
    ):
        assert len(tab.until(lambda topics: topics["cards"])) == cards
        tab.operate("ncp5612", "current", 6)
        tab.ask("paint", chip="cat4016", levels=[[3, 1]])
        assert [tab.card(chip)["headline"] for chip in ("ncp5612", "cat4016")] == ["6 mA", "1 lit"]
        tab.ask("all_off")
        assert [tab.card(chip)["headline"] for chip in ("ncp5612", "cat4016")] == ["off", "off"]
    first, *_, last = (words for _, words in released_board.trace().latches(1))
    assert (first, last) == ([8], [0])
