import pytest

from tests.trace import gaps, ns


def widths(bench):
    return [width for _, width in bench.trace().pulses("cat4026_pwm")]


def density(trace, start, samples=1024):
    return sum(trace.level("cat4026_anlg", start + 1280 * k) for k in range(samples)) / samples


@pytest.mark.parametrize(
    ("duty", "frequency", "period_ns", "high_ns"),
    [
        (0.001, None, 3_333_340, 3340),
        (0.25, 60, 16_666_660, 4_166_660),
        (0.5, 20e3, 50_000, 25_000),
    ],
)
def test_pwm(bench, duty, frequency, period_ns, high_ns):
    board = bench.connect()
    assert board.cat4026.set_pwm(duty, frequency) == high_ns / period_ns
    board.sleep(1.1e-9 * period_ns)
    assert gaps(bench.trace().rises("cat4026_pwm"))[0] == period_ns
    assert widths(bench)[0] == high_ns
    bench.check()


def test_full_duty_has_no_edges(bench):
    board = bench.connect()
    board.cat4026.set_pwm(1, 20e3)
    board.sleep(0.001)
    board.cat4026.off()
    assert len(bench.trace().edges("cat4026_pwm")) == 2


def test_the_frequency_is_kept_across_calls_and_processes(bench):
    driver = bench.connect().cat4026
    driver.set_pwm(0.5, frequency=5000)
    driver.off()
    second = bench.second_host().cat4026
    second.set_pwm(0.25)
    assert (second.state().duty, second.state().frequency) == (0.25, 5000)


def test_the_rig_gives_the_first_frequency(bench):
    driver = bench.connect("[cat4026]\nfrequency = 2000").cat4026
    driver.set_pwm(0.5)
    assert driver.state().frequency == 2000


@pytest.mark.parametrize(("rig", "expected"), [("", 0.5), ("filter_ohms = 0", 0.5 * 3 / 3.3)])
def test_analog_level_allows_for_the_filter(bench, rig, expected):
    board = bench.connect(f"[cat4026]\n{rig}")
    assert board.cat4026.set_analog(0.5) == pytest.approx(0.5, abs=2e-4)
    start = ns(board.transport.now())
    board.sleep(0.0014)
    assert density(bench.trace(), start) == pytest.approx(expected, abs=0.002)


def test_a_passing_fault_stays_seen_until_cleared(bench):
    board = bench.connect()
    assert not board.cat4026.faults()
    board.transport.set_faults(sca=True)
    assert board.cat4026.clear_faults().sca
    board.transport.set_faults(sca=False)
    faults = board.cat4026.faults()
    assert (faults.sca, faults.sca_seen, faults.oca_seen) == (False, True, False)
    assert not board.cat4026.clear_faults()


def test_clearing_an_open_string_shuts_down_for_over_50_ms_and_resumes(bench):
    board = bench.connect()
    board.cat4026.set_pwm(0.5, 1000)
    board.transport.set_faults(oca=True)
    board.sleep(0.001)
    board.transport.set_faults(oca=False)
    assert board.cat4026.faults().oca
    assert not board.cat4026.clear_faults()
    board.sleep(0.002)

    assert max(width for _, width in bench.trace().pulses("cat4026_pwm", 0)) > 50_000_000
    assert set(widths(bench)) == {500_000}
    bench.check()


def test_shutdown_leaves_the_light_off(bench):
    board = bench.connect()
    board.cat4026.set_pwm(0.5, 1000)
    board.cat4026.shutdown()
    trace = bench.trace()
    assert trace.end - trace.edges("cat4026_pwm")[-1] > 50_000_000
    assert trace.level("cat4026_pwm") == 0


@pytest.mark.parametrize(("start", "end"), [(0.1, 0.9), (0.9, 0.1), (0.5, 0.5004), (0.5, 0.5)])
def test_a_ramp_steps_in_every_period_and_ends_on_time(bench, start, end):
    board = bench.connect()
    assert board.cat4026.ramp(start, end, 0.003, frequency=10e3) == 0.003
    assert board.cat4026.state().ramping or start == end
    board.sleep(0.004)
    assert not board.cat4026.state().ramping

    ideal = [100_000 * (start + (end - start) * k / 30) for k in range(31)]
    assert widths(bench)[:31] == pytest.approx(ideal, abs=10.01)
    assert set(widths(bench)[30:]) == {round(100_000 * end)}
    assert set(gaps(bench.trace().rises("cat4026_pwm"))) == {100_000}


def test_ramps_to_and_from_dark_skip_the_pulses_that_are_too_short(bench):
    board = bench.connect()
    board.cat4026.ramp(0, 0.1, 0.001, frequency=10e3)
    board.sleep(0.001)
    board.cat4026.ramp(0.1, 0, 0.001)
    board.sleep(0.002)
    assert sorted(set(widths(bench))) == list(range(4000, 10_001, 1000))
    assert board_is_dark(bench)


def board_is_dark(bench):
    trace = bench.trace()
    return trace.end - trace.edges("cat4026_pwm")[-1] > 1e6 and not trace.level("cat4026_pwm")


def test_a_new_duty_ends_a_ramp(bench):
    board = bench.connect()
    board.cat4026.ramp(0.1, 1, 3600, frequency=10e3)
    board.cat4026.set_pwm(0.75)
    board.sleep(0.001)
    assert widths(bench)[-8:] == [75_000] * 8


@pytest.mark.parametrize("flag", ["oca", "sca"])
def test_a_fault_switches_off_within_10_us_until_it_is_cleared(bench, flag):
    board = bench.connect()
    board.cat4026.on_fault(**{flag: "off"})
    board.cat4026.set_pwm(1, 1000)
    board.transport.set_faults(**{flag: True})
    board.sleep(20e-6)
    board.transport.set_faults(**{flag: False})
    board.cat4026.set_pwm(0.5)
    board.sleep(0.002)
    assert board.cat4026.faults().switched_off
    cleared = ns(board.transport.now())
    assert not board.cat4026.clear_faults().switched_off
    board.sleep(0.002)

    trace = bench.trace()
    _, cut, resumed, *_ = trace.edges("cat4026_pwm")
    assert 0 < cut - trace.falls(f"cat4026_flt_{flag}_n")[0] <= 10_000
    assert resumed > cleared
    bench.check()


@pytest.mark.parametrize(("level", "derated"), [(1, 0.25), (0.125, 0.125)])
def test_a_fault_derates_within_10_us_and_never_brightens(bench, level, derated):
    board = bench.connect()
    board.cat4026.on_fault(sca="derate", derate_to=0.25)
    board.cat4026.set_analog(level)
    board.transport.set_faults(sca=True)
    board.sleep(0.0015)
    assert board.cat4026.faults().derated

    trace = bench.trace()
    assert density(trace, trace.falls("cat4026_flt_sca_n")[0] + 3000, samples=8) == derated


def test_the_filter_ignores_a_passing_sca(bench):
    board = bench.connect()
    board.cat4026.on_fault(sca="off", sca_filter=200e-6)
    board.cat4026.set_pwm(1, 1000)
    for lasting in (199e-6, 199e-6, 300e-6):
        board.transport.set_faults(sca=True)
        board.sleep(lasting)
        board.transport.set_faults(sca=False)
        board.sleep(1e-6)

    trace = bench.trace()
    assert 200_000 <= trace.falls("cat4026_pwm")[0] - trace.falls("cat4026_flt_sca_n")[2] <= 210_000


def test_the_state_has_milliamps_if_the_rig_gives_rset(bench):
    backlight = bench.connect("[cat4026]\nrset = 10").cat4026
    assert backlight.state().milliamps == 100
    backlight.set_analog(0.25)
    assert "ANLG 25 %, for 25 mA a string;" in str(backlight.state())


def test_the_state_has_no_milliamps_without_rset(bench):
    state = bench.connect().cat4026.state()
    assert state.milliamps is None
    assert "mA" not in str(state)
