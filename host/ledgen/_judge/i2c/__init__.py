"""The I²C bus: Fast-mode timing and frames, whichever device is addressed."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ledgen._common.units import NS, SECOND, format_rate
from ledgen._waveform.signal import HIGH, LOW, Signal, to_next
from ledgen_gateware.spec.i2c import FAST, SPIKE_NS

from ..limits import Limit
from ..observations import Example, Observations
from ..records import I2CFrame
from .faults import find_faults
from .fields import byte_fields
from .frames import Spans, frames
from .lines import CLOCKS_PER_BYTE, Bus, with_ties, without_spikes

PERIOD = Limit(
    "scl_period", f"SCL period ({format_rate(FAST.max_hz)})", ("scl",), SECOND // FAST.max_hz
)
LOW_TIME = Limit("scl_low", "SCL low", ("scl",), FAST.low_ns * NS)
HIGH_TIME = Limit("scl_high", "SCL high", ("scl",), FAST.high_ns * NS)
DATA_SETUP = Limit("data_setup", "Data set-up", ("sda", "scl"), FAST.data_setup_ns * NS)
START_HOLD = Limit("start_hold", "START hold", ("sda", "scl"), FAST.start_hold_ns * NS)
RESTART_SETUP = Limit(
    "restart_setup", "Repeated START set-up", ("scl", "sda"), FAST.restart_setup_ns * NS
)
STOP_SETUP = Limit("stop_setup", "STOP set-up", ("scl", "sda"), FAST.stop_setup_ns * NS)
BUS_FREE = Limit(
    "bus_free", "Bus free, STOP to START", ("sda", "scl", "sda"), FAST.bus_free_ns * NS
)

LIMITS = (PERIOD, LOW_TIME, HIGH_TIME, DATA_SETUP, START_HOLD, RESTART_SETUP, STOP_SETUP, BUS_FREE)

_EXAMPLE_BYTES = 3


def decode_bus(
    scl: Signal, sda: Signal, observed: Observations
) -> Iterator[tuple[int, int, I2CFrame]]:
    """Measure the bus, and return each frame with its start and end."""
    # Data may change as soon as SCL begins to fall, and must not then look like a START.
    scl, scl_spikes = without_spikes(scl, prompt_falls=True)
    sda, sda_spikes = without_spikes(sda)
    for line, spikes in (("scl", scl_spikes), ("sda", sda_spikes)):
        text = f"a spike of up to {SPIKE_NS} ns on {line.upper()} is ignored, as by the chip"
        observed.note(f"{line}_spike", spikes, text)

    if observed.traces:
        sda = with_ties(sda, scl, observed.sample_period)
    bus = Bus.of(scl, sda, observed.sample_period)
    _measure_clocks(bus, observed)
    _measure_conditions(bus, observed)
    spans = Spans.on(bus)
    find_faults(bus, spans, observed)
    observed.fields.append(partial(byte_fields, bus, spans))
    return _listed_frames(bus, spans, observed)


def _listed_frames(
    bus: Bus, spans: Spans, observed: Observations
) -> Iterator[tuple[int, int, I2CFrame]]:
    # The best example is an address and one byte.
    distances = np.abs(spans.bit_counts[spans.is_frame] // CLOCKS_PER_BYTE - 2)
    example = int(np.argmin(distances)) if len(distances) and not observed.example else None
    for index, (start, end, frame) in enumerate(frames(bus, spans)):
        observed.frame(start, frame)
        if index == example:
            observed.example = _example(bus.scl, start, end, frame)
        yield start, end, frame


def _example(scl: Signal, start: int, end: int, frame: I2CFrame) -> Example:
    falls = np.append(scl.falls[slice(*np.searchsorted(scl.falls, [start, end]))], end)
    texts = [f"address 0x{frame.address:02X}, {'read' if frame.read else 'write'}"]
    texts += [f"0x{byte:02X}" for byte in frame.data[: _EXAMPLE_BYTES - 1]]
    fields = []
    for index, (text, acked) in enumerate(zip(texts, frame.acks, strict=False)):
        first, ninth, last = falls[index * CLOCKS_PER_BYTE + np.array([0, 8, 9])].tolist()
        fields += [(first, ninth, text), (ninth, last, "ACK" if acked else "NACK")]
    return Example(start, fields[-1][1] if len(frame.acks) > len(texts) else end, fields)


def _measure_clocks(bus: Bus, observed: Observations) -> None:
    scl = bus.scl
    # A rise with no fall before it may be the bus powering up, which has no timing.
    falls, clocks = scl.pulses(LOW)
    data_changes = bus.sda.changes[~bus.is_condition]
    if len(clocks) < len(scl.rises):
        data_changes = data_changes[data_changes > scl.rises[0]]
    observed.measure(PERIOD, clocks[:-1], clocks[1:])
    observed.measure(LOW_TIME, falls, clocks)
    observed.measure(HIGH_TIME, *scl.pulses(HIGH))
    observed.measure(DATA_SETUP, *to_next(data_changes, clocks))


def _measure_conditions(bus: Bus, observed: Observations) -> None:
    conditions, is_start = bus.conditions, bus.is_start
    starts, ends = to_next(conditions, bus.scl.falls)
    held = is_start[np.searchsorted(conditions, starts)]
    observed.measure(START_HOLD, starts[held], ends[held])

    # The first condition after a clock is a STOP or a repeated START.
    clocks = bus.scl.pulses(LOW)[1]
    clocks_so_far = np.searchsorted(clocks, conditions, "right")
    is_first = np.diff(clocks_so_far, prepend=0) > 0
    for limit, chosen in ((RESTART_SETUP, is_first & is_start), (STOP_SETUP, is_first & ~is_start)):
        observed.measure(limit, clocks[clocks_so_far[chosen] - 1], conditions[chosen])

    observed.measure(BUS_FREE, *to_next(conditions[~is_start], conditions[is_start]))
