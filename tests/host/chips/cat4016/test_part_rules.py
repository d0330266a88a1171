"""The checker judges a capture by the part that the user has. Times are in nanoseconds."""

import json

import pytest

from ledgen.check import assert_ok, check
from ledgen.rig import CAT4016Settings, Rig
from tests.host.judge.scopes import scope
from tests.host.judge.waves import (
    BLANK,
    CLK,
    LATCH,
    SIN,
    SOUT,
    US,
    Wave,
    chain,
    failures,
    notes,
    rule,
    values,
)


def rig(part, **keys):
    return Rig(cat4016=CAT4016Settings(part=part, **keys))


def write(words, half=200, width=200, before=800, **pins):
    return chain(**pins).shift(words, half, half, bits=8).latch(before, width)


def renamed(wave, folder, **names):
    text = wave.vcd()
    for pin, name in names.items():
        text = text.replace(f"cat4016_{pin} ", f"{name} ")
    (folder / "named.vcd").write_text(text, encoding="utf-8")
    return folder / "named.vcd"


HC595 = "clk_period clk_high clk_low sin_setup latch_width latch_low latch_hold sout_delay_max"
SINK = "clk_period clk_high clk_low sin_setup sin_hold latch_width latch_hold latch_setup"


@pytest.mark.parametrize(
    ("part", "supply", "names", "limits"),
    [
        ("74hc595", None, HC595, [200, 100, 100, 125, 100, 100, 94, 200]),
        ("74hc595", 3.3, HC595, [200, 100, 100, 125, 100, 100, 94, 200]),
        ("74hc595", 5, HC595, [40, 20, 20, 25, 20, 20, 19, 40]),
        ("74hc595", 6, HC595, [34.483, 17, 17, 21, 17, 17, 16, 34]),
        ("mbi5026", 5, f"{SINK} blank_width sout_delay", [40, 20, 20, 5, 10, 20, 5, 5, 200, 15]),
        (
            "tlc5916",
            3.3,
            f"{SINK} blank_width sout_delay sout_delay_max",
            [33.333, 20, 20, 3, 2, 20, 15, 15, 500, 12, 30],
        ),
    ],
)
def test_a_part_has_a_rule_for_each_figure_and_no_other(tmp_path, part, supply, names, limits):
    result = write([1, 2]).check(tmp_path, rig=rig(part, supply=supply))
    assert [each.name for each in result.rules] == names.split()
    assert [each.limit * 1e9 for each in result.rules] == pytest.approx(limits)
    assert result.ok


def test_what_suits_a_cat4016_is_too_quick_for_a_74hc595_until_it_has_five_volts(tmp_path):
    wave = write([0x55, 0xAA], half=40, width=40)
    assert wave.check(tmp_path).ok
    slow = wave.check(tmp_path, part="74HC595")
    assert failures(slow) == ["clk_period", "clk_high", "clk_low", "sin_setup", "latch_width"]
    assert "the 74HC595's times at 2 V, its slowest; give `supply`" in str(slow)
    quick = wave.check(tmp_path, rig=rig("74hc595", supply=5))
    assert quick.ok
    assert "times at 4.5 V, since it has none at 5 V" in str(quick)
    assert notes(wave.check(tmp_path, rig=rig("74hc595", supply=4.5))) == []


def test_an_odd_chain_is_found_in_the_capture_and_shows_shares_of_an_unknown_current(tmp_path):
    result = write([0x01, 0x80, 0x03]).check(tmp_path, part="74hc595")
    assert result.events[0].text == "latch 01 80 03: 4 LEDs lit"
    assert result.leds() == {"cat4016": (1, *[0] * 14, 1, 1, 1, *[0] * 6)}


def test_the_current_follows_the_parts_own_resistor(tmp_path):
    result = write([0x81]).check(tmp_path, rig=rig("tlc5916", rset=750))
    assert result.leds() == {"cat4016": (25, 0, 0, 0, 0, 0, 0, 25)}


def test_padding_is_no_partial_word_but_a_missing_bit_is(tmp_path):
    (tmp_path / "own.toml").write_text(
        'name = "Own"\nsource = "x"\nbits = 12\nlatch = "edge"\nsupply = [3, 5]\n'
        '[timing]\nclock = "5 MHz"'
    )
    for bits, noted in ((12, []), (16, []), (11, ["partial_word"])):
        wave = chain().shift([0x421], 200, 200, bits=bits).latch()
        result = wave.check(tmp_path, rig=rig(tmp_path / "own.toml"))
        assert notes(result) == noted
        assert noted or values(result, "latch", "words") == [[0x421]]


def test_an_edge_latch_may_idle_high_and_shows_no_bit_moving(tmp_path):
    wave = Wave({CLK: 0, SIN: 0, LATCH: 1}).wait(US)
    wave.shift([0x3C], 200, 200, bits=8).hold(LATCH, 0, 200).hold(LATCH, 1, US)
    wave.shift([0xFF], 200, 200, bits=8).wait(US)
    result = wave.check(tmp_path, rig=rig("74hc595", supply=2))
    assert (values(result, "latch", "words"), notes(result), result.ok) == ([[0x3C]], [], True)
    assert "transparent_latch" in notes(wave.check(tmp_path, part="tlc5916"))

    wave.hold(LATCH, 0, 99).hold(LATCH, 1, US)
    assert failures(wave.check(tmp_path, part="74hc595")) == ["latch_low"]


def test_tied_clocks_are_legal_and_lag_one_bit(tmp_path):
    wave = chain()
    for bit in "101100010":
        wave.hold(SIN, int(bit), 200).set(LATCH, 1).hold(CLK, 1, 200).set(CLK, 0).set(LATCH, 0)
    result = wave.wait(US).check(tmp_path, rig=rig("74hc595", supply=2))
    assert (result.ok, notes(result)) == (True, ["tied_clocks"])
    assert values(result, "latch", "words")[-1] == [0b10110001]


@pytest.mark.parametrize(("after_rise", "failed"), [(94, []), (93, ["latch_hold"])])
def test_a_latch_must_wait_for_the_last_clock(tmp_path, after_rise, failed):
    wave = write([1], before=after_rise - 200)
    assert failures(wave.check(tmp_path, part="74hc595")) == failed


@pytest.mark.parametrize(
    ("part", "keys", "shortest"),
    [("mbi5026", {}, 200), ("tlc5916", {"rset": 320}, 500), ("tlc5916", {"rset": 312.5}, 700)],
)
def test_a_pulse_on_oe_has_a_shortest_length(tmp_path, part, keys, shortest):
    def judged(low, high):
        wave = write([1, 2], blank=1).hold(BLANK, 0, low).hold(BLANK, 1, high).hold(BLANK, 0, US)
        result = wave.check(tmp_path, rig=rig(part, **keys))
        return failures(result), "brief_blank" in notes(result)

    assert judged(shortest, shortest) == ([], False)
    assert judged(shortest - 1, shortest) == (["blank_width"], False)
    assert judged(shortest, shortest - 1) == ([], True)


@pytest.mark.parametrize(("latch", "is_noted"), [("00010", True), ("00100", False)])
def test_the_way_into_the_tlc5916s_special_mode_is_noted(tmp_path, latch, is_noted):
    wave = chain(blank=1)
    for oe, le in zip("10111", latch, strict=True):
        wave.set(BLANK, int(oe)).hold(LATCH, int(le), US).hold(CLK, 1, US).hold(CLK, 0, US)
    assert ("special_mode" in notes(wave.check(tmp_path, part="tlc5916"))) == is_noted


def test_a_verdict_on_second_hand_limits_says_so_everywhere(tmp_path):
    wave = write([1], width=10)
    result = wave.check(tmp_path, part="tlc5916")
    assert "fail (second-hand)" in str(result)
    assert str(result).endswith("resting on second-hand limits")
    assert all(each["second_hand"] for each in json.loads(result.to_json())["rules"])
    result.write_html(tmp_path / "report.html")
    assert "second-hand" in (tmp_path / "report.html").read_text(encoding="utf-8")
    with pytest.raises(AssertionError, match=r"tlc5916 latch_width .* \(second-hand\)"):
        assert_ok(wave.save(tmp_path), part="tlc5916")
    assert "second-hand" not in str(wave.check(tmp_path, part="mbi5026"))


def test_people_see_the_parts_name_and_programs_the_chips(tmp_path):
    result = write([1]).check(tmp_path, part="74hc595")
    result.write_html(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for shown in (str(result), page):
        assert "74HC595" in shown
        assert "CAT4016" not in shown
    assert ">SRCLK<" in page
    assert rule(result, "latch_hold").description == "Last SRCLK to RCLK"
    as_json = json.loads(result.to_json())
    assert (as_json["parts"], as_json["rules"][0]["chip"]) == ({"cat4016": "74HC595"}, "cat4016")


@pytest.mark.parametrize(
    ("part", "names"),
    [
        ("74hc595", "SRCLK SER RCLK /OE QH'"),
        ("74hc595", "sh_cp ds st_cp oe_n qh’"),
        ("74hc595", "U1_SRCLK U1_SER U1_RCK U1_OE U1_QH'"),
        ("74hc595", "clk sin latch blank sout"),
        ("tlc5916", "CLK SDI LE nOE SDO"),
    ],
)
def test_channels_are_found_by_the_parts_pin_names(tmp_path, part, names):
    pins = dict(zip(("clk", "sin", "latch", "blank", "sout"), names.split(), strict=True))
    result = check(renamed(write([0x5A], blank=0, sout=0), tmp_path, **pins), part=part)
    channels = json.loads(result.to_json())["capture"]["channels"]
    assert channels == {f"cat4016_{pin}": f"top.{name}" for pin, name in pins.items()}


def test_qh_is_not_the_serial_output_and_a_pin_can_be_mapped_by_its_own_name(tmp_path):
    path = renamed(write([0x5A], sout=0), tmp_path, clk="D0", sin="SER", latch="RCLK", sout="QH")
    result = check(path, part="74hc595", channels={"SRCLK": "D0"})
    assert SOUT not in json.loads(result.to_json())["capture"]["channels"]
    assert values(result, "latch", "words") == [[0x5A]]


def test_a_scope_holds_the_pins_to_the_parts_levels_and_ratings(tmp_path):
    wave = write([0x55, 0x55])
    weak = scope(wave, tmp_path, high=3.6, rig=rig("mbi5026", supply=5))
    assert rule(weak, "sin_high_level").limit == 4
    assert rule(weak, "sin_high_level").description == "SDI high level (VIH)"
    assert "sin_high_level" in failures(weak)
    assert "clk_overshoot" in failures(
        scope(wave, tmp_path, high=5, rig=rig("74hc595", supply=3.3))
    )
    unrated = scope(wave, tmp_path, part="tlc5916")
    assert rule(unrated, "clk_high_level").second_hand
    assert not [each for each in unrated.rules if "shoot" in each.name]


def test_the_command_takes_a_part(tmp_path, run):
    path = write([0x55, 0xAA], width=40).save(tmp_path)
    assert run(f"check {path}")[0] == 0
    status, output = run(f"check {path} --part 74hc595")
    assert (status, "74HC595 Eight LEDs a chip" in output) == (1, True)
    status, output = run(f"check {path} --part 74hc959")
    assert (status, "did you mean '74hc595'" in output) == (2, True)


@pytest.mark.parametrize(
    ("name", "limit", "levels", "verdict"),
    [
        ("clk_undershoot", 0, {"low": 0}, "pass"),
        ("clk_undershoot", 0, {"low": -0.01}, "unresolved"),
        ("clk_undershoot", 0, {"low": -0.09}, "unresolved"),
        ("clk_undershoot", 0, {"low": -0.11}, "fail"),
        ("clk_overshoot", 3.3, {"high": 3.3}, "pass"),
        ("clk_overshoot", 3.3, {"high": 3.39}, "unresolved"),
        ("clk_overshoot", 3.3, {"high": 3.41}, "fail"),
    ],
)
def test_a_rating_on_a_rail_is_unresolved_within_the_scopes_error(
    tmp_path, name, limit, levels, verdict
):
    wave = write([0x55, 0x55], half=400, width=400)
    result = scope(wave, tmp_path, rig=rig("74hc595", supply=3.3), **levels)
    assert (rule(result, name).limit, rule(result, name).verdict) == (limit, verdict)
    assert result.verdict == verdict


@pytest.mark.parametrize(
    ("latch", "verdict"), [(3.55, "pass"), (3.45, "unresolved"), (3.3, "fail")]
)
def test_a_supply_that_suits_only_by_the_scopes_error_is_unresolved(tmp_path, latch, verdict):
    def from_another_rail(times, columns):
        columns[LATCH] *= latch / 5

    wave = write([0x55, 0x55], half=400, width=400)
    result = scope(wave, tmp_path, high=5, edit=from_another_rail, rig=rig("74hc595"))
    assert result.verdict == verdict
    assert verdict == "pass" or rule(result, "no_supply").verdict == verdict


def test_a_parts_own_pin_names_with_no_part_named_get_the_cure(tmp_path):
    path = renamed(write([0x55]), tmp_path, clk="SRCLK", sin="SER", latch="RCLK")
    with pytest.raises(ValueError, match="give its `part`"):
        check(path)


@pytest.mark.parametrize(
    ("part", "name", "setup", "verdict"),
    [
        ("cat4016", "sin_hold", 1000, "unresolved"),
        ("74hc595", "sin_setup", 1000, "unresolved"),
        ("74hc595", "sin_setup", 40, "fail"),
    ],
)
def test_data_in_the_clocks_own_sample_may_have_come_second(tmp_path, part, name, setup, verdict):
    wave = chain().shift([0x5555], 500, 500, setup).latch(width=500)
    assert rule(wave.check(tmp_path, rig=rig(part), sample_rate="25MHz"), name).verdict == verdict
