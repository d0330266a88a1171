import pytest

from ledgen.check import assert_ok
from ledgen_gateware.engines.i2c import I2cWriter
from ledgen_gateware.spec.link import Failure
from tests.gateware.engines.i2c_bus import Bus
from tests.trace import gaps


def frames_of(vcd):
    return [(frame.address, frame.data) for frame in assert_ok(vcd).i2c_frames]


def test_fast_mode_is_above_390_khz_and_within_every_limit(bench):
    bus = Bus()
    trace = bus.run(bench.vcd, [0xAF, 0xE3, None], bus.acknowledging())

    assert bus.outcomes == [Failure.NONE] * 3
    assert frames_of(bench.vcd) == [(0x38, [0xAF]), (0x38, [0xE3]), (0x38, [])]
    assert all(2500 <= period <= 2564 for period in gaps(trace.rises("scl")[:19]))
    assert min(width for _, width in trace.pulses("scl", 0)) >= 1300
    assert min(width for _, width in trace.pulses("scl", 1)) >= 600


def test_100_khz_keeps_the_standard_mode_limits(bench):
    bus = Bus()
    trace = bus.run(bench.vcd, [0x55, 0x55], bus.acknowledging(), slow=1)

    assert frames_of(bench.vcd) == [(0x38, [0x55])] * 2
    assert all(10_000 <= period <= 10_100 for period in gaps(trace.rises("scl")[:19]))
    assert min(width for _, width in trace.pulses("scl", 0)) >= 4700
    assert min(width for _, width in trace.pulses("scl", 1)) >= 4000
    stop, start = [t for t in trace.edges("sda") if trace.level("scl", t)][1:3]
    assert start - stop >= 4700


def test_no_acknowledge_ends_the_frame_with_a_stop(bench):
    async def nobody(ctx):
        pass

    bus = Bus()
    trace = bus.run(bench.vcd, [0x3F], nobody)

    assert bus.outcomes == [Failure.NO_ACK]
    assert frames_of(bench.vcd) == [(0x38, [])]
    assert trace.rises("sda")[-1] > trace.rises("scl")[-1]


def test_a_stretched_clock_is_waited_for(bench):
    bus = Bus()
    trace = bus.run(bench.vcd, [0x81], bus.acknowledging(stretch=50e-6))

    assert bus.outcomes == [Failure.NONE]
    assert max(width for _, width in trace.pulses("scl", 0)) >= 50_000
    assert frames_of(bench.vcd) == [(0x38, [0x81])]


def test_a_clock_held_past_10_ms_fails_and_the_next_frame_works(bench):
    bus = Bus(5_000_000)
    trace = bus.run(bench.vcd, [0x01, None], bus.acknowledging(stretch=10.5e-3))

    assert bus.outcomes[0] == Failure.SCL_STUCK
    held = trace.falls("scl")[9]
    assert 10_000_000 <= trace.rises("sda", held)[1] - held <= 10_010_000
    assert assert_ok(bench.vcd).i2c_frames[-1].acks == [True]


@pytest.mark.parametrize("clocks", [1, 9])
def test_a_stuck_target_is_clocked_free(bench, clocks):
    bus = Bus()
    trace = bus.run(bench.vcd, [0x42], bus.acknowledging(stuck_clocks=clocks))

    assert bus.outcomes == [Failure.NONE]
    assert len(trace.falls("scl")) == clocks + 19
    assert frames_of(bench.vcd)[-1] == (0x38, [0x42])


def test_sda_that_stays_low_fails_after_nine_clocks(bench):
    bus = Bus()
    trace = bus.run(bench.vcd, [0x42], bus.acknowledging(stuck_clocks=100))

    assert bus.outcomes == [Failure.SDA_STUCK]
    assert len(trace.falls("scl")) == 9
    assert trace.level("scl") == 1


def test_a_clock_too_slow_is_refused():
    with pytest.raises(ValueError, match="too slow"):
        I2cWriter(1_000_000)
