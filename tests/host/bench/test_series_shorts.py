"""Shorts beyond a series resistor, where a driven pad reads its own level."""

from itertools import combinations

import pytest

from ledgen._bench.finding import Grade
from ledgen._bench.selftest.shorts import find_shorts
from ledgen.board import connection_of
from ledgen_gateware.spec.features import CHIPS, Feature
from tests.host.bench.sweep.planted import is_dark, plant

PUSH_PULL = [
    *("ncp5612_cntl", "cat4016_clk", "cat4016_sin", "cat4016_latch", "cat4016_blank"),
    *("cat4026_pwm", "cat4026_anlg", "sync"),
]
OUTPUTS = [*PUSH_PULL, "ncp5623_scl", "ncp5623_sda"]
INPUTS = ["cat4016_sout", "cat4026_flt_oca_n", "cat4026_flt_sca_n"]
PULL_DOWNS = pytest.mark.parametrize("pull_down_ohms", [3_300, None])


def slow_but_for(cases, *quick):
    return [pytest.param(case, marks=() if case in quick else pytest.mark.verify) for case in cases]


def faults(bench, chips=CHIPS, **wiring):
    board = bench.connect()
    bench.rewire(series_ohms=33, **wiring)
    findings = find_shorts(connection_of(board), chips).findings
    return [text for grade, text in findings if grade is Grade.FAILED]


def test_a_driven_pad_reads_its_own_level_and_the_chip_gets_the_short(bench):
    board = bench.connect()
    bench.rewire(series_ohms=33, shorted_to_ground=("cat4016_sin",))
    with board.capture() as capture:
        board.cat4016.write([0x00F0])
    assert [level for _, level in capture.edges("cat4016_sin")] == [0, 1, 0]
    assert not bench.trace().edges("cat4016_sin")


@PULL_DOWNS
def test_a_sound_board_passes_with_no_light_to_see_and_no_chip_changed(bench, pull_down_ohms):
    board = plant(bench, {})
    bench.rewire(series_ohms=33, pull_down_ohms=pull_down_ohms)
    chips = board.transport.chips
    (finding,) = find_shorts(connection_of(board), CHIPS, answers=lambda chip: True).findings
    assert finding.grade is Grade.PASSED
    board.off()
    assert is_dark(board)
    assert board.transport.chips.cat4016_words == chips.cat4016_words
    assert board.transport.chips.ncp5623_pwm == chips.ncp5623_pwm

    trace = bench.trace()
    assert [width for _, width in trace.pulses("cat4026_pwm")] == [10_000] * 2
    assert [width for _, width in trace.pulses("ncp5612_cntl")] == [90_000] * 2
    assert {word for _, words in trace.latches(1) for word in words} == {0}
    bench.check()


@pytest.mark.parametrize("pin", slow_but_for(PUSH_PULL, "cat4026_pwm", "sync"))
@pytest.mark.parametrize(("short", "rail"), [("ground", "ground"), ("supply", "the supply")])
def test_a_short_to_a_rail_is_named(bench, pin, short, rail):
    (text,) = faults(bench, **{f"shorted_to_{short}": (pin,)})
    assert text.startswith(f"{pin} is shorted to {rail}: it goes there when let go")


@PULL_DOWNS
@pytest.mark.parametrize(
    "pair",
    slow_but_for(
        list(combinations(OUTPUTS, 2)),
        ("cat4016_clk", "cat4016_sin"),
        ("cat4016_latch", "cat4016_blank"),
    ),
    ids="-".join,
)
def test_a_short_between_two_outputs_names_both_and_no_other(bench, pair, pull_down_ohms):
    found = faults(bench, shorted_together=pair, pull_down_ohms=pull_down_ohms)
    assert {pin for pin in OUTPUTS if pin in " ".join(found)} == set(pair)
    if "sync" not in pair:
        assert ["are shorted together" in text for text in found] == [True]


@pytest.mark.verify
@pytest.mark.parametrize("other", INPUTS)
@pytest.mark.parametrize("pin", PUSH_PULL)
def test_a_short_to_an_input_names_both(bench, pin, other):
    found = " ".join(faults(bench, shorted_together=(pin, other)))
    assert pin in found
    assert other in found


def test_two_shorts_to_the_rails_are_not_taken_for_a_bridge(bench):
    found = faults(bench, shorted_to_ground=("cat4016_clk",), shorted_to_supply=("cat4016_sin",))
    assert [text.partition(":")[0] for text in found] == [
        "cat4016_clk is shorted to ground",
        "cat4016_sin is shorted to the supply",
    ]


def test_a_short_to_a_chip_that_is_left_out_names_its_pin_too(bench):
    (text,) = faults(bench, Feature.NCP5612, shorted_together=("ncp5612_cntl", "cat4016_blank"))
    assert text.startswith("ncp5612_cntl is shorted to the supply")
    assert "cat4016_blank" in text


def test_a_pull_down_that_is_too_strong_is_offered_as_the_cause(bench):
    (text,) = faults(bench, Feature.CAT4026, pull_down_ohms=1_000)
    assert text.startswith("cat4026_pwm is shorted to ground")
    assert "pull-down" in text


@pytest.mark.parametrize("pin", ["ncp5623_scl", "ncp5623_sda"])
def test_a_bus_line_on_the_supply_is_left_to_the_chips_answer(bench, pin):
    board = bench.connect()
    bench.rewire(series_ohms=33, shorted_to_supply=(pin,))
    findings = board.selftest(["ncp5612", "ncp5623"]).findings
    unheard, others = (each for each in findings if each.subject == "pins")
    assert (unheard.grade, pin in unheard.text) == ("not checked", True)
    assert others.text.startswith("the other 2 outputs go low and high")
    (text,) = [each.text for each in findings if each.grade == "FAILED"]
    assert pin in text
    assert "shorted to the supply" in text


def test_a_bridged_chip_fails_the_self_test_and_is_not_lit(bench):
    board = bench.connect()
    bench.rewire(series_ohms=33, shorted_together=("cat4016_sin", "cat4016_latch"))
    result = board.selftest(["cat4016"])
    assert not result.ok
    assert "it was not lit, because a pin of it is faulty" in str(result)
