"""The `Recording` that `board.capture` returns."""

import math
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Literal, Self, get_args

from ledgen._common.units import SECOND, US
from ledgen._control.steps import step
from ledgen._report.result import Result, check_source
from ledgen._waveform.arguments import options_of
from ledgen._waveform.capture import BOARD_FORMAT, OVERFLOW, OVERFLOW_TEXT, Assurance, Capture, Note
from ledgen._waveform.signal import Signal, rows
from ledgen._waveform.vcd_writer import write_vcd
from ledgen.errors import Error, WatchdogError
from ledgen_gateware.spec import commands, pages
from ledgen_gateware.spec.capture import PADS, WORD
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pages import PAGE_BYTES, Page
from ledgen_gateware.spec.pins import PROBES
from ledgen_platforms.names import unknown

from ..connection import Connection
from ..darken import darken
from .feed import feed_probes
from .pads import PinChoice, choose_pads
from .words import decode

Trigger = Literal["change", "rising", "falling"]

_LEAD = 100 * US
"""What is kept from before the first change. It shows the checker that the pins were at rest."""


class Recording:
    """Made by `board.capture`. It records during a `with` block, and is read back on leaving it.

    Attributes:
        pins: The names of the signals.
        depth: How many words the board can store. Each takes one instant's changes.
        sample_rate: In Hz.
    """

    sample_rate = CLOCK_HZ

    def __init__(
        self, connection: Connection, pins: PinChoice, trigger: Trigger | None = None
    ) -> None:
        channel = connection.channel
        if trigger not in (None, *get_args(Trigger)):
            raise unknown("trigger", str(trigger), get_args(Trigger))
        channel.require(Feature.CAPTURE)
        if trigger in ("rising", "falling"):
            channel.require(Feature.TRIGGER)
        self._channel = channel
        self._trigger = trigger
        self._connection = connection
        self._capture: Capture | None = None
        self._decoders = connection.decoders()
        self._why_empty = "the capture has not been made: use `with board.capture() as c:`"

        status = self._status()
        self._pads = choose_pads(connection, pins, probes=status["probes"])
        self.pins = tuple(self._pads)
        self.depth: int = 1 << status["address_bits"]

    def __enter__(self) -> Self:
        channel = self._channel
        start = step(
            commands.CAPTURE_START,
            pins=sum(1 << PADS.index(pad) for pad in set(self._pads.values())),
            on_rise=self._trigger == "rising",
            on_fall=self._trigger == "falling",
        )
        with channel.lock:
            if channel.is_capturing:
                raise ValueError("the board has one recorder: end the capture that is running")
            channel.send(start)
            channel.flush()
            channel.is_capturing = True
        self._capture = None
        self._why_empty = "the capture is still running: leave its `with` block first"
        return self

    def __exit__(self, error_type: type | None, error: BaseException | None, *_: object) -> None:
        self._why_empty = "the capture could not be read from the board: make it again"
        with self._channel.lock:
            self._channel.is_capturing = False
            if error is None:
                self._finish()
            elif isinstance(error, Exception):
                # What led up to an error is worth having, but must not hide the error.
                try:
                    self._finish()
                except Error as later:
                    error.add_note(f"Ending the capture also found that {later}.")

    def wait(self, timeout: float | None = None) -> bool:
        """Within the block, wait for the trigger or the first change, at most `timeout` seconds.

        Returns:
            Whether the capture has begun.

        Raises:
            ValueError: `timeout` is negative.
        """
        if not self._channel.is_capturing:
            return self.started
        flag = "changed" if self._trigger == "change" else "recording"
        return self._connection.wait_until(lambda: bool(self._status()[flag]), timeout)

    def feed(self, path: str | PathLike[str], *, channels: Mapping[str, str] | None = None) -> None:
        """On a virtual board, play a capture file into the probes, and return at its end.

        Each probe gets the file's signal for the pin that it stands for. `channels` is as for
        `check`. Before the block, this only sets the probes to the file's first levels.

        Raises:
            ValueError: the board is not virtual, or the file cannot be read or lacks such a pin.
        """
        probes = {name: pad for name, pad in self._pads.items() if pad in _PROBE_NAMES}
        feed_probes(self._connection, Path(path), probes, channels or {})

    @property
    def started(self) -> bool:
        """Whether there is anything to look at. It is false if the trigger never came."""
        return self._capture is not None

    @property
    def overflowed(self) -> bool:
        """The board's memory filled up. The capture ends there, and lacks what came later.

        It raises `ValueError` if nothing was recorded.
        """
        return self.waveform.overflowed

    @property
    def duration(self) -> float:
        """In seconds. It raises `ValueError` if nothing was recorded."""
        return self.waveform.end / SECOND

    @property
    def waveform(self) -> Capture:
        """For ledgen's own tools. It raises `ValueError` if nothing was recorded."""
        if self._capture is None:
            raise ValueError(self._why_empty)
        return self._capture

    def edges(self, pin: str) -> list[tuple[float, int]]:
        """Return a pin's level at the start and after each change, as (seconds, level).

        Raises:
            ValueError: the capture does not have that pin.
        """
        if pin not in self.pins:
            raise unknown("recorded pin", pin, self.pins)
        signal = self.waveform.signals[pin]
        return list(rows(signal.times / SECOND, signal.levels))

    def save(self, path: str | PathLike[str]) -> None:
        """Write a VCD that states the sample rate, and any overflow.

        Raises:
            ValueError: the file cannot be written.
        """
        write_vcd(Path(path), self.waveform)

    def check(self, *, channels: Mapping[str, str] | None = None) -> Result:
        """Return the result of `ledgen.check.check` for it, with the connection's settings.

        Those are the rig's, and the chain's length and the I²C address as the recording ended.

        Raises:
            ValueError: nothing was recorded, or probes saw nothing to judge.
        """
        return check_source(self, options_of(channels), self._decoders)

    def _status(self) -> dict[str, int]:
        return pages.CAPTURE.unpack(self._channel.read(Page.CAPTURE))

    def _finish(self) -> None:
        try:
            self._stop()
        except WatchdogError:
            # A trip halts the queue and not the recorder, so the capture shows it.
            self._stop()
            self._read_back()
            raise
        self._read_back()

    def _stop(self) -> None:
        self._channel.send(step(commands.CAPTURE_STOP))
        self._channel.flush()

    def _read_back(self) -> None:
        status = self._status()
        overflowed = bool(status["overflowed"])
        words = self.depth if overflowed else status["last_word"] + 1
        if words == 1:
            self._why_empty = "nothing was recorded: the trigger never came, or the board was reset"
            return

        size = words * WORD.size
        memory = self._channel.read_memory(
            Page.CAPTURE_DATA, math.ceil(size / PAGE_BYTES), lambda: darken(self._connection)
        )
        signals = decode(memory[:size], self._pads, overflowed=overflowed)
        if self._trigger == "change":
            first_changes = [int(each.changes[0]) for each in signals.values() if len(each.changes)]
            if not first_changes:
                self._why_empty = f"nothing was recorded: {', '.join(self.pins)} never changed"
                return
            start = max(min(first_changes) - _LEAD, 0)
            signals = {name: _from(start, signal) for name, signal in signals.items()}

        end = next(iter(signals.values())).end
        notes = (Note(end / SECOND, "capture", OVERFLOW, OVERFLOW_TEXT, 1),) if overflowed else ()
        capture = Capture(BOARD_FORMAT, signals, self._pads, 0, end, CLOCK_HZ, notes)
        self._capture = replace(capture, assurances=self._assurances())
        self._decoders = self._connection.decoders()

    def _assurances(self) -> frozenset[Assurance]:
        if _PROBE_NAMES & set(self._pads.values()):
            return frozenset()
        chips = self._connection.chips_in(self._connection.identity.features)
        if any(chip.is_locked(self._channel) for chip in chips):
            return frozenset({Assurance.OWN_PADS})
        return frozenset({Assurance.OWN_PADS, Assurance.UNLOCKED})


_PROBE_NAMES = frozenset(probe.name for probe in PROBES)


def _from(start: int, signal: Signal) -> Signal:
    rest = signal.between(start, signal.end)
    return replace(rest, times=rest.times - start, end=rest.end - start)
