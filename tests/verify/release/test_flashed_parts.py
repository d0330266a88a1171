"""A bitstream from a release drives a part only if it can give it a legal waveform."""

import pytest

import ledgen

pytestmark = pytest.mark.verify


def connect(released_board, rig):
    """The release, which serves the board, knows no `part`."""
    released_board.serve()
    released_board.rig_file.write_text(rig, encoding="utf-8")
    return released_board.reconnect()


def test_a_74hc595_at_five_volts_needs_nothing_new(released_board):
    board = connect(released_board, '[cat4016]\npart = "74hc595"\nsupply = 5\nchips = 3')
    board.cat4016.write([1, 2, 0x80])
    board.off()
    latches = [
        each.values["words"] for each in released_board.check().events if each.kind == "latch"
    ]
    assert latches == [[1, 2, 0x80], [0, 0, 0]]


@pytest.mark.parametrize(
    ("part", "need"),
    [("74hc595", "100 ns on RCLK"), ("mbi5026", "200 ns on OE"), ("tlc5916", "700 ns on OE")],
)
def test_any_other_is_refused_with_the_cure_and_can_still_be_darkened(released_board, part, need):
    board = connect(released_board, f'[cat4016]\npart = "{part}"')
    chain = board.cat4016

    def cue():
        with board.timeline() as timeline:
            timeline.at(0).cat4016.write([1])

    for call in (
        lambda: chain.write([1]),
        lambda: chain.blank(False),
        lambda: chain.set_brightness(0.5),
        lambda: chain.show([1] * chain.channels),
        cue,
    ):
        with pytest.raises(ledgen.FeatureError, match=f"{need}.*run `ledgen flash`"):
            call()
    board.off()
    assert [pin for pin in released_board.trace().moved() if pin.startswith("cat4016")] == []
