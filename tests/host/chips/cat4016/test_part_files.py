"""Part files: the shipped figures, a user's own file, and the rig's `part` key."""

import codecs
import re

import pytest

from ledgen._chips.cat4016.part import load_part, shipped_parts
from ledgen.circuit import resistor
from ledgen.rig import CAT4016Settings, Rig, load_rig

OWN = """\
name = "Lamp12"
source = "Made up, at 25 °C"
bits = 12
latch = "edge"
supply = [3, 5.5]
columns = [3, 4.5]

[pins]
clk = ["CP", "SCK"]

[timing]
clock = ["4 MHz", "10 MHz"]
data_setup = "0.05 us"
latch_high = 300

[outputs]
rset_volts = "20 V"
max_current = "50 mA"
"""


def read(folder, text):
    (folder / "own.toml").write_text(text, encoding="utf-8")
    return load_part(str(folder / "own.toml"))


@pytest.mark.parametrize(
    ("name", "supply", "bits", "megahertz", "times"),
    [
        ("cat4016", 3.3, 16, 25, (20, 20, 4, 4, 20, None, 4, 800, 900, None, None, 8, 25)),
        ("74hc595", None, 8, 5, (100, 100, 125, 0, 100, 100, 94, *[None] * 5, 200)),
        ("74hc595", 4.4, 8, 5, (100, 100, 125, 0, 100, 100, 94, *[None] * 5, 200)),
        ("74hc595", 4.5, 8, 25, (20, 20, 25, 0, 20, 20, 19, *[None] * 5, 40)),
        ("74hc595", 6, 8, 29, (17, 17, 21, 0, 17, 17, 16, *[None] * 5, 34)),
        ("mbi5026", 5, 16, 25, (20, 20, 5, 10, 20, None, 5, 5, None, 200, None, 15, None)),
        ("tlc5916", 3.3, 8, 30, (20, 20, 3, 2, 20, None, 15, 15, None, 500, 700, 12, 30)),
    ],
)
def test_the_shipped_parts_have_their_datasheets_times(name, supply, bits, megahertz, times):
    part = load_part(name)
    assert (part.name, part.bits) == (name.upper(), bits)
    assert part.timing_at(supply) == (megahertz * 1e6, *times)


def test_four_parts_are_shipped():
    assert shipped_parts() == ["74hc595", "cat4016", "mbi5026", "tlc5916"]


@pytest.mark.parametrize(
    ("name", "supply", "volts"),
    [
        ("cat4016", 5, (1.5, 3.5)),
        ("mbi5026", 5, (1.5, 4)),
        ("tlc5916", 3, (0.9, 2.1)),
        ("74hc595", 2, (0.5, 1.5)),
        ("74hc595", 4.5, (1.35, 3.15)),
        ("74hc595", 5, (1.35, 3.5)),
        ("74hc595", 6, (1.8, 4.2)),
    ],
)
def test_thresholds_between_two_columns_are_the_cautious_ones(name, supply, volts):
    assert load_part(name).thresholds_at(supply) == pytest.approx(volts)


def test_a_users_own_part_has_only_the_figures_that_it_gives(tmp_path):
    part = read(tmp_path, OWN)
    assert (part.name, part.bits, part.edge_latch) == ("Lamp12", 12, True)
    assert (part.pins["clk"], part.pin("blank")) == (("CP", "SCK"), "BLANK")
    assert part.timing_at(5) == (10e6, None, None, 50, None, 300, *[None] * 8)
    assert part.thresholds_at(5) is None


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + OWN.encode(),
        OWN.encode("utf-16"),
        OWN.encode("utf-16-be"),
        OWN.encode("cp1252"),
        OWN.replace("\n", "\r\n").encode(),
        OWN.replace("latch_high", "Latch-High").replace("[timing]", "[TIMING]").encode(),
        OWN.replace('"edge"', '" Edge "').replace("MHz", "mhz").replace("12\n", '"12"\n').encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "saved.toml").write_bytes(saved)
    assert load_part(str(tmp_path / "saved.toml")) == read(tmp_path, OWN)


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ("bits = 12\n", "", "bits is missing"),
        ("bits = 12", "bits = 0", "bits must be a whole number from 2 to 32"),
        ("bits = 12", "bits = true", "bits must be a whole number"),
        ("bits = 12", "bits = 12\nBits = 8", "bits is given twice"),
        ('"Lamp12"', "595", "name must be text"),
        ('"Lamp12"', '"a\\u001b[2J"', "name must be text"),
        ('"edge"', '"rising"', "unknown latch 'rising': choose from edge, transparent"),
        ("[3, 5.5]", "5", "supply must be the lowest and the highest"),
        ("[3, 5.5]", "[5.5, 3]", "supply must list its figures from the lowest up"),
        ("[3, 4.5]", "[4, 4.5]", "columns must start at the lowest supply"),
        ("columns = [3, 4.5]\n", "", "timing.clock must be one figure, or one for each supply"),
        ('["4 MHz", "10 MHz"]', "25", "timing.clock must be a number from 100000 to"),
        ('clock = ["4 MHz", "10 MHz"]\n', "", "timing.clock is missing"),
        ("latch_high = 300", "latch_high = -1", "timing.latch_high must be a number from 0"),
        ("latch_high = 300", "latch_high = nan", "timing.latch_high must be a number from 0"),
        ("latch_high = 300", "latch_high = 3e-7", "timing.latch_high is 3e-07 ns"),
        ("latch_high = 300", 'latch_high = "3 V"', 'cannot read timing.latch_high = "3 V"'),
        ("latch_high = 300", "latch_high = 300 ns", "'latch_high = 300 ns'"),
        ("latch_high", "latch_hihg", "unknown [timing] key 'latch_hihg': did you mean"),
        ("latch_high", "max_volts", "max_volts belongs under [outputs]"),
        ("latch_high", "second_hand", "second_hand is under [timing]: move it above"),
        ("latch_high = 300", "sout_min = 9\nsout_max = 8", "sout_min is above timing.sout_max"),
        ('max_current = "50 mA"', "", "outputs.rset_volts needs outputs.max_current"),
        ('"50 mA"', "50\nheadroom = [0.6, 0.8]", "outputs.headroom must have a figure for each"),
        ('"50 mA"', "50\ntolerance = 6", "outputs.tolerance must be a number from 0 to 1, not 6"),
        ('"50 mA"', "50\n[levels]\nhigh = 2", "levels.high needs levels.low"),
        ("rset_volts = ", "rset_volts = 0 # ", "outputs.rset_volts must be a number from 0.01"),
        ('"SCK"', '"latch"', "pins.clk has 'latch', which is a name of the latch pin"),
        ("bits = 12", 'bits = 12\nsecond_hand = "timng"', "unknown second_hand 'timng'"),
        ("bits = 12", "bits = 12\nheat = 3", "heat must be a table"),
        ('"50 mA"', '50\n[special_mode]\nblank = "10"\nlatch = "1"', "special_mode.blank and"),
    ],
)
def test_a_bad_file_is_refused_by_its_name_and_key(tmp_path, good, bad, message):
    assert good in OWN
    with pytest.raises(ValueError, match=rf"own\.toml: .*{re.escape(message)}"):
        read(tmp_path, OWN.replace(good, bad))


def test_heat_may_be_written_with_its_units(tmp_path):
    heat = read(tmp_path, OWN + '\n[heat]\ntheta_ja = "60 °C/W"\nmax_junction = "150 °C"').heat
    assert (heat.theta_ja, heat.max_junction) == ((60,), 150)


def test_a_range_of_currents_with_no_e96_value_in_it(tmp_path):
    read(tmp_path, OWN.replace('"50 mA"', "47\nmin_current = 47"))
    rig = Rig(cat4016=CAT4016Settings(part=tmp_path / "own.toml"))
    with pytest.raises(ValueError, match="the Lamp12 takes no E96 value"):
        resistor("cat4016", 47, rig=rig)


def test_a_rig_finds_a_part_file_beside_itself_and_a_shipped_part_in_any_case(tmp_path):
    (tmp_path / "Own.toml").write_text(OWN, encoding="utf-8")
    for part, name in (("Own.toml", "Lamp12"), (" 74HC595", "74HC595")):
        (tmp_path / "rig.toml").write_text(f'[cat4016]\npart = "{part}"')
        assert load_rig(tmp_path / "rig.toml").cat4016.datasheet.name == name
    assert CAT4016Settings(part=tmp_path / "Own.toml").most_chips == 85


@pytest.mark.parametrize(
    ("keys", "milliamps"),
    [
        ({}, 20),
        ({"part": "mbi5026", "rset": 720}, 26.25),
        ({"part": "tlc5916", "rset": 750}, 25),
        ({"part": "tlc5916"}, None),
        ({"part": "74hc595", "supply": 3.3, "led_vf": 2, "led_ohms": 260}, 5),
        ({"part": "74hc595", "supply": 3.3}, None),
    ],
)
def test_the_current_is_the_parts_or_unknown(keys, milliamps):
    assert CAT4016Settings(**keys).milliamps == pytest.approx(milliamps)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"part": "74hc959"}, "unknown part '74hc959': did you mean '74hc595'"),
        ({"part": "absent.toml"}, "cannot read the part file absent.toml"),
        ({"part": 595}, "cat4016.part must be a name or a path"),
        ({"part": "74hc595", "chips": 129}, "chips must be a whole number from 1 to 128"),
        ({"part": "74hc595", "clock": 6e6}, "clock must be a number from 97657 to 5000000 Hz"),
        ({"part": "74hc595", "rset": 330}, "the 74HC595 takes no cat4016.rset"),
        ({"part": "mbi5026", "rset": 200}, "rset must be a number from 210 to 3780 ohms"),
        ({"part": "tlc5916", "budget_ma": 50}, "needs the TLC5916's current: give rset"),
        ({"part": "74hc595", "budget_ma": 50}, "give supply, led_vf and led_ohms"),
    ],
)
def test_the_rig_is_held_to_its_part(keys, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        CAT4016Settings(**keys)
