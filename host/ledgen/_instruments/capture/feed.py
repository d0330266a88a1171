"""Plays a capture file into the probes of a virtual board."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Protocol, runtime_checkable

from ledgen._common.units import SECOND
from ledgen._judge.decoder import clues_of
from ledgen._waveform.arguments import options_of
from ledgen._waveform.signal import UNKNOWN, rows
from ledgen._waveform.sources import load_capture

from ..connection import Connection


@runtime_checkable
class _HasVirtualProbes(Protocol):
    def feed_probes(self, edges: Mapping[str, Sequence[tuple[float, int]]]) -> None: ...


def feed_probes(
    connection: Connection, path: Path, probes: Mapping[str, str], channels: Mapping[str, str]
) -> None:
    """`probes` gives the probe for each pin. Outside a capture, they only get their first level."""
    channel, board = connection.channel, connection.transport
    if not isinstance(board, _HasVirtualProbes):
        raise ValueError("only a port of 'sim' can feed its probes from a file")
    if not probes:
        raise ValueError("the capture has no probe: say what is on each, as in scl=probe0")
    capture = load_capture(path, options_of(channels), clues_of(connection.decoders()))
    if missing := [pin for pin in probes if pin not in capture.signals]:
        raise ValueError(f"{path} has no {missing[0]}, only {', '.join(capture.signals)}")

    edges = {}
    for pin, probe in probes.items():
        signal = capture.signals[pin]
        known = signal.levels != UNKNOWN
        seconds = (signal.times[known] - capture.start) / SECOND
        edges[probe] = list(rows(seconds, signal.levels[known]))
    with channel.lock:
        channel.flush()
        if channel.is_capturing:
            board.feed_probes(edges)
            connection.transport.sleep((capture.end - capture.start) / SECOND)
        else:
            board.feed_probes({probe: [(0, each[0][1])] for probe, each in edges.items() if each})
