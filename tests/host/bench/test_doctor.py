"""Each wiring mistake is made on the virtual board, and the doctor must name it."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from ledgen.rig import Rig
from ledgen_gateware.spec.features import REVISION_0_FEATURES


def miswired(bench, **mistakes):
    bench.connect()
    bench.rewire(**mistakes)


def test_a_good_rig_passes_and_nothing_lights(bench, run):
    bench.connect()
    status, shown = run("doctor")
    assert status == 0
    for part in ("no errors in 100", "matches the rig", "length is 1", "intact at 25 MHz", "0x38"):
        assert part in shown

    trace = bench.trace()
    still = ("ncp5612_cntl", "cat4016_latch", "cat4016_blank", "cat4026_pwm", "cat4026_anlg")
    assert [trace.edges(pin) for pin in still] == [[]] * 5
    assert {len(frame.data) for frame in bench.check().i2c_frames} == {0}


def test_it_leaves_lit_chips_and_their_settings_alone(bench, run):
    board = bench.connect()
    board.cat4016.write([0x1234])
    run("doctor")
    assert run("cat4016 --set 0")[1].startswith("0x1235")
    assert run("ncp5623 --step 3")[0] == 0
    assert [words for _, words in bench.trace().latches(1)] == [[0x1234], [0x1235]]


@pytest.mark.parametrize(
    ("mistakes", "advice"),
    [
        ({"cat4016_chips": 3}, "length is 3, not 1"),
        ({"cat4016_chips": 64}, "put chips = 64"),
        ({"sout_shorted": True}, "SOUT stays low"),
        ({"cat4016_max_clock_hz": 9e6}, "put clock = 8333334"),
        ({"cat4016_max_clock_hz": 500e3}, "SOUT is garbled even at 1 MHz"),
        ({"ncp5623_address": 0x39}, "put address = 0x39"),
        ({"ncp5623_address": None}, "the chip has no power"),
        ({"scl_sda_swapped": True}, "SCL and SDA are swapped"),
        ({"scl_shorted": True}, "SCL is stuck low: it is shorted to ground"),
        ({"sda_shorted": True}, "SDA is stuck low: it is shorted to ground"),
        ({"oca_shorted": True}, "FLT-OCA is low: its wire is shorted to ground"),
        ({"sca_shorted": True}, "FLT-SCA is low: its wire is shorted to ground"),
    ],
)
def test_a_mistake_is_named(bench, run, mistakes, advice):
    miswired(bench, **mistakes)
    status, shown = run("doctor")
    assert (status, shown.count("FAILED")) == (1, 1)
    assert advice in shown


def test_a_bus_that_works_only_at_100_khz(bench, run):
    board = bench.connect().transport
    good = board.wiring
    probes = iter([good, good, replace(good, ncp5623_address=None)])

    def write(data):
        if b"\x12" in data[5:-5]:  # a probe: the other address, then 100 kHz, then 400 kHz
            board.wiring = next(probes)
        board.write(data)

    line = SimpleNamespace(write=write, read=board.read, now=board.now, sleep=board.sleep)
    status, shown = run("doctor --chip ncp5623", line)
    assert status == 1
    assert "fit pull-ups" in shown


def test_what_cannot_be_checked_is_said_and_is_no_failure(bench, run):
    miswired(bench, sout_unwired=True, ncp5623_address=None)
    status, shown = run("doctor --chip CAT4016")
    assert status == 0
    assert "not checked cat4016 SOUT stays high, so it is not wired and ledgen could not" in shown

    bench.second_host().cat4016.show([0] * 16)
    assert "it is showing greyscale" in run("doctor --chip cat4016")[1]
    with bench.second_host().timeline(loop=1) as t:
        t.at(0).cat4016.write([1])
    assert "a timeline is playing on it" in run("doctor --chip cat4016")[1]


def test_a_lossy_line_gives_its_error_rate(bench, run):
    board = bench.connect().transport
    writes = iter(range(10_000))

    def write(data):
        board.write(data if next(writes) % 10 != 9 else data[:-2] + data[-1:])

    line = SimpleNamespace(write=write, read=board.read, now=board.now, sleep=board.sleep)
    status, shown = run("doctor --chip ncp5612", line)
    assert status == 1
    assert "10 of 100 exchanges were lost" in shown


@pytest.mark.parametrize(
    ("rig", "difference"),
    [("[pins]\nsync = 21", "set of pins"), ('engines = ["ncp5612"]', "other engines")],
)
def test_a_bitstream_built_for_another_rig(bench, run, tmp_path, monkeypatch, rig, difference):
    bench.connect()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.toml").write_text(rig)
    status, shown = run("doctor --chip ncp5612 --rig other.toml")
    assert status == 1
    assert difference in shown


def test_a_bitstream_from_another_release_still_matches(bench, run, monkeypatch):
    bench.connect()
    monkeypatch.setattr("ledgen_platforms.design.Design._sources", lambda self: [b"later"])
    status, shown = run("doctor --chip ncp5612")
    assert status == 0
    assert "another version of ledgen built it" in shown


def test_the_hash_of_the_first_default_rig_never_changes():
    """Flashed boards carry it. The default engines have grown since."""
    assert Rig(engines=REVISION_0_FEATURES).design.build_hash >> 32 == 0xF8EEABD3


def test_an_armed_watchdog_still_finds_the_chip_after_a_check_with_the_wrong_rig(bench, run):
    board = bench.connect("[ncp5623]\naddress = 0x39")
    board.ncp5623.set_step(20)
    board.set_watchdog(0.03)
    assert "put address = 0x39" in run("doctor --chip ncp5623")[1]
    board.transport.sleep(0.035)
    written = [frame for frame in bench.check().i2c_frames if frame.data]
    assert (written[-1].address, written[-1].data) == (0x39, [0x00])
