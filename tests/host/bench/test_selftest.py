from itertools import combinations

import pytest

import ledgen
from ledgen import _chips
from ledgen._bench.finding import Grade
from ledgen._bench.selftest.run import SelfTest
from ledgen._bench.selftest.shorts import find_shorts
from ledgen.board import connection_of
from ledgen_gateware.spec.features import CHIPS
from tests.host.bench.sweep.planted import is_dark, plant
from tests.host.rigs import SMALL_RIG

OUTPUTS = [
    *("ncp5612_cntl", "cat4016_clk", "cat4016_sin", "cat4016_latch", "cat4016_blank"),
    *("ncp5623_scl", "ncp5623_sda", "cat4026_pwm", "cat4026_anlg", "sync"),
]
PAIRS = [
    ("ncp5612_cntl", "cat4016_clk"),
    ("cat4016_latch", "cat4016_blank"),
    ("ncp5623_scl", "ncp5623_sda"),
    ("cat4026_pwm", "cat4026_anlg"),
    ("cat4026_anlg", "cat4026_flt_oca_n"),
    ("sync", "cat4016_blank"),
]


def self_test(board):
    return SelfTest(connection_of(board), _chips.benches())


def slow_but_for(cases, *quick):
    return [pytest.param(case, marks=() if case in quick else pytest.mark.verify) for case in cases]


def faults(bench, **shorts):
    board = bench.connect()
    bench.rewire(**shorts)
    findings = find_shorts(connection_of(board), CHIPS).findings
    return [text for grade, text in findings if grade is Grade.FAILED]


def test_a_good_board_passes_legally_at_the_stated_currents_and_ends_dark(bench, run, tmp_path):
    board = plant(bench, {})
    board.cat4016.set_brightness(0.5)
    board.cat4026.set_pwm(0.2, 1000)
    board.cat4026.set_analog(0.25)
    status, shown = run(f"selftest --out {tmp_path}/report.html")
    assert status == 0, shown
    assert shown.startswith(
        "This test lights the LEDs, one chip at a time: NCP5612 both LEDs at 1 mA"
    )
    assert shown.count("its pads show what was commanded") == shown.count("breaks none") == 4
    assert "all 10 outputs go low and high" in shown
    assert is_dark(board)

    later = bench.second_host()
    backlight = later.cat4026.state()
    assert (later.cat4016.state().brightness, backlight.frequency) == (0.5, 1000)
    assert backlight.analog == 0.25

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(f'id="{name}"' in page for name in ("pins", "ncp5612", "cat4016", "cat4026"))
    assert f"build {board.identity.build_hash:016x}" in page
    assert str(tmp_path) not in page
    bench.check()


@pytest.mark.parametrize("pin", slow_but_for(OUTPUTS, "cat4016_blank", "sync"))
def test_a_short_to_ground_is_named(bench, pin):
    (text,) = faults(bench, shorted_to_ground=(pin,))
    assert text.startswith(f"{pin} is shorted to ground")


@pytest.mark.parametrize("pin", slow_but_for(OUTPUTS, "cat4016_blank", "sync"))
def test_a_short_to_the_supply_is_named(bench, pin):
    assert faults(bench, shorted_to_supply=(pin,)) == [
        f"{pin} is shorted to the supply: it stays high"
    ]


@pytest.mark.parametrize("pair", slow_but_for(PAIRS, *PAIRS[:2]))
def test_a_short_to_a_neighbour_is_named(bench, pair):
    (text,) = faults(bench, shorted_together=pair)
    assert text.startswith(f"{pair[0]} and {pair[1]} are shorted together")


@pytest.mark.verify
@pytest.mark.parametrize("pair", list(combinations(OUTPUTS, 2)), ids="-".join)
def test_a_short_between_any_two_outputs_names_both_and_no_other(bench, pair):
    found = " ".join(faults(bench, shorted_together=pair))
    assert {pin for pin in OUTPUTS if pin in found} == set(pair)


def test_a_chip_with_a_short_is_not_lit_and_the_report_is_still_written(bench, run, tmp_path):
    bench.connect()
    bench.rewire(shorted_to_supply=("cat4016_sin",))
    status, shown = run(f"selftest --chip cat4016 --chip ncp5612 --out {tmp_path}/report.html")
    assert status == 1
    assert "FAILED pins cat4016_sin is shorted to the supply" in shown
    assert "not checked cat4016 it was not lit" in shown
    assert "ok ncp5612 its pads show" in shown
    assert "shorted to the supply" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_chip_that_is_not_fitted_can_be_left_out(bench, run, tmp_path):
    bench.connect("[cat4016]\nchips = 3\nbudget_ma = 0.5")
    bench.rewire(ncp5623_address=None)
    rig = f"--rig {tmp_path}/rig.toml --out {tmp_path}/report.html"
    status, shown = run(f"selftest --chip ncp5623 {rig}")
    assert status == 1
    assert "name the other chips with --chip" in shown

    status, shown = run(f"selftest --chip CAT4016 {rig}")
    assert status == 0, shown
    assert "at a mean of 500 µA" in shown
    assert "ncp5623" not in shown.lower()


def test_a_script_gets_each_finding_as_it_is_made_and_then_the_report(bench, tmp_path):
    board, seen = bench.connect(), []
    result = board.selftest(["ncp5612"], progress=seen.append)
    board.close()
    assert result.ok
    assert list(result.findings) == seen
    assert {"link", "bitstream", "pins", "ncp5612"} <= {each.subject for each in seen}
    assert str(result).splitlines()[-1].startswith("PASS: ")
    result.write_html(tmp_path / "report.html")
    assert "both LEDs at 1 mA" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ({"chips": "ncp5612"}, "a list of names"),
        ({"chips": []}, "a list of names"),
        ({"chips": ["cat4061"]}, "did you mean"),
        ({"progress": True}, "must be a function"),
    ],
)
def test_bad_arguments_leave_the_board_alone(bench, arguments, error):
    board = bench.connect()
    board.ncp5612.set_pulses(7)
    with pytest.raises(ValueError, match=error):
        board.selftest(**arguments)
    assert board.ncp5612.state().pulses == 7


def test_a_fault_response_is_not_taken_for_a_short(bench):
    board = bench.connect()
    board.cat4026.on_fault(sca="off")
    board.transport.set_faults(sca=True)
    result = board.selftest(["CAT4026", "ncp5612"])
    (text,) = [each.text for each in result.findings if each.grade == "FAILED"]
    assert text.startswith("a fault response holds its pins")


def test_a_pwm_lock_is_lifted_for_the_test_and_put_back(bench):
    board = bench.connect()
    board.cat4026.set_pwm(0.9)
    board.cat4026.lock(1, rate=500, delay=0.0001, edge="falling")
    virtual, sleep = board.transport, board.transport.sleep

    def sleep_with_vsync(seconds):
        halves, rest = divmod(seconds, 0.001)
        for _ in range(int(halves)):
            virtual.set_trigger(not virtual.levels["trigger"])
            sleep(0.001)
        sleep(rest)

    virtual.sleep = sleep_with_vsync
    result = bench.second_host().selftest(["cat4026"])
    assert result.ok, str(result)
    state = board.cat4026.state()
    assert (state.duty, state.frequency) == (0, 500)
    assert (state.lock.periods, state.lock.delay, state.lock.edge) == (1, 0.0001, "falling")


@pytest.mark.parametrize(
    ("rig", "chip", "short"),
    [
        ("", "cat4026", {"shorted_to_supply": ("cat4026_pwm",)}),
        ("", "cat4026", {"shorted_together": ("cat4026_pwm", "cat4026_anlg")}),
        ("", "ncp5612", {"shorted_to_supply": ("ncp5612_cntl",)}),
        ("", "cat4026", {"shorted_to_supply": ("cat4026_pwm",), "series_ohms": 33}),
        (SMALL_RIG, "cat4016", {"shorted_to_ground": ("cat4016_blank",)}),
    ],
)
def test_a_short_that_can_hold_leds_on_says_to_cut_their_supply(bench, rig, chip, short):
    board = bench.connect(rig)
    bench.rewire(**short)
    result = board.selftest([chip])
    (finding,) = [each for each in result.findings if each.subject == chip]
    assert finding.grade == "FAILED"
    assert finding.text.endswith("cut the LEDs' supply")


def test_a_failed_circuit_does_not_hide_such_a_short(bench):
    board = bench.connect("[cat4026]\nsupply = 12")
    bench.rewire(shorted_to_supply=("cat4026_pwm",))
    assert board.selftest(["cat4026"]).findings[-1].text.endswith("cut the LEDs' supply")


def test_ctrl_c_leaves_all_dark(bench, monkeypatch):
    board = plant(bench, {})
    sleep = connection_of(board).sleep

    def interrupt_once_lit(seconds):
        sleep(seconds)
        if board.transport.chips.ncp5612_pulses:
            raise KeyboardInterrupt

    monkeypatch.setattr(connection_of(board), "sleep", interrupt_once_lit)
    with pytest.raises(KeyboardInterrupt):
        board.selftest()
    assert is_dark(board)


def test_a_report_that_cannot_be_written_is_refused_before_anything_is_lit(run, tmp_path):
    status, shown = run(f"selftest --port sim --out {tmp_path}/missing/report.html")
    assert status == 2
    assert "lights" not in shown


@pytest.mark.parametrize(
    ("chips", "stuck", "expected"),
    [
        (1, (), "its pads show what was commanded"),
        (16, (), "the recorder was full"),
        (1, ("cat4016_latch",), "cat4016_latch never moved"),
    ],
)
def test_a_shallow_recorder_and_no_patterns(bench, chips, stuck, expected):
    board = bench.connect(f"{SMALL_RIG}[cat4016]\nchips = {chips}")
    bench.rewire(shorted_to_ground=stuck)
    result = board.selftest()
    assert result.ok == (not stuck)
    assert expected in str(result)


@pytest.mark.verify
def test_each_chip_fits_the_smallest_recorder(bench):
    test = self_test(bench.connect())
    test.run()
    for capture, _ in test.evidence.chip_captures:
        instants = {time for signal in capture.signals.values() for time in signal.times.tolist()}
        assert 5 < len(instants) < 240


def test_dimming_that_fills_a_shallow_recorder_does_not_hide_the_light(bench, monkeypatch):
    test = self_test(bench.connect(SMALL_RIG))
    monkeypatch.setattr(type(test.exercises[0]), "seconds", 0.016)  # as with a USB bridge's latency
    assert "show what was commanded:" in str(test.run())
    assert test.evidence.chip_captures[0][0].overflowed


def test_a_chip_that_the_bitstream_lacks_is_refused(bench):
    with pytest.raises(ledgen.FeatureError, match="without ncp5612"):
        bench.connect(SMALL_RIG).selftest(["ncp5612"])
