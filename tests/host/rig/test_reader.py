import re

import pytest

from ledgen.rig import (
    CAT4016Settings,
    CAT4026Settings,
    NCP5612Settings,
    NCP5623Settings,
    Rig,
    load_rig,
)
from ledgen_gateware.spec.features import Feature
from ledgen_platforms.ice40.clocking import choose_pll
from ledgen_platforms.ice40.pinout import locate_pins
from ledgen_platforms.loading import load_platform
from tests.manual import REFERENCE

TEXT = """\
# Prüfstand, 5 µs
board = "icesugar"
baud = 1_000_000
engines = ["cat4016", "ncp5623", "greyscale"]
[pins]
cat4016_clk = "pmod_2:1"
[cat4016]
chips = 2
rset = "1.5k"
[ncp5623]
address = 0x39
order = "bgr"
"""
RIG = Rig(
    board="icesugar",
    baud=1_000_000,
    engines=Feature.CAT4016 | Feature.NCP5623 | Feature.GREYSCALE,
    pins={"cat4016_clk": "pmod_2:1"},
    cat4016=CAT4016Settings(chips=2, rset=1500),
    ncp5623=NCP5623Settings(address=0x39, order="bgr"),
)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        path = tmp_path / "rig.toml"
        path.write_bytes(text.encode(encoding))
        return load_rig(path, **options)

    return read


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_a_file_reads_the_same_however_it_was_saved(read, encoding, newline):
    assert read(TEXT.replace("\n", newline), encoding) == RIG


def test_letter_case_does_not_matter(read):
    assert read(TEXT.upper()) == RIG


def test_no_file_an_empty_file_and_a_rig(read):
    assert load_rig(None) == read("") == Rig()
    assert load_rig(RIG) is RIG


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("rset", '"10k"', 10_000),
        ("rset", '"4K7"', 4_700),
        ("rset", '"1.1 k\u03a9"', 1_100),
        ("rset", '"1.1k\u2126"', 1_100),
        ("rset", '"750R"', 750),
        ("rset", '" 3 kOhm "', 3_000),
        ("clock", '"12.5 MHz"', 12_500_000),
        ("clock", '"4.1mhz"', 4_100_000),
        ("clock", "25e6", 25_000_000),
        ("chips", '"2"', 2),
        ("budget_ma", '"500 mA"', 500),
        ("budget_ma", '"1.5A"', 1_500),
    ],
)
def test_numbers_as_on_a_schematic(read, key, text, value):
    assert getattr(read(f"[cat4016]\n{key} = {text}").cat4016, key) == value


def test_the_circuit_is_described_with_or_without_units(read):
    rig = read("""
        ambient = "40 °C"
        ncp5612 = {supply = "3V8", led_vf = 3.2, theta_ja = "150 K/W"}
        cat4016 = {supply = 5, level_shifter = true, led_supply = "5 V", led_ohms = "47R"}
        ncp5623 = {led_vf = [2.0, "3.1V", "3100 mV"]}
        cat4026 = {rset = "4R7", string_vf = [96, "104 V"], oca_divider = ["1.2M", "10k"]}
    """)
    assert rig.ambient == 40
    assert rig.ncp5612 == NCP5612Settings(supply=3.8, led_vf=3.2, theta_ja=150)
    assert rig.cat4016 == CAT4016Settings(supply=5, level_shifter=True, led_supply=5, led_ohms=47)
    assert rig.ncp5623.led_vf == (2, 3.1, 3.1)
    assert rig.cat4026 == CAT4026Settings(rset=4.7, string_vf=[96, 104], oca_divider=[1.2e6, 1e4])
    assert hash(rig) != hash(Rig())
    assert rig.design.build_hash == Rig().design.build_hash


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bord = 'icestick'", "unknown key 'bord': did you mean 'board'?"),
        ("board = 'icebraker'", "did you mean 'icebreaker'?"),
        ("[cat4061]", "unknown key 'cat4061': did you mean"),
        ("[cat4016]\nchip = 2", "unknown [cat4016] key 'chip': did you mean 'chips'?"),
        ("[cat4016]\nzzz = 2", "chips, rset, clock"),
        ("[pins]\ncat4016_clock = 4", "did you mean 'cat4016_clk'?"),
        ("engines = ['grayscale']", "unknown engine 'grayscale': did you mean 'greyscale'?"),
        ("engines = 'cat4016'", "engines must be a list"),
        ("[cat4016]\nbaud = 115200", "baud is under [cat4016]: move it above the first table"),
        ("rbias = 10000", "rbias belongs under [ncp5612] or [ncp5623]"),
        ("[[cat4016]]", "cat4016 must be a table"),
        ("[cat4016]\nchips = 1\nChips = 2", "chips is given twice"),
        ("[cat4016]\nrset = '1,500'", 'cannot read rset = "1,500": write it like "4.7k"'),
        ("[cat4016]\nrset = '3 kHz'", "cannot read rset"),
        (f"[cat4016]\nrset = '{'9' * 400}'", "rset must be a number from 600 to 30000"),
        ("[cat4016]\nrset = 3k", "(at line 2, column 9) in 'rset = 3k'"),
        ("supply = 3.3", "supply belongs under [ncp5612] or [cat4016] or"),
        ("[cat4016]\nambient = 40", "ambient is under [cat4016]: move it above the first table"),
        ("ambient = '104 °F'", 'cannot read ambient = "104 °F": write it like "40 °C"'),
        ("ambient = 313", "ambient must be a number from -100 to 200 °C, not 313"),
        ("[ncp5612]\nsupply = 3800", "ncp5612.supply must be a number from 0.5 to 50 V"),
        ("[ncp5612]\nled_vf = [3.2, 3.2]", "ncp5612.led_vf must be a number from"),
        ("[ncp5623]\nled_vf = [2, 3]", "led_vf must be a list of [LED1, LED2, LED3], not [2, 3]"),
        ("[ncp5623]\nled_vf = [2, nan, 3]", "LED2 in ncp5623.led_vf must be a number from"),
        ("[ncp5623]\nlevel_shifter = 'no'", "level_shifter must be true or false"),
        ("[cat4016]\ntheta_ja = 0", "cat4016.theta_ja must be a number from 1 to 1000 °C/W"),
        ("[cat4016]\nled_supply = true", "cat4016.led_supply must be a number from"),
        ("[cat4016]\nled_ohms = -1", "cat4016.led_ohms must be a number from"),
        ("[cat4026]\nrset = 0", "cat4026.rset must be a number from 1 to 1000 ohms"),
        ("[cat4026]\nstring_vf = 100", "string_vf must be a list of [lowest, highest], not 100"),
        ("[cat4026]\nstring_vf = [104, 96]", "must give the lowest string first"),
        ("[cat4026]\noca_divider = ['1M', 0]", "Rb to ground in cat4026.oca_divider must be"),
        ("[cat4026]\noca_divider = ['1M', '1 V']", 'cannot read oca_divider = "1 V"'),
        ("[cat4016]\nclock = 25", "from 97657 to 25000000 Hz, not 25"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_is_named_with_its_file_and_cure(read, text, message):
    with pytest.raises(ValueError, match=f"rig.toml: .*{re.escape(message)}"):
        read(text)


def test_a_missing_file_is_bad_input(tmp_path):
    with pytest.raises(ValueError, match=r"cannot read the rig file .*absent\.toml"):
        load_rig(tmp_path / "absent.toml")


def test_a_board_override_comes_before_the_checks(read):
    text = "board = 'icesugar'\nbaud = '6M'"
    with pytest.raises(ValueError, match="cannot run at 6000000 baud"):
        read(text)
    assert read(text, board="icestick").design.baud == 6_000_000


def test_a_platform_file_is_found_beside_the_rig_and_not_run(read, tmp_path):
    (tmp_path / "Mine.py").write_text("raise SystemExit")
    rig = read("board = 'Mine.py:MyBoard'\nengines = ['ncp5612']\n[pins]\nncp5612_cntl = 4")
    assert rig.board == f"{tmp_path / 'Mine.py'}:MyBoard"
    assert rig.design.build_hash != Rig().design.build_hash


@pytest.mark.parametrize("page", ["rig.md", "boards.md", "circuit.md"])
def test_the_rig_files_in_the_docs_suit_their_boards(read, page):
    examples = re.findall(r"```toml\n(.*?)```", (REFERENCE / page).read_text("utf-8"), re.DOTALL)
    assert examples
    for example in examples:
        design = read(example).design
        platform = load_platform(design.board.platform)
        choose_pll(platform)
        assert locate_pins(design, platform).keys() == design.pins.keys()


def test_the_python_in_the_docs_makes_a_rig():
    (example,) = re.findall(
        r"```python\n(.*?)```", (REFERENCE / "rig.md").read_text("utf-8"), re.DOTALL
    )
    exec(example, names := {})
    assert names["rig"].cat4016.chips == 4
