"""Reads a virtual board's VCD, for tests that measure the pins themselves."""

from bisect import bisect_right
from itertools import pairwise
from pathlib import Path


class Trace:
    """Times are whole nanoseconds."""

    def __init__(self, path):
        names = {}
        self.changes = {}
        self.end = 0
        for line in Path(path).read_text().splitlines():
            if line.lstrip().startswith("$var"):
                _, _, _, code, name, *_ = line.split()
                names[code] = name
                self.changes[name] = []
            elif line.startswith("#"):
                self.end = int(line[1:])
            elif line[:1] in ("0", "1"):
                self.changes[names[line[1:]]].append((self.end, int(line[0])))

    def edges(self, pin, level=None, after=0):
        """The times at which the pin changes, or changes to `level`."""
        return [t for t, new in self.changes[pin][1:] if level in (None, new) and t >= after]

    def moved(self):
        """The pins that change at all."""
        return [pin for pin in self.changes if self.edges(pin)]

    def rises(self, pin, after=0):
        return self.edges(pin, 1, after)

    def falls(self, pin, after=0):
        return self.edges(pin, 0, after)

    def level(self, pin, time=None):
        """The level at a time, or at the end."""
        changes = self.changes[pin]
        return changes[bisect_right(changes, (self.end if time is None else time, 1)) - 1][1]

    def pulses(self, pin, level=1, after=0):
        """The start and width of each whole pulse."""
        pairs = pairwise(self.changes[pin][1:])
        return [(t, end - t) for (t, new), (end, _) in pairs if new == level and t >= after]

    def latches(self, chips, bits=16):
        """The time of each LATCH pulse on a chain, and its words, nearest first."""
        events = [(t, False) for t in self.rises("cat4016_clk")]
        events += [(t, True) for t in self.rises("cat4016_latch")]
        chain, latched = 0, []
        for time, is_latch in sorted(events):
            if is_latch:
                latched.append(
                    (time, [(chain >> bits * chip) % (1 << bits) for chip in range(chips)])
                )
            else:
                chain = (chain << 1 | self.level("cat4016_sin", time)) % (1 << bits * chips)
        return latched


def gaps(times):
    return [later - earlier for earlier, later in pairwise(times)]


def ns(seconds):
    return round(seconds * 1e9)
