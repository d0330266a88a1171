"""Records the board's pins for the Waveforms view, while the other views go on working."""

import asyncio
import math
import secrets
import threading
from pathlib import Path
from tempfile import TemporaryDirectory

from ledgen._instruments.capture.recording import Recording
from ledgen.board import Board
from ledgen_gateware.spec.ranges import number

from .hub import Hub
from .script import Script
from .station import Station

_LONGEST_SECONDS = 3600
_NAP_SECONDS = 0.005


class RecorderView:
    """Publishes the topics "recording", which is true or false, and "recorded", which has a VCD."""

    def __init__(self, hub: Hub, station: Station, script: Script) -> None:
        self._hub, self._station, self._script = hub, station, script
        self._stop: threading.Event | None = None
        hub.handlers.update(record=self._record, stop_recording=self._stop_recording)
        hub.publish("recording", False)

    async def _record(self, seconds: float | None) -> None:
        """With no `seconds`, it lasts until it is stopped or the last tab closes."""
        if seconds is not None:
            seconds = number("seconds", seconds, 0, _LONGEST_SECONDS, "s")
        if self._stop:
            raise ValueError("the board has one recorder: stop the recording that is running")
        self._stop = stop = threading.Event()
        try:
            board, recording = await self._station.run(lambda board: (board, board.capture()))
            # Not on the station's thread, where it would hold up every control.
            await asyncio.to_thread(self._record_until, board, recording, seconds, stop)
        finally:
            self._stop = None
            self._hub.publish("recording", False)

    async def _stop_recording(self) -> None:
        if self._stop:
            self._stop.set()

    def _record_until(
        self, board: Board, recording: Recording, seconds: float | None, stop: threading.Event
    ) -> None:
        with recording:
            self._hub.publish("recording", True)
            left = math.inf if seconds is None else seconds
            while left > 0 and not stop.is_set() and self._hub.is_watched.is_set():
                self._station.refuse_if_lost()
                if seconds is None:
                    stop.wait(_NAP_SECONDS)  # a virtual board's time passes only with its work
                else:
                    board.sleep(min(left, _NAP_SECONDS))
                left = round(left - _NAP_SECONDS, 9)

        with TemporaryDirectory() as folder:
            path = Path(folder, "pins.vcd")
            recording.save(path)
            self._hub.publish("recorded", {"id": secrets.token_hex(4), "vcd": path.read_text()})
        slept = round(recording.duration, 4) if left > 0 else seconds
        self._script.add(
            [
                "with board.capture() as recording:",
                f"    board.sleep({slept})",
                'recording.save("pins.vcd")',
            ]
        )
