"""The CAT4026's lock, from the driver to the pins. The engine's tests cover the odd triggers."""

import pytest

import ledgen
from ledgen.drivers import Lock
from tests.trace import gaps, ns

LATENCY_NS = 280
"""From the trigger's edge to the PWM's, with no delay."""


def send_edges(board, count, seconds):
    for _ in range(count):
        board.transport.set_trigger(True)
        board.sleep(10e-6)
        board.transport.set_trigger(False)
        board.sleep(seconds - 10e-6)


def rises_after(trace, start, length):
    return [time - start for time in trace.rises("cat4026_pwm", start) if time < start + length]


@pytest.mark.parametrize(("edge", "delay"), [("rising", 0), ("falling", 30e-6)])
def test_each_edge_starts_a_whole_number_of_periods(bench, edge, delay):
    board = bench.connect()
    board.cat4026.set_pwm(0.25, 5000)
    assert board.cat4026.lock(4, rate=1000, delay=delay, edge=edge) == 1000
    assert board.cat4026.state().lock == Lock(4, delay, edge, following=False)
    send_edges(board, 3, 1.02e-3)
    send_edges(board, 3, 0.98e-3)
    send_edges(board, 1, 20e-6)
    state = bench.second_host().cat4026.state()
    assert (state.duty, state.frequency, state.lock) == (0.25, 4000, Lock(4, delay, edge, True))
    assert f"locked, 4 periods for each {edge} edge" in str(state)
    board.sleep(0.002)
    assert not board.cat4026.state().lock.following

    trace = bench.trace()
    edges = trace.edges("trigger", int(edge == "rising"))
    for start, length in list(zip(edges, gaps(edges), strict=False))[1:]:
        rises = rises_after(trace, start + ns(delay), length)
        assert rises == [LATENCY_NS + 250_000 * period for period in range(4)]
    assert gaps(trace.rises("cat4026_pwm", edges[-1] + 100_000))[2:5] == [375_020, 250_000, 250_000]
    assert {width for _, width in trace.pulses("cat4026_pwm", after=edges[1])} == {62_500}
    bench.check()


def test_off_the_watchdog_and_a_reset_keep_the_lock_until_unlock(bench):
    board = bench.connect()
    board.cat4026.lock(2, rate=2000)
    board.off()
    board.set_watchdog(0.001)
    board.cat4026.set_pwm(0.5)
    send_edges(board, 6, 0.5e-3)
    assert board.transport.levels["cat4026_pwm"] == 0
    with pytest.raises(ledgen.WatchdogError):
        board.feed_watchdog()
    assert board.cat4026.state().duty == 0
    board.transport.reset()
    with pytest.raises(ledgen.BoardResetError):
        board.feed_watchdog()

    board.set_watchdog(None)
    board.cat4026.set_pwm(0.5)
    state = board.cat4026.state()
    assert (state.frequency, state.lock.periods) == (4000, 2)
    board.cat4026.unlock()
    assert board.cat4026.state().lock is None
    began = ns(board.transport.now())
    send_edges(board, 3, 0.4e-3)
    assert set(gaps(bench.trace().rises("cat4026_pwm", began))) == {250_000}


def test_ramps_cues_and_fault_responses_keep_the_phase(bench):
    board = bench.connect()
    board.cat4026.set_pwm(0, 4000)
    board.cat4026.lock(2)
    board.cat4026.on_fault(sca="off")
    with board.timeline() as timeline:
        timeline.at(0.0013).cat4026.ramp(0.1, 0.5, 0.001)
    send_edges(board, 7, 0.51e-3)
    board.transport.set_faults(sca=True)
    send_edges(board, 2, 0.51e-3)

    trace = bench.trace()
    edges, pulses = trace.rises("trigger"), trace.pulses("cat4026_pwm")
    assert [width // 25_000 for _, width in pulses[:6]] == [1, 2, 3, 4, 5, 5]
    phases = {start - max(edge for edge in edges if edge < start) for start, _ in pulses}
    assert phases == {LATENCY_NS, LATENCY_NS + 250_000}
    assert pulses[-1][0] < edges[7]


def test_a_timeline_allows_for_the_wait_that_a_lock_adds_to_a_gap(bench):
    board = bench.connect()
    board.cat4026.set_pwm(0, 1000)

    def blink():
        with board.timeline(loop=0.03) as timeline:
            timeline.at(0).cat4026.set_pwm(1)
            timeline.at(0.011).cat4026.off()
        timeline.stop()

    blink()
    with pytest.raises(ValueError, match="cannot play"), board.timeline() as timeline:
        timeline.at(0).cat4026.lock(5, rate=60)
    board.cat4026.lock(5)
    with pytest.raises(ValueError, match="repeats a gap of 20 ms"):
        blink()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"periods": 0}, "periods must be a whole number from 1 to 511"),
        ({"periods": 2.5}, "periods must be a whole number"),
        ({"periods": 1, "rate": 50}, "rate must be a number from 60 to 20000 Hz"),
        ({"periods": 5, "edge": "up"}, 'edge must be "rising" or "falling"'),
        ({"periods": 5, "rate": 60, "delay": 0.017}, "delay must be a number from 0 to 0.016"),
        ({"periods": 300, "rate": 60}, "the present duty must be 0 or at least"),
    ],
)
def test_a_bad_lock_changes_nothing(bench, arguments, message):
    board = bench.connect()
    board.cat4026.set_pwm(0.01, 1000)
    before = board.cat4026.state()
    with pytest.raises(ValueError, match=message):
        board.cat4026.lock(**arguments)
    assert board.cat4026.state() == before
