"""A broken I²C bus never passes, and a sound one passes however the capture cuts or blurs it."""

import random

import pytest

from ledgen.check import assert_ok
from tests.host.judge.waves import MS, SCL, SDA, US, Wave, bus, failures, notes, rule, window

SLOW = {"low": 5 * US, "high": 5 * US, "setup": 4 * US}


def decoded(result):
    return [(frame.address, frame.data, frame.acks) for frame in result.i2c_frames]


def rewired(wave, **moves):
    """The wave with each named line's changes moved to another pin, or dropped for None."""
    pins = {SCL: moves.get("scl", SCL), SDA: moves.get("sda", SDA)}
    wave.changes[2:] = [(t, pins[pin], level) for t, pin, level in wave.changes[2:] if pins[pin]]
    return wave


def traffic(rng, frames=4):
    wave = bus()
    for _ in range(frames):
        wave.start().byte(rng.randrange(128) << 1)
        for _ in range(rng.randrange(7)):
            wave.byte(rng.randrange(256))
        if rng.random() < 0.4:
            wave.restart().byte(0xA1).byte(rng.randrange(256), ack=False)
        wave.stop(free=rng.choice([1300, 50 * US]))
    return wave


def sampled(wave, period):
    wave.changes = [(-(-t // period) * period, pin, level) for t, pin, level in wave.changes]
    return wave


@pytest.mark.parametrize("seed", range(8))
def test_swapped_wires_are_named(tmp_path, seed):
    result = rewired(traffic(random.Random(seed), 1 + seed), scl=SDA, sda=SCL).check(tmp_path)
    assert not result.ok
    assert "SCL and SDA look swapped" in rule(result, "no_frame").advice


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("line", ["scl", "sda"])
@pytest.mark.parametrize("data", [(), (0x3F,)])
def test_a_dead_line_is_named(tmp_path, line, level, data):
    wave = rewired(bus().write(*data), **{line: None})
    wave.changes.append((0, f"ncp5623_{line}", level))
    with pytest.raises(AssertionError, match=f"looks dead; check {line.upper()}'s probe"):
        assert_ok(wave.save(tmp_path))


@pytest.mark.parametrize("lost", [range(1, 100 * US), range(100 * US, MS)])
@pytest.mark.parametrize("kept", [SCL, SDA])
def test_a_probe_that_is_off_for_a_while_fails(tmp_path, kept, lost):
    wave = bus().write(0x21).wait(100 * US).write(0x22)
    wave.changes = [
        (t, pin, level) for t, pin, level in wave.changes if pin == kept or t not in lost
    ]
    result = wave.check(tmp_path)
    assert (failures(result), len(result.i2c_frames)) == (["no_frame"], 1)


@pytest.mark.parametrize("seed", range(12))
def test_an_unrelated_signal_for_sda_fails(tmp_path, seed):
    rng = random.Random(seed)
    wave = rewired(traffic(rng), sda=None)
    times = sorted(rng.sample(range(0, wave.now, 701), rng.choice([1, 2, 6, 40])))
    wave.changes += [(time, SDA, index % 2) for index, time in enumerate(times)]
    assert {"no_frame", "cut_byte"} & set(failures(wave.check(tmp_path)))


@pytest.mark.parametrize(("clocks", "failed"), [(16, []), (40, ["no_frame"])])
def test_stray_clocks_fail_once_they_outnumber_the_frames(tmp_path, clocks, failed):
    wave = bus().write(0x21).wait(20 * US).pwm(2 * US, 2 * US, clocks, SCL).hold(SCL, 1, 20 * US)
    result = wave.write(0x22).check(tmp_path)
    assert (failures(result), notes(result)) == (failed, ["stray_clocks"])


def test_a_clocked_stream_without_acknowledges_fails(tmp_path):
    wave, rng = Wave({SCL: 0, SDA: 0}), random.Random(1)
    for _ in range(200):
        wave.clock(rng.getrandbits(1))
    assert failures(wave.check(tmp_path)) == ["no_frame"]


@pytest.mark.parametrize("bits", range(1, 8))
@pytest.mark.parametrize("bytes_before", [0, 1])
@pytest.mark.parametrize(("ending", "level"), [("stop", 0), ("stop", 1), ("restart", 0)])
def test_a_cut_byte_fails(tmp_path, bits, bytes_before, ending, level):
    wave = bus().write(0x21).start()
    for _ in range(bytes_before):
        wave.byte(0x70)
    for _ in range(bits):
        wave.clock(level)
    wave = wave.stop() if ending == "stop" else wave.restart().byte(0x70).stop()
    result = wave.check(tmp_path)
    cut = rule(result, "cut_byte")
    assert (failures(result), cut.violations, cut.unit) == (["cut_byte"], 1, "count")
    assert f"cut after {bits} bit" in cut.advice


@pytest.mark.parametrize("seed", range(10))
def test_any_window_on_a_sound_bus_passes(tmp_path, seed):
    rng = random.Random(seed)
    wave = traffic(rng)
    for _ in range(8):
        start = rng.randrange(wave.now - 40 * US)
        part = window(wave, start, start + rng.randrange(25 * US, 300 * US))
        if sum(pin == SCL for _, pin, _ in part.changes) > 3:
            assert failures(part.check(tmp_path)) == [], start


@pytest.mark.parametrize("end", [120 * US, MS])
def test_a_capture_triggered_by_a_long_start_passes(tmp_path, end):
    wave = bus().start(hold=50 * US).byte(0x70).byte(0x3F).byte(0x55).stop()
    result = window(wave, 11 * US, end).check(tmp_path)
    assert (result.ok, notes(result)) == (True, ["no_whole_frame"])


def test_a_window_on_a_run_of_zeros_is_no_dead_probe(tmp_path):
    part = window(bus().write(0x00, **SLOW), 57 * US, 187 * US)
    assert part.check(tmp_path).ok


def test_the_rest_of_a_frame_may_hold_a_pause(tmp_path):
    wave = Wave({SCL: 0, SDA: 0}).clock(1).clock(0, high=40 * US).byte(0x3F).byte(0x55).stop()
    assert wave.check(tmp_path).ok


def test_a_stop_in_the_ninth_clock_keeps_the_acknowledge(tmp_path):
    wave = bus().start().byte(0x70)
    for bit in f"{0x3F:08b}":
        wave.clock(int(bit))
    result = wave.stop().check(tmp_path)
    assert (result.ok, decoded(result)) == (True, [(0x38, [0x3F], [True, True])])


@pytest.mark.parametrize("clocks", [1, 2, 5, 9])
def test_a_recovery_after_sda_sticks_passes(tmp_path, clocks):
    wave = bus().write(0x21).hold(SDA, 0, 100 * US)
    for _ in range(clocks - 1):
        wave.hold(SCL, 0, 1500).hold(SCL, 1, 2600)
    result = wave.set(SCL, 0).stop().write(0x34).check(tmp_path)
    assert (result.ok, result.i2c_frames[-1].data) == (True, [0x34])


def dipped(wave, byte, ack):
    """The byte, with a START and a STOP in its first bit."""
    wave.set(SDA, 0, after=6500).set(SDA, 1, after=7400)
    return wave.byte(byte, ack=ack, **SLOW).stop()


@pytest.mark.parametrize("command", [0x80, 0xB4, 0xFF])
@pytest.mark.parametrize("ack", [True, False])
def test_a_dip_in_a_first_bit_loses_the_command(tmp_path, command, ack):
    wave = bus().write(0x00, **SLOW).start().byte(0x70, **SLOW)
    result = dipped(wave, command, ack).check(tmp_path)
    assert failures(result) == ["unframed_byte"]
    assert "the command is lost" in rule(result, "unframed_byte").advice
    assert (result.leds(at=200e-6), result.leds()) == (
        {"ncp5623": (0, 0, 0)},
        {"ncp5623": (None,) * 3},
    )


@pytest.mark.parametrize("command", [0x2A, 0xB4])
@pytest.mark.parametrize("clock", range(18))
def test_a_slow_glitch_in_any_clock_fails(tmp_path, command, clock):
    """As a STOP and a START, or the other way round, it keeps every limit of time."""
    wave = bus().start()
    for index, bit in enumerate(map(int, f"{0x70:08b}0{command:08b}0")):
        if index == clock:
            wave.set(SDA, 1 - bit, after=6500).set(SDA, bit, after=8200)
        wave.clock(bit, **SLOW)
    assert failures(wave.stop().check(tmp_path))[0] in ("cut_byte", "unframed_byte")


@pytest.mark.parametrize("early_stops", [(), (0, 1)])
def test_frames_that_follow_within_one_slow_clock_pass(tmp_path, early_stops):
    wave = bus()
    for index in range(2):
        wave.start().byte(0x70, **SLOW)
        for bit in f"{0x2A:08b}" + "0" * (index not in early_stops):
            wave.clock(int(bit), **SLOW)
        wave.stop()
    assert wave.check(tmp_path).verdict == "pass"


def test_a_byte_on_a_bus_with_no_start_or_stop_fails(tmp_path):
    wave = bus().wait(50 * US).set(SCL, 0).byte(0x2A, ack=False, **SLOW)
    assert failures(wave.wait(5 * US).hold(SCL, 1, 50 * US).check(tmp_path)) == ["unframed_byte"]


@pytest.mark.parametrize("data", [(0x70,), (0x70, 0x3F), (0xFF, 0xFF), (0, 0)])
@pytest.mark.parametrize("before", [0, 1])
def test_bytes_with_no_start_fail(tmp_path, data, before):
    wave = bus().write(0x21).wait(20 * US) if before else bus()
    wave.set(SCL, 0)
    for byte in data:
        wave.byte(byte, ack=False)
    result = wave.stop().write(0x22).check(tmp_path)
    assert failures(result) == ["unframed_byte"]


@pytest.mark.parametrize("rest", [0, 50 * US])
@pytest.mark.parametrize("bits", ["111111111", "000111111", "000000000"])
def test_nine_clocks_to_free_the_bus_pass(tmp_path, rest, bits):
    wave = bus().write(0x21).wait(rest).set(SCL, 0)
    for bit in bits:
        wave.clock(int(bit))
    assert wave.stop().write(0x22).check(tmp_path).verdict == "pass"


@pytest.mark.parametrize("whole_frames", [0, 1])
def test_bytes_whose_start_fell_between_samples_are_unresolved(tmp_path, whole_frames):
    wave = bus().wait(10 * US)
    for hold in [2 * US] * whole_frames + [0]:
        wave.start(hold).byte(0x70, **SLOW).byte(0x3F, **SLOW).stop(2 * US, 20 * US)
    result = sampled(wave, US).check(tmp_path, sample_rate=1e6)
    assert result.verdict == "unresolved"
    assert "too coarse to show every START" in str(result)


def test_a_dip_on_an_idle_bus_is_noted(tmp_path):
    result = bus().hold(SDA, 0, US).hold(SDA, 1, 5 * US).write(0x3F).check(tmp_path)
    assert (result.ok, notes(result)) == (True, ["empty_frame"])


def test_a_recovery_that_fails_is_noted(tmp_path):
    wave = Wave({SCL: 1, SDA: 0}).wait(20 * US)
    for _ in range(9):
        wave.hold(SCL, 0, 1500).hold(SCL, 1, 2600)
    result = wave.check(tmp_path)
    assert (result.ok, notes(result)) == (True, ["sda_stuck"])


@pytest.mark.parametrize("pin", [SCL, SDA])
@pytest.mark.parametrize("width", [1, 50, 51])
def test_spikes_of_up_to_50_ns_are_only_noted(tmp_path, pin, width):
    wave = bus().write(0x3F, **SLOW)
    clean = wave.check(tmp_path)
    times = range(17 * US, 180 * US, 5 * US)
    rows = wave.rows()
    for time in times:
        level = [levels for t, levels in rows if t <= time][-1][wave.pins.index(pin)]
        wave.changes += [(time, pin, 1 - level), (time + width, pin, level)]
    result = wave.check(tmp_path)
    if width > 50:
        assert not result.ok
    else:
        assert (result.rules, result.i2c_frames) == (clean.rules, clean.i2c_frames)
        assert [(note.name, note.count) for note in result.notes] == [
            (f"{pin[-3:]}_spike", len(times))
        ]


def test_edges_that_bounce_count_once(tmp_path):
    wave = bus().write(0x3F, low=5 * US, high=5 * US, setup=5 * US - 1)
    for time, pin, level in wave.changes[2:-2]:
        if pin == SCL:
            wave.changes += [(time + 20, SCL, 1 - level), (time + 40, SCL, level)]
    result = wave.check(tmp_path)
    assert (result.ok, decoded(result)) == (True, [(0x38, [0x3F], [True, True])])


def test_a_clock_that_is_all_spikes_is_not_ignored(tmp_path):
    result = bus().write(0x3F).pwm(20, 20, 100, SCL).set(SCL, 1).wait(US).check(tmp_path)
    assert "scl_low" in failures(result)


@pytest.mark.parametrize("period", [20, 250, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_data_one_sample_before_scl_falls_is_no_condition(tmp_path, period, seed):
    data = random.Random(seed).randbytes(5)
    wave = bus().start(hold=2 * US).byte(0x70, **SLOW)
    for byte in data:
        wave.byte(byte, low=5 * US, high=5 * US, setup=5 * US + period)
    wave.wait(US).hold(SDA, 0, 4 * US).hold(SCL, 1, 4 * US).hold(SDA, 1, US)
    result = wave.check(tmp_path, sample_rate=1e9 / period)
    assert (result.ok, decoded(result)) == (True, [(0x38, list(data), [True] * 6)])


@pytest.mark.parametrize("seed", range(6))
def test_a_start_that_lasts_one_coarse_sample_is_kept(tmp_path, seed):
    wave = traffic(random.Random(seed))
    expected = decoded(wave.check(tmp_path))
    result = sampled(wave, 500).check(tmp_path, sample_rate=2e6)
    assert (result.ok, decoded(result)) == (True, expected)


def test_a_start_lost_between_coarse_samples_is_unresolved(tmp_path):
    timing = {"low": 2 * US, "high": US, "setup": US}
    wave = bus().start(hold=US).byte(0x70, **timing).wait(US).hold(SDA, 1, US).hold(SCL, 1, US)
    wave.start(hold=0).byte(0x71, **timing).wait(500).stop(setup=US)
    result = sampled(wave, US).check(tmp_path, sample_rate=1e6)
    cut = rule(result, "cut_byte")
    assert (result.verdict, cut.verdict, cut.sample_rate_needed) == ("unresolved",) * 2 + (5e6,)
    result.write_html(tmp_path / "report.html")


def test_a_start_held_for_one_fine_sample_fails(tmp_path):
    result = bus().start(hold=20).byte(0x70).byte(0x3F).stop().check(tmp_path, sample_rate=50e6)
    assert failures(result) == ["start_hold"]
    assert decoded(result) == [(0x38, [0x3F], [True, True])]


def test_a_fault_is_drawn_and_explained_in_the_report(tmp_path):
    rewired(bus().write(0x3F), sda=None).check(tmp_path).write_html(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert 'id="ncp5623-no_frame"' in page
    assert "SCL makes 19 clocks, but SDA never moves" in page
