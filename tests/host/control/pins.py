"""What the chips hold at any moment of a trace, worked out from the pins and the datasheets."""

from bisect import bisect_right
from itertools import pairwise

from ledgen.check import check
from tests.trace import Trace, ns

STORE_NS = 300_000


class Pins:
    """Times are in nanoseconds. `None` for a time is the end of the trace."""

    def __init__(self, vcd, chips=3):
        self.trace = Trace(vcd)
        self._latches = self.trace.latches(chips)
        self._chips = chips
        self._frames = check(vcd).i2c_frames if self.trace.edges("ncp5623_scl") else []

    def pulses(self, time=None):
        """The rises that follow the last fall from a stored level, or 0 if CNTL is low."""
        time = time or self.trace.end
        if not self.trace.level("ncp5612_cntl", time):
            return 0
        count = None
        changes = [change for change in self.trace.changes["ncp5612_cntl"] if change[0] <= time]
        for (began, level), (ended, _) in pairwise(changes):
            if ended - began >= STORE_NS:
                count = 0 if level else None
            elif not level and count is not None:
                count += 1
        return count

    def words(self, time=None):
        index = bisect_right(self._latches, time or self.trace.end, key=lambda latch: latch[0])
        return self._latches[index - 1][1] if index else [0] * self._chips

    def sent(self, address, time=None):
        """The bytes that an NCP5623 has acknowledged."""
        return [
            frame.data[0]
            for frame in self._frames
            if frame.address == address and frame.data and all(frame.acks)
            if time is None or ns(frame.time) < time
        ]

    def rgb(self, address, time=None):
        """An NCP5623's step, or the target of its fade, and its three PWMs."""
        step, target, pwm = 0, 0, [0, 0, 0]
        for byte in self.sent(address, time):
            register, value = divmod(byte, 32)
            if register in (0, 1):
                step = value if register else 0
            elif register in (5, 6):
                target = value
            elif register == 7:
                step = target if value else step
            else:
                pwm[register - 2] = value
        return step, tuple(pwm)

    def high_share(self, pin, start, length):
        edges = [time for time in self.trace.edges(pin, after=start) if time < start + length]
        spans = pairwise([start, *edges, start + length])
        return sum(end - begin for begin, end in spans if self.trace.level(pin, begin)) / length

    def chain_milliamps(self, start, length):
        """The chain's mean current, at 20 mA a channel."""
        latches = [time for time, _ in self._latches if start < time < start + length]
        charge = 0
        for begin, end in pairwise([start, *latches, start + length]):
            channels = sum(word.bit_count() for word in self.words(begin))
            lit = 1 - self.high_share("cat4016_blank", begin, end - begin)
            charge += 20 * channels * lit * (end - begin)
        return charge / length
