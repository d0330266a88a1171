import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.host.judge.waves import (
    BLANK,
    CLK,
    LATCH,
    MS,
    SIN,
    SOUT,
    US,
    Wave,
    chain,
    kinds,
    notes,
    rule,
    values,
)


def latched(result):
    return values(result, "latch", "words")


def test_the_first_bit_reaches_led16_of_the_farthest_chip(tmp_path):
    wave = chain()
    for bit in [1] + [0] * 30 + [1]:
        wave.hold(SIN, bit, 20).hold(CLK, 1, 20).set(CLK, 0)
    result = wave.latch().check(tmp_path)
    assert latched(result) == [[0x0001, 0x8000]]
    assert result.events[0].text == "latch 0001 8000: 2 LEDs at 20 mA"


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(1, 5), st.data())
def test_any_words_come_back(tmp_path_factory, chips, data):
    words = st.lists(st.integers(0, 0xFFFF), min_size=chips, max_size=chips)
    writes = data.draw(st.lists(words, min_size=1, max_size=4))
    wave = chain()
    for write in writes:
        wave.shift(write).latch()
    result = wave.check(tmp_path_factory.mktemp("words"))
    assert (latched(result), result.ok, notes(result)) == (writes, True, [])


def test_a_probe_does_not_lengthen_the_chain(tmp_path):
    wave = chain().shift([1, 2]).latch().shift([0xA5C3] * 5).shift([3, 4]).latch()
    assert latched(wave.check(tmp_path)) == [[1, 2], [3, 4]]


def test_sout_gives_the_length_when_the_only_latch_follows_a_probe(tmp_path):
    wave = chain(sout=0).shift([0, 0, 0x1234, 0xA5C3]).shift([3, 4]).latch()
    bits = [level for _, pin, level in wave.changes[4:] if pin == SIN]
    rises = [time for time, pin, level in wave.changes if (pin, level) == (CLK, 1)]
    wave.changes += [(rise + 20, SOUT, bit) for rise, bit in zip(rises[31:], bits, strict=False)]
    result = wave.check(tmp_path)
    assert (latched(result), rule(result, "sout_delay_max").verdict) == ([[3, 4]], "pass")


def test_bits_from_before_the_capture_are_unknown(tmp_path):
    wave = Wave({CLK: 0, SIN: 0, LATCH: 0}).shift([7]).latch().shift([1, 2]).latch()
    assert latched(wave.check(tmp_path)) == [[7, None], [1, 2]]


def test_a_latch_left_open_keeps_what_it_holds_when_it_closes(tmp_path):
    result = chain().hold(LATCH, 1, US).shift([0xBEEF]).hold(LATCH, 0, US).check(tmp_path)
    assert (latched(result), notes(result)) == ([[0xBEEF]], ["transparent_latch"])


def test_latching_right_after_the_last_clock_is_only_noted(tmp_path):
    result = chain().shift([1]).latch(before=20).check(tmp_path)
    assert (result.ok, notes(result)) == (True, ["early_latch"])


@pytest.mark.parametrize(("delay", "expected"), [(900, []), (899, ["early_unblank"])])
def test_an_unblank_before_the_outputs_settle_is_only_noted(tmp_path, delay, expected):
    wave = chain(blank=1).shift([1]).latch(width=20, after=delay - 20).hold(BLANK, 0, US)
    result = wave.check(tmp_path)
    assert (result.ok, notes(result)) == (True, expected)


def test_dimming_is_one_event(tmp_path):
    wave = chain(blank=1).shift([1]).latch(after=US).pwm(75 * US, 25 * US, 100, BLANK)
    result = wave.hold(BLANK, 1, MS).check(tmp_path)
    assert kinds(result) == ["latch", "dim", "blank"]
    assert result.events[1].values == {"duty": 0.25, "frequency": 10_000}


def test_greyscale_gives_each_picture_once(tmp_path):
    pictures = [[0, 1, 2048, 4095] * 8, [0, 2, 2048, 4095] * 8]
    wave = chain(blank=1)
    for picture in pictures:
        wave.greyscale(picture)
    result = wave.wait(MS).check(tmp_path)
    shown = values(result, "greyscale", "levels")
    assert [[round(level * 4095) for level in levels] for levels in shown] == pictures
    assert values(result, "greyscale", "depth") == [12, 12]
    assert (result.ok, notes(result), len(latched(result))) == (True, [], 72)


def test_a_clock_alone_is_still_timed(tmp_path):
    result = Wave({CLK: 0}).wait(US).pwm(20, 20, 5, CLK).check(tmp_path)
    assert rule(result, "clk_period").verdict == "pass"
    assert rule(result, "sin_setup").verdict == "not exercised"


@pytest.mark.parametrize("clocks", [1, 8, 15, 17, 24])
@pytest.mark.parametrize("earlier_writes", [0, 2])
def test_a_latch_after_part_of_a_word_is_noted(tmp_path, clocks, earlier_writes):
    wave = chain()
    for _ in range(earlier_writes):
        wave.shift([1]).latch()
    result = wave.pwm(20, 20, clocks, CLK).latch().check(tmp_path)
    assert (result.ok, notes(result)) == (True, ["partial_word"])
    assert f"follows {clocks} clock" in result.notes[0].text


def test_a_word_that_the_capture_cuts_is_not_noted(tmp_path):
    wave = Wave({CLK: 0, SIN: 0, LATCH: 0}).wait(10).pwm(20, 20, 5, CLK).latch()
    assert notes(wave.shift([1]).latch().check(tmp_path)) == []


def test_latches_without_any_clock_are_noted(tmp_path):
    assert notes(chain().latch().latch().check(tmp_path)) == ["no_clock"]


@pytest.mark.parametrize(("depth", "slot"), [(2, 20), (3, 20), (8, 20), (12, 20), (4, 200)])
def test_short_planes_are_not_dimming(tmp_path, depth, slot):
    result = chain(blank=1).greyscale([1, 2] * 8, depth, slot, frames=5).wait(MS).check(tmp_path)
    assert "dim" not in kinds(result)
    assert values(result, "greyscale", "depth") == [depth]
