"""Every cue's first edge comes exactly its own time after the sync edge."""

import random
from contextlib import suppress

import pytest

from tests.host.instruments.timeline.cues import KINDS, edges_since_sync
from tests.trace import gaps, ns


def tightest_gap(board, call):
    """The fewest cycles between cues that the host accepts."""

    class AcceptedError(Exception):
        pass

    def refuse_to_send(*steps, choosing=None):
        raise AcceptedError

    low, high = 0, 200_000
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(board._channel, "send", refuse_to_send)
        while high - low > 1:
            gap = (low + high) // 2
            try:
                with suppress(AcceptedError), board.timeline() as t:
                    for k in range(1, 8):
                        call(t.at(k * gap / 50e6), k)
                high = gap
            except ValueError:
                low = gap
    return high


@pytest.mark.parametrize(
    "rates", ["", "clock = 5000000\n[ncp5623]\nrate = 100000"], ids=["fast", "slow"]
)
@pytest.mark.parametrize("kind", KINDS)
def test_no_jitter_even_at_the_closest_spacing_allowed(bench, kind, rates):
    call, pin = KINDS[kind]
    board = bench.connect(f"[cat4016]\nchips = 2\n{rates}")
    board.cat4016.write([1, 1])
    gap = tightest_gap(board, call)
    with board.timeline() as t:
        for k in range(1, 8):
            call(t.at((k - 1) * gap / 50e6), k)
    t.wait()

    edges = edges_since_sync(bench.trace(), pin)
    assert edges[0] == 0
    assert {20 * gap * k for k in range(7)} <= set(edges)
    if kind in ("pulses", "write", "step", "colour"):
        quiet = {20 * gap * k - max(e for e in edges if e < 20 * gap * k) for k in range(1, 7)}
        assert min(quiet) > 1000, "those edges must start their cues, not fall inside one"


def test_500_cues_on_all_four_chips(bench):
    rng = random.Random(5)
    board = bench.connect("[cat4016]\nchips = 2")
    board.cat4026.set_pwm(0, 20e3)
    spacing = {"pulses": 16_500, "write": 400, "colour": 8000, "analog": 200}
    counts = {"pulses": 20, "write": 300, "colour": 40, "analog": 140}
    due = {kind: [] for kind in spacing}
    with board.timeline() as t:
        for kind, cycles in spacing.items():
            for k in range(1, counts[kind] + 1):
                due[kind].append(20 * (k * cycles + rng.randrange(40)))
                KINDS[kind][0](t.at(due[kind][-1] * 1e-9), k)
    t.wait()

    trace = bench.trace()
    for kind, times in due.items():
        assert set(times) <= set(edges_since_sync(trace, KINDS[kind][1]))
    assert [words for _, words in trace.latches(2)] == [[k, ~k & 0xFFFF] for k in range(1, 301)]
    assert edges_since_sync(trace, "cat4016_clk")[::64] == due["write"]
    assert len(bench.check().i2c_frames) == 120


@pytest.mark.parametrize("count", [1000, pytest.param(7279, marks=pytest.mark.verify)])
def test_a_deep_timeline(bench, count):
    """With the larger count, the table of marks starts just where the cues end."""
    board = bench.connect()
    assert board.identity.timeline_bytes == 65_536
    with board.timeline() as t:
        for k in range(count):
            t.at(k * 4e-6).cat4016.write([k])
        t.at(count * 4e-6).mark()
        t.at(count * 4e-6 + 2e-6).mark()
    t.wait()
    trace = bench.trace()
    assert [word for _, [word] in trace.latches(1)] == list(range(count))
    assert edges_since_sync(trace, "cat4016_clk")[::32] == list(range(0, 4000 * count, 4000))
    assert gaps(trace.rises("sync")) == [4000 * count, 2000]


def test_the_longest_chain_shifts_without_a_gap(bench):
    board = bench.connect("[cat4016]\nchips = 64")
    with board.timeline() as t:
        t.at(0).cat4016.write(range(64))
        t.at(44e-6).cat4016.write(range(1, 65))
    t.wait()
    trace = bench.trace()
    assert edges_since_sync(trace, "cat4016_clk") == [
        start + 20 * k for start in (0, 44_000) for k in range(2048)
    ]
    assert [words for _, words in trace.latches(64)] == [list(range(64)), list(range(1, 65))]


def test_pwm_starts_on_its_cue_from_dark_and_then_waits_for_period_boundaries(bench):
    board = bench.connect()
    with board.timeline() as t:
        t.at(10e-6).cat4026.set_pwm(0.5, 10e3)
        t.at(250e-6).cat4026.ramp(0.2, 0.4, 200e-6)
        t.at(700e-6).cat4026.off()
    t.wait()
    trace = bench.trace()
    assert edges_since_sync(trace, "cat4026_pwm")[::2] == list(range(10_000, 700_000, 100_000))
    widths = [width // 1000 for _, width in trace.pulses("cat4026_pwm")]
    assert widths == [50, 50, 50, 20, 30, 40, 40]


def test_a_stretching_chip_delays_no_other_and_catches_up(bench):
    board = bench.connect()
    bench.rewire(stretch_seconds=100e-6)
    with board.timeline() as t:
        for k, time in enumerate((0, 60e-6, 1e-3)):
            t.at(time).ncp5623.set_step(k)
            t.at(time).cat4016.write([k])
    t.wait()
    trace = bench.trace()
    assert edges_since_sync(trace, "cat4016_clk")[::32] == [0, 60_000, 1_000_000]
    starts = [ns(frame.time) - trace.rises("sync")[0] for frame in bench.check().i2c_frames[1:]]
    assert starts[1] > 200_000
    assert starts[::2] == [0, 1_000_000]


@pytest.mark.parametrize("loop_ns", [6000, 100_020, 1_310_720])
def test_a_loop_never_drifts(bench, loop_ns):
    board = bench.connect()
    with board.timeline(loop=loop_ns * 1e-9) as t:
        t.at(1e-6).cat4016.write([3])
    board.sleep(4e-9 * loop_ns)
    t.stop()
    trace = bench.trace()
    syncs, writes = trace.rises("sync"), trace.rises("cat4016_clk")[::16]
    assert set(gaps(syncs)) == {loop_ns}
    assert len(writes) >= 4
    assert {write - sync for write, sync in zip(writes, syncs, strict=False)} == {1000}
    assert {width for _, width in trace.pulses("sync")} == {1000}


@pytest.mark.parametrize(
    "cycles", [(1 << 13) + 5, (1 << 22) + 5, pytest.param((1 << 26) + 5, marks=pytest.mark.verify)]
)
def test_long_waits_are_exact(bench, cycles):
    board = bench.connect()
    with board.timeline() as t:
        t.at(0).cat4016.write([1])
        t.at(cycles / 50e6).cat4016.write([2])
    t.wait()
    assert t.state().position == pytest.approx(cycles / 50e6, abs=5e-6)
    assert edges_since_sync(bench.trace(), "cat4016_clk")[::32] == [0, 20 * cycles]
