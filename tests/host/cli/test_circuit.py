import io
import json

import pytest

import ledgen

HOT = "[cat4016]\nsupply = 3.3\nrset = 600\nled_supply = 5\nled_vf = 2\ntheta_ja = 60\n"


@pytest.fixture
def rig(tmp_path):
    (tmp_path / "rig.toml").write_text(HOT)
    return tmp_path / "rig.toml"


def test_with_no_rig_it_asks_for_the_keys(run):
    status, shown = run("circuit")
    assert status == 0
    assert "give supply and led_vf under [ncp5612]" in shown
    assert "gives no ambient, so it is taken as 25 °C" in shown


def test_a_failure_shows_its_limit_margin_table_and_cures(run, rig):
    status, shown = run(f"circuit --rig {rig}")
    assert status == 1
    assert "dissipation 5.28 W ≤ 2.08 W -3.2 W fail Table 1" in shown
    assert "To cure dissipation and junction, do one of these: feed the LEDs from 3.1 V" in shown
    assert max(map(len, str(ledgen.circuit.review(rig)).splitlines())) <= 80


def test_each_cure_in_the_text_can_be_pasted_into_the_rig_file(run, rig):
    cures = str(ledgen.circuit.review(rig)).split("these:\n")[1].split("\n\n")[0].splitlines()
    assert len(cures) == 4
    for line in (cure.split("   ")[-1].strip() for cure in cures):
        kept = [each for each in HOT.splitlines() if each.split()[0] != line.split()[0]]
        rig.write_text("\n".join([*kept, line]))
        assert run(f"circuit --rig {rig}")[0] == 0


def test_it_says_so_if_no_single_change_would_do(run, rig):
    rig.write_text("[cat4016]\nled_supply = 3.3\nled_vf = 6\nled_ohms = '10k'")
    status, shown = run(f"circuit --rig {rig}")
    assert status == 1
    assert "No single change cures headroom." in shown


def test_a_review_prints_in_a_windows_code_page(rig, monkeypatch):
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert "put 17.4 ohm in series" in str(ledgen.circuit.review(rig))


def test_json(run, rig):
    status, shown = run(f"circuit --json --rig {rig}")
    document = json.loads(shown)
    assert (status, document["ok"]) == (1, False)
    figures = {(figure["chip"], figure["name"]): figure for figure in document["figures"]}
    junction = figures["cat4016", "junction"]
    fields = [junction[key] for key in ("value", "unit", "limit", "margin", "verdict")]
    assert fields == [341.8, "°C", 150, -191.8, "fail"]
    assert (junction["cures"][0]["key"], junction["cures"][0]["value"]) == ("led_supply", 3.1)
    unknown = figures["cat4026", "current"]
    assert [unknown[key] for key in ("value", "verdict", "missing")] == [
        None,
        "not checked",
        ["rset"],
    ]


def test_a_current_gives_its_resistor_and_the_review_with_it(run, rig):
    status, shown = run(f"circuit --rig {rig} --current CAT4016=25mA --current cat4026=0.1A")
    assert status == 0
    assert "fit 2.43 kΩ (rset = 2430), which gives 24.7 mA" in shown
    assert "fit 10 Ω (rset = 10)" in shown
    assert "NCP" not in shown
    assert run(f"circuit --rig {rig} --current cat4016=90")[0] == 1
    chosen = json.loads(run("circuit --json --current cat4016=25")[1])["figures"][0]
    assert (chosen["name"], chosen["value"]) == ("rset", 2430)


def test_a_part_is_named_and_second_hand_figures_are_marked(run, rig):
    rig.write_text(HOT + 'part = "tlc5916"')
    _, shown = run(f"circuit --rig {rig}")
    assert "TLC5916" in shown
    assert "CAT4016" not in shown
    assert "2.31 V 0.99 V pass*" in shown
    assert "rests on second-hand figures" in shown


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--current 25mA", "is not CHIP=MA"),
        ("--current cat4016=25V", 'write it like "6 mA"'),
        ("--current cat4016=1A", "from 2 to 100 mA"),
        ("--current cat4016=5 --current Cat4016=6", "two currents"),
    ],
)
def test_bad_input(run, arguments, message):
    status, shown = run(f"circuit {arguments}")
    assert status == 2
    assert message in shown
