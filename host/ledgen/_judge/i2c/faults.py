"""What is wrong with an I²C bus whatever its timing: cut bytes, and dead or wrong wires."""

from dataclasses import replace

import numpy as np

from ledgen._common.units import NS, SECOND, format_count, format_rate, round_above
from ledgen._waveform.signal import HIGH, LOW, Mask, Times, rows
from ledgen_gateware.spec.i2c import FAST, RECOVERY_CLOCKS

from ..limits import Fault
from ..observations import Observations
from .frames import BITS_PER_BYTE, Spans
from .lines import CLOCKS_PER_BYTE, Bus, is_whole

_PINS = ("scl", "sda")
_CUT_BYTE = Fault("cut_byte", "A START or STOP cuts a byte", _PINS)
_NO_FRAME = Fault("no_frame", "The bus moves, but decodes to no frame", _PINS)
_UNFRAMED = Fault("unframed_byte", "A byte is clocked outside any frame", _PINS)

_SHORTEST_WRITE = 2 * CLOCKS_PER_BYTE + 1
_CHANGES_IN_A_WRITE = 6
"""The fewest that SDA makes in a write of one byte that is not zero."""
_BYTES_TO_SHOW_ACKS = 4
_LONGEST_CLOCK = 1.25
"""In typical highs. A real STOP and START hold SCL high for longer."""
_RATE_TO_SEE_CONDITIONS = round_above(2 * SECOND / (FAST.start_hold_ns * NS))
_TOO_COARSE = (
    "the samples are too coarse to show every START, which may be the cause; "
    f"sampling at {format_rate(_RATE_TO_SEE_CONDITIONS)} would settle it"
)


def find_faults(bus: Bus, spans: Spans, observed: Observations) -> None:
    if _looks_swapped(bus, spans, observed.sample_period):
        advice = "SCL and SDA look swapped, as frames decode the other way round; exchange them"
        observed.fault(_NO_FRAME, *_activity(bus), advice)
        return

    is_recovery = _is_recovery(bus, spans)
    text = "SDA is held low, and the controller clocks the bus free"
    observed.note("bus_recovery", spans.ends[is_recovery], text)

    cut = np.flatnonzero(spans.cuts_a_byte & ~is_recovery)
    if len(cut):
        bits = spans.bit_counts[cut] % CLOCKS_PER_BYTE
        first_clocks = spans.first_clocks[cut] + spans.bit_counts[cut] - bits
        advice = (
            f"the first is cut after {format_count(int(bits[0]), 'bit')}; "
            "look for a glitch on either line, or a probe on the wrong wire"
        )
        fault = _CUT_BYTE
        if spans.is_frame.any() and _may_join_frames(bus, spans, cut, observed.sample_period):
            fault, advice = _unresolved(fault), _TOO_COARSE
        observed.fault(fault, bus.scl.rises[first_clocks], spans.ends[cut], advice)
    _check_split_frames(bus, spans, is_recovery, observed)

    if spans.is_frame.any():
        _check_clocks_outside_frames(bus, spans, observed)
        _check_data_outside_frames(bus, observed)
        is_empty = spans.complete & (spans.bit_counts == 0) & ~is_recovery
        text = "a START is followed by no byte, which may be a glitch on SDA or a bus reset"
        observed.note("empty_frame", spans.starts[is_empty], text)
    else:
        false_starts = int(np.count_nonzero(spans.complete & ~is_recovery))
        _check_without_frames(bus, false_starts, observed)
    # What follows a cut byte or a dead probe is the same fault, not another.
    failing = {name for name, fault in observed.faults.items() if not fault.sample_rate_needed}
    if failing <= {_UNFRAMED.name}:
        _check_unframed_bytes(bus, observed)


def _unresolved(fault: Fault) -> Fault:
    return replace(fault, sample_rate_needed=_RATE_TO_SEE_CONDITIONS)


def _may_join_frames(bus: Bus, spans: Spans, chosen: Times, sample_period: int) -> bool:
    """Whether each of these frames could be a whole one and more, parted between two samples."""
    if bus.may_hide_conditions(sample_period):
        return True
    for first, count in rows(spans.first_clocks[chosen], spans.bit_counts[chosen]):
        after_bytes = np.arange(first + CLOCKS_PER_BYTE, first + count, CLOCKS_PER_BYTE)
        may_stop = bus.may_hide_stop(after_bytes, sample_period)
        if not (may_stop | bus.may_hide_start(after_bytes + 1, sample_period)).any():
            return False
    return True


def _is_recovery(bus: Bus, spans: Spans) -> Mask:
    """Mark the spans that end as a recovery does: SCL rests while SDA is stuck low, and then up
    to nine clocks lead to a STOP. SDA's fall then only looked like a START.
    """
    is_recovery = np.zeros(len(spans.starts), bool)
    chosen = np.flatnonzero(spans.cuts_a_byte | (spans.complete & ~spans.is_frame))
    if not len(chosen) or not len(bus.scl.falls) or not len(pauses := bus.clocks_after_pauses):
        return is_recovery
    stops = np.searchsorted(bus.scl.rises, spans.ends[chosen], "right")
    resumed = pauses[np.searchsorted(pauses[1:], stops, "left")]
    ones_so_far = np.append(0, np.cumsum(bus.bits == HIGH, dtype=np.int32))
    # An idle bus rests too, so a rest counts only from SDA's fall.
    falls = bus.scl.falls
    fall = falls[np.minimum(np.searchsorted(falls, spans.starts[chosen]), len(falls) - 1)]
    first_clocks = spans.first_clocks[chosen]
    rested_after_start = (resumed == first_clocks) & (fall - spans.starts[chosen] > bus.pause)
    is_recovery[chosen] = (
        (rested_after_start | (resumed > first_clocks))
        & (resumed < stops)
        & (stops - resumed <= RECOVERY_CLOCKS + 1)
        & (ones_so_far[stops] == ones_so_far[np.maximum(resumed - 1, first_clocks)])
    )
    return is_recovery


def _check_split_frames(bus: Bus, spans: Spans, is_recovery: Mask, observed: Observations) -> None:
    """A bump on SDA in a first or ninth clock is a STOP and a START, which cut no byte.

    It shows as two spans that share one clock of the usual length, and add up to one whole frame.
    """
    if bus.may_hide_conditions(observed.sample_period):
        return
    counts = np.searchsorted(bus.scl.rises, spans.ends, "right") - spans.first_clocks
    is_part = spans.complete & (counts > 0) & ~spans.cuts_a_byte & ~is_recovery
    is_split = is_part[:-1] & is_part[1:] & ((counts[:-1] + counts[1:]) % CLOCKS_PER_BYTE == 1)
    is_split &= spans.ends[:-1] < spans.starts[1:]
    before = np.flatnonzero(is_split)
    rises = bus.scl.rises[spans.first_clocks[before] + counts[before] - 1]
    falls = bus.scl.falls[np.searchsorted(bus.scl.falls, spans.starts[before + 1])]
    runs_on = falls - rises <= _LONGEST_CLOCK * bus.typical_high
    advice = "SDA rises and falls in one clock, which ends the frame, so the command is lost"
    observed.fault(_CUT_BYTE, rises[runs_on], falls[runs_on], advice)


def _check_data_outside_frames(bus: Bus, observed: Observations) -> None:
    changes = bus.sda.changes
    first, last = np.searchsorted(changes, bus.scl.changes[[0, -1]])
    for unclocked, when in ((changes[:first], "before"), (changes[last:], "after")):
        if len(unclocked) >= _CHANGES_IN_A_WRITE:
            advice = f"SDA moves {when} the frames while SCL looks dead; check SCL's probe"
            observed.fault(_NO_FRAME, unclocked[:1], unclocked[-1:], advice)


def _check_clocks_outside_frames(bus: Bus, spans: Spans, observed: Observations) -> None:
    clocks = bus.scl.rises
    firsts, stops = _bursts(bus)
    follows_stop = np.append(False, ~bus.is_start)[np.searchsorted(bus.conditions, clocks[firsts])]
    stray = follows_stop & (stops - firsts > RECOVERY_CLOCKS + 1)
    starts, ends = clocks[firsts], clocks[stops - 1]

    is_write = stops - firsts >= _SHORTEST_WRITE
    for is_dead, when in (
        (is_write & stray & (starts > bus.sda.times[-1]), "after"),
        (is_write & (ends < bus.sda.times[1]) & np.isin(firsts, bus.clocks_after_pauses), "before"),
    ):
        advice = f"SCL runs {when} the frames while SDA looks dead; check SDA's probe"
        observed.fault(_NO_FRAME, starts[is_dead], ends[is_dead], advice)
        stray &= ~is_dead

    # Whole bytes are a frame whose START fell between two samples. Others are no I²C at all.
    is_foreign = stray & ((stops - firsts) % CLOCKS_PER_BYTE != 1)
    if (stops - firsts)[is_foreign].sum() > spans.bit_counts[spans.is_frame].sum():
        advice = "most clocks belong to no frame; a probe may be on the wrong wire"
        observed.fault(_NO_FRAME, starts[is_foreign], ends[is_foreign], advice)
    text = "SCL runs after a STOP with no START, so those clocks belong to no frame"
    observed.note("stray_clocks", starts[stray], text)


def _check_unframed_bytes(bus: Bus, observed: Observations) -> None:
    """Look at the clocks from each STOP, and from a first rest, to the next condition."""
    clocks = bus.scl.rises
    bounds = np.concatenate([[0], np.searchsorted(clocks, bus.conditions, "right"), [len(clocks)]])
    began_idle = bus.sda.levels[0] == HIGH and 0 in bus.clocks_after_pauses
    is_idle = np.append(began_idle and is_whole(int(bounds[1])), ~bus.is_start)
    chosen = np.flatnonzero(is_idle & (np.diff(bounds) > 1))
    if not len(chosen):
        return
    firsts, stops = bounds[chosen], bounds[chosen + 1]
    counts = stops - firsts

    # In a recovery SDA can only be let go, but for the last clock, which leads into a STOP.
    falls_so_far = np.append(0, np.cumsum(bus.bits[1:] < bus.bits[:-1], dtype=np.int32))
    has_data = falls_so_far[stops - 2] > falls_so_far[firsts]
    is_write = (counts >= _SHORTEST_WRITE) & (counts % CLOCKS_PER_BYTE == 1)
    # A dip while SCL is high is a START and a STOP, after which the clock simply runs on.
    after_dip = (chosen > 1) & (bounds[chosen - 1] == firsts) & ~is_idle[chosen - 1]
    after_dip &= ~is_idle.take(chosen - 2, mode="clip") & ~np.isin(firsts, bus.clocks_after_pauses)
    lost = is_write | after_dip | (has_data & (counts >= BITS_PER_BYTE))
    if not lost.any():
        return

    fault, advice = _UNFRAMED, "no START comes before it, so the chip ignores it"
    if after_dip[lost][0]:
        advice = "a dip on SDA while SCL is high ends the frame, so the command is lost"
    elif observed.sample_period >= FAST.start_hold_ns * NS:
        fault, advice = _unresolved(fault), _TOO_COARSE
    observed.fault(fault, clocks[firsts[lost]], clocks[stops[lost] - 1], advice)


def _check_without_frames(bus: Bus, false_starts: int, observed: Observations) -> None:
    scl, sda = bus.scl, bus.sda
    if advice := _diagnose(bus, false_starts):
        fault = _NO_FRAME
        if bus.may_hide_start(np.arange(len(scl.rises)), observed.sample_period).any():
            fault, advice = _unresolved(fault), _TOO_COARSE
        observed.fault(fault, *_activity(bus), advice)
    elif len(scl.rises) > 1 and not len(sda.changes) and sda.levels[0] == LOW:
        text = "SDA stays low through a few clocks, as in a recovery that fails to free the bus"
        observed.note("sda_stuck", scl.rises[:1], text)
    elif len(scl.rises) > 1:
        observed.note("no_whole_frame", scl.rises[:1], "the capture holds no whole address byte")


def _diagnose(bus: Bus, false_starts: int) -> str | None:
    """Why no frame decodes, or None if the capture may be a recovery or a piece of a frame."""
    scl, sda = bus.scl, bus.sda
    if len(scl.changes) < 2 < len(sda.changes):
        return (
            f"SDA changes {len(sda.changes):,} times, but SCL makes no clock and looks dead; "
            "check SCL's probe"
        )

    firsts, stops = _bursts(bus)
    clocks = format_count(len(scl.rises), "clock")
    if not len(sda.changes):
        # A recovery that fails may be tried again, but only while SDA is low.
        longest = (stops - firsts).max(initial=0) if sda.levels[0] == LOW else len(scl.rises)
        # A window that is all clocks may lie in a frame's run of zeros.
        is_inside = sda.levels[0] == LOW and not len(bus.clocks_after_pauses)
        if longest > (_SHORTEST_WRITE if is_inside else RECOVERY_CLOCKS):
            return f"SCL makes {clocks}, but SDA never moves and looks dead; check SDA's probe"
        return None

    lacks_start = stops - firsts > RECOVERY_CLOCKS + 1
    if lacks_start.any():
        lacks_start &= stops > _clocks_of_cut_frame(bus, int(stops[0]))
    if false_starts > 1 or lacks_start.any():
        return f"SCL makes {clocks}, but SDA does not frame them; a probe may be on the wrong wire"
    return None


def _looks_swapped(bus: Bus, spans: Spans, sample_period: int) -> bool:
    if len(bus.sda.changes) <= len(bus.scl.changes):
        return False
    swapped = Spans.on(Bus.of(bus.sda, bus.scl, sample_period))
    whole_frames = np.count_nonzero(swapped.is_frame & ~swapped.cuts_a_byte)
    return bool(whole_frames > np.count_nonzero(spans.is_frame))


def _activity(bus: Bus) -> tuple[Times, Times]:
    """One span, from the first change of either line to the last."""
    lines = [line for line in (bus.scl, bus.sda) if len(line.changes)]
    moves = np.concatenate([line.changes[[0, -1]] for line in lines])
    return moves.min(keepdims=True), moves.max(keepdims=True)


def _clocks_of_cut_frame(bus: Bus, first_burst: int) -> int:
    """How many of the first clocks could be the rest of a frame that began before the capture."""
    first_condition = bus.conditions[0] if len(bus.conditions) else bus.scl.end
    count = int(np.searchsorted(bus.scl.rises, first_condition, "right"))
    carries_data = np.searchsorted(bus.sda.changes, first_condition) > 1
    # A first rest is an idle bus, or else the hold time of a START.
    if 0 in bus.clocks_after_pauses and not (bus.sda.levels[0] == LOW and carries_data):
        return 0
    # Every byte is acknowledged but the last. A condition shows where the bytes lie, and then the
    # controller may also have rested between them.
    if len(bus.conditions) and carries_data:
        acks = bus.bits[: max(count - 1, 0)][::-CLOCKS_PER_BYTE][1:]
        if (acks == LOW).all():
            return count
    count = min(count, first_burst)
    byte_count = (count - 2) // CLOCKS_PER_BYTE
    if byte_count < _BYTES_TO_SHOW_ACKS:
        return count
    by_byte = bus.bits[: byte_count * CLOCKS_PER_BYTE].reshape(byte_count, CLOCKS_PER_BYTE)
    return count if (by_byte == LOW).all(axis=0).any() else 0


def _bursts(bus: Bus) -> tuple[Times, Times]:
    """Slice bounds of the runs of clocks that no rest or condition interrupts."""
    count = len(bus.scl.rises)
    is_bound = np.zeros(count + 1, bool)
    is_bound[[0, count]] = True
    is_bound[bus.clocks_after_pauses] = True
    is_bound[np.searchsorted(bus.scl.rises, bus.conditions, "right")] = True
    bounds = np.flatnonzero(is_bound)
    return bounds[:-1], bounds[1:]
