"""Spikes of 50 ns on the input pins, at any phase of the clock."""

import itertools

import pytest

from ledgen.check import assert_ok
from ledgen_gateware.engines.faults import FaultMonitor
from ledgen_gateware.spec.link import Failure
from tests.gateware.engines.harness import simulate
from tests.gateware.engines.i2c_bus import Bus
from tests.trace import gaps

SPIKE = 50e-9
CLOCKS_HZ = [2_000_000, 5_000_000, 20_000_000, 50_000_000, 100_000_000]


async def spike(ctx, signal, seconds=SPIKE):
    ctx.set(signal, not ctx.get(signal))
    await ctx.delay(seconds)
    ctx.set(signal, not ctx.get(signal))


@pytest.mark.parametrize("clock_hz", CLOCKS_HZ)
@pytest.mark.parametrize("flag", ["oca", "sca"])
def test_a_fault_flag_ignores_spikes_either_way(bench, clock_hz, flag):
    monitor = FaultMonitor(clock_hz)
    pin = getattr(monitor, f"{flag}_n")

    async def testbench(ctx):
        for level in (1, 0):
            ctx.set(pin, level)
            for phase in range(50):
                await ctx.tick().repeat(16)
                await ctx.delay((phase + 0.5) / 50 / clock_hz)
                await spike(ctx, pin)
            assert ctx.get(monitor.seen[flag]) != level

    trace = simulate(monitor, {"live": monitor.live[flag]}, testbench, bench.vcd, clock_hz=clock_hz)
    assert len(trace.edges("live")) == 1


def test_a_fault_of_80_ns_is_seen(bench):
    monitor = FaultMonitor()

    async def testbench(ctx):
        await spike(ctx, monitor.oca_n, 80e-9)
        await ctx.delay(100e-9)

    trace = simulate(monitor, {"seen": monitor.seen.oca}, testbench, bench.vcd)
    assert trace.level("seen") == 1


def noise(bus, first):
    """Spikes from sample `first` on, each of which covers as many samples as it can."""

    async def process(ctx):
        for quiet in itertools.chain([first], itertools.cycle(range(17, 24))):
            for _ in range(quiet):
                await ctx.tick()
            await ctx.delay(1 / bus.clock_hz - 1e-9)
            await spike(ctx, bus.noise)

    return process


@pytest.mark.parametrize(
    ("clock_hz", "first"),
    [(clock_hz, 1) for clock_hz in CLOCKS_HZ] + [(2_000_000, first) for first in range(2, 8)],
)
def test_i2c_is_right_through_spikes_stretching_and_recovery(bench, clock_hz, first):
    bus = Bus(clock_hz)
    target = bus.acknowledging(stretch=20e-6, stuck_clocks=2)
    trace = bus.run(bench.vcd, [0x3F, 0x55], target, noise(bus, first))

    assert bus.outcomes == [Failure.NONE] * 2
    assert len(trace.falls("scl")) == 2 + 2 * 19
    assert min(width for _, width in trace.pulses("scl", 1)) >= 600
    assert min(gaps(trace.rises("scl"))) >= 2500
    frames = assert_ok(bench.vcd).i2c_frames[-2:]
    assert [(frame.address, frame.data) for frame in frames] == [(0x38, [0x3F]), (0x38, [0x55])]


@pytest.mark.parametrize("clock_hz", [20_000_000, 50_000_000, 100_000_000])
def test_the_filter_does_not_slow_scl(bench, clock_hz):
    bus = Bus(clock_hz)
    trace = bus.run(bench.vcd, [0x3F], bus.acknowledging())
    assert all(2500 <= period <= 2564 for period in gaps(trace.rises("scl")))
