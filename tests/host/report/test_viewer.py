"""What the viewer is given. tests/verify/browser has what it makes of that."""

import numpy as np
import pytest

from ledgen.check import check
from tests.host.judge.waves import (
    CLK,
    CNTL,
    MS,
    PWM,
    SIN,
    US,
    all_chips,
    backlight,
    bus,
    chain,
    one_wire,
    window,
)
from tests.host.report.scene import pin_of, scene_of, texts_of

PS_PER_NS = 1000
LEFT_OUT = 3


@pytest.fixture
def small_reports(monkeypatch):
    monkeypatch.setattr("ledgen._report.viewer.embed.MOST_BYTES", 40_000)


def fields(wave, pin, folder):
    track = pin_of(scene_of(wave.check(folder), folder), pin)["fields"]
    spans = zip(track["starts"] // PS_PER_NS, track["ends"] // PS_PER_NS, strict=True)
    return texts_of(track), list(spans)


def test_a_capture_that_fits_keeps_every_edge(tmp_path):
    wave = one_wire().frame(3).wait(5000 * MS).frame(7, low=1001)
    scene = scene_of(wave.check(tmp_path), tmp_path)
    logic = pin_of(scene, "cntl")["logic"]
    shown = list(zip(logic["times"], logic["levels"], strict=True))
    assert shown == [(time * PS_PER_NS, level) for time, _, level in wave.changes]
    assert scene["remark"] is None


def test_bytes_and_acknowledges_lie_over_their_bits(tmp_path):
    wave = bus().write(0xAF).start().byte(0x71, ack=False).stop()
    texts, spans = fields(wave, "sda", tmp_path)
    assert texts == ["0x38 write", "ACK", "0xAF", "ACK", "0x38 read", "NACK"]
    assert spans[:3] == [(10_600, 30_600), (30_600, 33_100), (33_100, 53_100)]


def test_a_byte_that_the_capture_cuts_has_no_acknowledge(tmp_path):
    texts, _ = fields(window(bus().write(0xAF), 0, 53_200), "sda", tmp_path)
    assert texts == ["0x38 write", "ACK", "0xAF"]


def test_words_are_counted_back_from_the_latch(tmp_path):
    wave = chain().pwm(20, 20, 3, CLK).shift([0x0201, 0xA59C]).latch()
    wave.set(SIN, "x").wait(20).pwm(20, 20, 16, CLK).latch()
    texts, spans = fields(wave, "sin", tmp_path)
    assert texts == ["0xA59C", "0x0201", "????"]
    assert spans[:2] == [(1120, 1760), (1760, 2400)]


def test_pulses_are_numbered_within_their_frame(tmp_path):
    wave = one_wire().frame(3).hold(CNTL, 0, 2 * MS).wake().frame(2).hold(CNTL, 0, 2 * MS)
    assert fields(wave, "cntl", tmp_path)[0] == ["1", "2", "3", "1", "2"]


def test_each_period_has_its_duty(tmp_path):
    wave = backlight().pwm(MS, 3 * MS, 2).pwm(3 * MS, MS, 2).hold(PWM, 1, MS)
    assert fields(wave, "pwm", tmp_path)[0] == ["25 %", "25 %", "75 %", "75 %"]


def cut_pwm():
    wave = backlight().pwm(MS, 3 * MS, 5).wait(60 * MS).pwm(2 * MS, MS, 4).hold(PWM, 1, 30 * MS)
    return window(wave.pwm(MS, MS, 5), 500 * US, wave.now - 1500 * US)


def ends_in_a_long_low():
    """A locked PWM could be waiting for its trigger there."""
    return backlight().pwm(MS, 3 * MS, 5).wait(10 * MS)


def with_a_gap():
    return one_wire().frame(10).hold(CNTL, "x", MS).hold(CNTL, 1, MS).frame(3)


@pytest.mark.parametrize("make", [all_chips, cut_pwm, ends_in_a_long_low, with_a_gap])
def test_the_leds_are_those_of_the_result_at_any_time(tmp_path, make):
    result = make().check(tmp_path)
    scene = scene_of(result, tmp_path)
    for time in np.random.default_rng(1).integers(scene["start"], scene["end"], 400):
        for chip, expected in zip(scene["chips"], result.leds(time / 1e12).values(), strict=True):
            table = chip["leds"]
            row = np.searchsorted(table["times"], time, "right") - 1
            shown = table["values"].reshape(len(table["times"]), -1)[row]
            np.testing.assert_allclose(shown, np.array(expected, float), 1e-6, err_msg=f"{time}")


def ragged_frames(count, bad):
    """They pack badly. Gives the wave, and when each too short pulse begins."""
    rng, wave, failures = np.random.default_rng(1), one_wire(), []
    for frame in range(count):
        for pulse, (low, high) in enumerate(rng.integers(2 * US, 30 * US, (20, 2)).tolist()):
            if frame in bad and pulse == 10:
                failures.append(wave.now)
                low = 600
            wave.hold(CNTL, 0, low).hold(CNTL, 1, high)
        wave.wait(400 * US)
    return wave, failures


@pytest.mark.usefixtures("small_reports")
def test_a_large_capture_keeps_its_failures_and_its_lone_pulses(tmp_path):
    wave, failures = ragged_frames(800, bad=(7, 300, 301, 799))
    lone_pulse = wave.wait(50 * MS).now
    result = wave.frame(1, rest=50 * MS).check(tmp_path)
    scene = scene_of(result, tmp_path)
    times, levels = pin_of(scene, "cntl")["logic"].values()
    true_times = np.array([time * PS_PER_NS for time, _, _ in wave.changes])

    assert len(times) < len(true_times) / 4
    assert scene["remark"].endswith("and around every failure.")
    for failure in np.searchsorted(true_times, np.array(failures) * PS_PER_NS):
        assert np.isin(true_times[failure - 15 : failure + 15], times).all()
    assert list(times[-2:]) == [lone_pulse * PS_PER_NS, (lone_pulse + 2 * US) * PS_PER_NS]
    # A level is drawn only where it truly holds up to the next edge that is drawn.
    index = np.searchsorted(true_times, times)
    assert list(levels[:-1] == LEFT_OUT) == list(np.diff(index) > 1)


@pytest.mark.usefixtures("small_reports")
def test_a_flood_of_failures_stays_within_the_size_and_says_so(tmp_path):
    wave, _ = ragged_frames(800, bad=range(800))
    scene = scene_of(wave.check(tmp_path), tmp_path)
    assert scene["remark"].endswith("of the 800 failures.")
    packed = (tmp_path / "report.html").read_text("utf-8").partition('data-scene="')[2]
    assert packed.index('"') <= 40_000 * 4 / 3


@pytest.mark.usefixtures("small_reports")
def test_a_thinned_voltage_keeps_its_spikes(tmp_path):
    times = np.arange(60_000)
    volts = 3.3 * (times // 5000 % 2) + np.random.default_rng(1).normal(0, 0.02, len(times))
    volts[[12_345, 47_777]] = 0.31, 2.9
    path = tmp_path / "scope.csv"
    rows = np.column_stack([times / 1e7, volts])
    np.savetxt(path, rows, "%.7f", ",", header=f"Time [s],{PWM}", comments="")
    track = pin_of(scene_of(check(path), tmp_path), "pwm")["volts"]
    samples = dict(zip(track["times"] // 100_000, track["values"], strict=True))
    assert len(samples) < 10_000
    assert (samples[12_345], samples[47_777]) == pytest.approx((0.31, 2.9))
    assert [line["text"][:3] for line in track["thresholds"]] == ["VIL", "VIH"]
