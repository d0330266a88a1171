"""A board for the length of one test: a known start, a dark end, and evidence of a failure."""

import functools
import re
import shutil
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from ledgen_gateware.spec.features import Feature
from ledgen_platforms.interrupts import ctrl_c_deferred

from . import _chips
from ._connect import connect
from ._instruments.capture.recording import Recording
from .board import Board, channel_of
from .check import check
from .errors import BoardResetError, WatchdogError

_LONGEST_NAME = 80


class FixtureBoard:
    """`vcd` is where a virtual board records all of its pins. A real board has none."""

    def __init__(self, port: str, rig: Path | None, vcd: Path | None) -> None:
        self._port = port
        self._vcd = vcd
        self._recordings: list[Recording] = []
        self.board = connect(port, rig=rig, vcd=vcd)
        self._keep_recordings()

    def prepare(self) -> None:
        """A real board remembers the test before, so put back all that a new board would have."""
        _darken(self.board)
        channel = channel_of(self.board)
        for bench in _chips.benches():
            if bench.feature in channel.identity.features:
                bench.restore_defaults(channel)

    @ctrl_c_deferred()
    def finish(self) -> None:
        """Darken the board and release it, even if the test has closed its connection."""
        if not channel_of(self.board).closed:
            with self.board:
                _darken(self.board)
        elif self._vcd is None:
            with connect(self._port, rig=self.board.rig) as board:
                _darken(board)

    def leave_evidence(self, folder: Path) -> list[str]:
        """Write each waveform and its report. Returns their paths, or why there are none."""
        recordings = [each for each in self._recordings if each.started]
        if not recordings and self._vcd is None:
            return ["nothing was recorded: make the calls inside `with ledgen_board.capture():`"]

        folder.mkdir(parents=True, exist_ok=True)
        for earlier in folder.glob("capture-*"):
            earlier.unlink()
        waveforms = []
        for number, recording in enumerate(recordings, start=1):
            waveforms.append(folder / f"capture-{number}.vcd")
            recording.save(waveforms[-1])
        if self._vcd is not None:
            waveforms.append(Path(shutil.copy(self._vcd, folder / "whole-test.vcd")))

        written = []
        for waveform in waveforms:
            written.append(str(waveform))
            with suppress(ValueError):  # pins that never moved give nothing to report
                check(waveform, rig=self.board.rig).write_html(waveform.with_suffix(".html"))
                written.append(str(waveform.with_suffix(".html")))
        return written

    def _keep_recordings(self) -> None:
        capture = self.board.capture

        @functools.wraps(capture)
        def capture_and_keep(*args: Any, **kwargs: Any) -> Recording:
            self._recordings.append(capture(*args, **kwargs))
            return self._recordings[-1]

        self.board.capture = capture_and_keep  # type: ignore[method-assign]


def folder_name(test_id: str) -> str:
    """A name that every file system takes. The checksum tells apart ids that look alike in it."""
    readable = re.sub(r"[^A-Za-z0-9_-]+", "_", test_id.rpartition("::")[2]).strip("_")
    return f"{readable[:_LONGEST_NAME]}-{zlib.crc32(test_id.encode()):08x}"


def _darken(board: Board) -> None:
    """A reset or a trip that the test has left behind is no reason to fail here."""
    with suppress(BoardResetError, WatchdogError):
        board.off()
    if Feature.WATCHDOG in board.identity.features:
        with suppress(WatchdogError):
            board.feed_watchdog()
        board.set_watchdog(None)
