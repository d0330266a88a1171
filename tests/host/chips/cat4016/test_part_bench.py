"""The doctor, the self-test, sweeps and the commands follow the part."""

import re

import pytest

from ledgen import _chips
from ledgen._bench.sweep.catalogue import Catalogue
from ledgen._chips.cat4016.sweeps import sweeps
from ledgen.check import Verdict
from ledgen.margin import sweep
from ledgen.rig import CAT4016Settings, Rig
from tests.manual import GUIDE, README, blocks

HC595 = '[cat4016]\npart = "74hc595"\n'


def rig_of(part, **keys):
    return Rig(cat4016=CAT4016Settings(part=part, **keys))


@pytest.mark.parametrize(
    ("part", "keys", "lit"),
    [
        ("74hc595", "chips = 3", "for 2.84 % of the time"),
        ("mbi5026", "rset = 720\nsupply = 5\nlevel_shifter = true", "(26.2 mA for 3.8 % of"),
        ("tlc5916", "rset = 160\nbudget_ma = 1", "(117 mA for 0.84 % of"),
    ],
)
def test_the_self_test_passes_each_part_by_its_name(bench, part, keys, lit):
    board = bench.connect(f'[cat4016]\npart = "{part}"\n{keys}')
    result = board.selftest(["cat4016"])
    texts = [each.text for each in result.findings if each.subject == part]
    assert result.ok, result.findings
    assert [text for text in texts if text.startswith("its pads show") and lit in text], texts
    assert ("second-hand" in texts[-1]) == (part == "tlc5916")
    assert "CAT4016" not in result.to_html()
    bench.check()


def test_the_self_test_lights_nothing_if_the_shortest_pulse_is_over_the_budget(bench):
    board = bench.connect('[cat4016]\npart = "tlc5916"\nrset = 160\nbudget_ma = 0.5')
    assert "draws a mean of 820 µA: raise budget_ma" in str(board.selftest(["cat4016"]).findings[0])
    assert max(word for _, [word] in bench.trace().latches(1, 8)) == 0


def test_the_doctor_tells_a_chain_of_another_part_from_a_garbled_one(bench, run):
    bench.connect(HC595)
    status, shown = run("doctor --chip cat4016")
    assert status == 1
    assert "the chain has 8 bits, and a CAT4016 has 16" in shown


def test_the_tutorials_first_bench_works_as_written(bench, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [rig] = [block for block in blocks(GUIDE / "wiring.md", "toml") if "74hc595" in block]
    [lines] = [block for block in blocks(GUIDE / "tutorial.md", "sh") if "0x55" in block]
    bench.connect(rig)
    shown = [run(line.removeprefix("ledgen ")) for line in lines.splitlines()]
    assert [status for status, _ in shown] == [0, 0, 0], shown
    assert shown[1][1] == "74HC595: 0x55; 3.94 mA a channel at 100 %"
    assert "74HC595 clk_period" in shown[2][1]
    assert "74hc595 0x00; blanked" in run("status --rig rig.toml")[1]


def test_the_manuals_own_part_is_driven_and_judged(bench, tmp_path):
    [text] = blocks(README.parent / "docs/reference/parts.md", "toml")
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    bench.connect('[cat4016]\npart = "mine.toml"\nrset = "1k"').cat4016.write([0x03])
    assert bench.check().leds()["cat4016"] == (20, 20, 0, 0, 0, 0, 0, 0)


CLOCKS = ["clk_period", "clk_high", "clk_low"]


@pytest.mark.parametrize(
    ("part", "supply", "swept"),
    [
        ("74hc595", 3.3, [*CLOCKS, "sin_setup", "latch_width", "latch_low", "latch_hold"]),
        ("74hc595", 5, [*CLOCKS, "sin_setup", "latch_width", "latch_low"]),
        ("74hc595", 6, ["clk_period", "sin_setup"]),
        ("mbi5026", 5, [*CLOCKS, "latch_width"]),
        ("tlc5916", 3.3, [*CLOCKS, "latch_width"]),
    ],
)
def test_each_rule_is_swept_alone_or_refused_with_its_reason(part, supply, swept):
    rig = rig_of(part, supply=supply)
    decoders, catalogue = _chips.decoders(rig), Catalogue([sweeps(rig)])
    assert list(catalogue.intervals) == swept
    for limit in decoders[1].limits:
        if limit.name not in swept:
            with pytest.raises(ValueError, match=f"{limit.name} cannot be swept: "):
                catalogue.interval_called(limit.name)

    for name, interval in catalogue.intervals.items():
        at_limit = -(-interval.limit.time // 20_000)
        for cycles in (interval.safe, at_limit, interval.harsh):
            rules = {each.name: each for each in interval.draw(cycles).rules(decoders)}
            assert rules[name].worst == pytest.approx(cycles * 20e-9)
            broken = {each for each in rules if rules[each].verdict is Verdict.FAIL} - {name}
            assert not broken or (name == "clk_period" and cycles <= max(at_limit - 1, 2)), name


@pytest.mark.parametrize(
    ("rule", "limit"),
    [
        ("clk_period", 200e-9),
        ("sin_setup", 125e-9),
        ("latch_width", 100e-9),
        ("latch_low", 100e-9),
        ("latch_hold", 94e-9),
    ],
)
def test_a_sweep_finds_the_limit_of_an_odd_chain_of_74hc595s(bench, rule, limit):
    board = bench.connect(f"{HC595}chips = 3")
    bench.rewire(limits={rule: 70e-9})

    def ends_lit():
        return board.transport.chips.cat4016_words == (0x81, 0, 0)

    works = ends_lit if rule.startswith("latch") else None
    result = sweep(board, rule, values=[80e-9, 60e-9], works=works, repeats=1)
    assert (result.limit, result.fails_at, result.datasheet) == (80e-9, 60e-9, limit)
    assert re.match(f"74HC595 {rule}", str(result))


def test_a_sweep_says_that_its_limit_is_second_hand(bench):
    board = bench.connect('[cat4016]\npart = "tlc5916"')
    assert "second-hand" in str(sweep(board, "clk_high", values=[40e-9], repeats=1))


SLOW = """name = "ZX12"
source = "made up"
bits = 12
latch = "edge"
supply = [3, 5]
[timing]
clock = "1 MHz"
"""


@pytest.mark.parametrize(
    ("times", "delay"),
    [
        ("sout_min = 90", 100e-9),
        ("sout_min = 90\nsout_max = 610", 600e-9),
        ("sout_max = 1000", 1e-6),
    ],
)
def test_the_virtual_chips_sout_keeps_the_parts_own_limits(bench, run, tmp_path, times, delay):
    (tmp_path / "slow.toml").write_text(SLOW + times)
    bench.connect('[cat4016]\npart = "slow.toml"\nchips = 3')
    status, shown = run(f"doctor --chip cat4016 --rig {tmp_path / 'rig.toml'}")
    assert (status, "4096 bits came back intact" in shown) == (0, True), shown
    delays = {each.worst for each in bench.check().rules if each.name.startswith("sout_delay")}
    assert delays == {delay}


def test_the_doctor_passes_a_slow_part_whose_sout_the_wires_delay_further(bench, run, tmp_path):
    (tmp_path / "slow.toml").write_text(SLOW + "sout_max = 980")
    bench.connect('[cat4016]\npart = "slow.toml"')
    bench.rewire(sout_seconds=1040e-9)
    status, shown = run(f"doctor --chip cat4016 --rig {tmp_path / 'rig.toml'}")
    assert (status, "SOUT is too late to be read at full speed" in shown) == (0, True), shown


def test_a_chip_can_be_chosen_by_the_name_of_the_rigs_part(bench, run, tmp_path):
    board = bench.connect(HC595)
    subjects = {each.subject for each in board.selftest(["74HC595"]).findings}
    assert subjects == {"link", "bitstream", "pins", "74hc595"}
    rig = f"--rig {tmp_path / 'rig.toml'}"
    assert "74hc595 the chain's length is 1" in run(f"doctor --chip 74hc595 {rig}")[1]
    status, shown = run(f"doctor --chip tlc5916 {rig}")
    assert (status, "unknown chip 'tlc5916'" in shown) == (2, True)
