"""Reads greyscale frames back from a trace of the CAT4016's pins."""

import numpy as np


def exposures(trace, chips, bits=16):
    """For each time that BLANK is low: its start, its length and the words that it shows."""
    latches = trace.latches(chips, bits)
    times = np.array([time for time, _ in latches])
    shown = []
    for start, width in trace.pulses("cat4016_blank", 0):
        index = times.searchsorted(start) - 1
        assert start - times[index] >= 900, "the previous plane would ghost"
        shown.append((start, width, latches[index][1]))
        if index + 1 < len(times) and width != trace.end - start:
            assert times[index + 1] >= start + width + 300, "the next plane would ghost"
    return shown


def refreshes(trace, chips, depth=12, slot_ns=200, bits=16):
    """For each whole refresh: its start, and the slots for which each channel was lit."""
    shown = exposures(trace, chips, bits)
    frames = []
    for first in range(0, len(shown) - depth + 1, depth):
        planes = shown[first : first + depth]
        assert [width for _, width, _ in planes] == [slot_ns << plane for plane in range(depth)]
        codes = [
            sum(
                (words[channel // bits] >> channel % bits & 1) << plane
                for plane, (*_, words) in enumerate(planes)
            )
            for channel in range(bits * chips)
        ]
        frames.append((planes[0][0], codes))
    return frames
