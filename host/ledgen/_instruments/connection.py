"""A connection: the channel to a board, the chips that it is handed, and waiting."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ledgen._control.channel import BoardChannel
from ledgen._control.choices import RigView
from ledgen._link.transport import RealTime, Transport
from ledgen_gateware.spec import pages
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pages import Page
from ledgen_gateware.spec.ranges import number

from .chip_control import ChipControl

if TYPE_CHECKING:  # NumPy is slow to import.
    from ledgen._judge.decoder import Decoder

_LONGEST_SLEEP = 1_000_000
_UPTIME_WRAP = 1 << pages.TIME.widths["uptime_ms"]
_SIMULATED_NAP = 0.01
"""A long sleep is taken in parts of so many seconds, between which `off` can get in."""


class Connection:
    """What `Board` gives the instruments and the bench to work on.

    Attributes:
        chips: Every chip that the host knows, whether the bitstream has it or not.
    """

    def __init__(
        self,
        channel: BoardChannel,
        chips: Sequence[ChipControl],
        decoders_for: Callable[[RigView], Sequence["Decoder"]],
    ) -> None:
        self.channel = channel
        self.identity = channel.identity
        self.rig = channel.rig
        self.chips = chips
        self._decoders_for = decoders_for

    @property
    def transport(self) -> Transport:
        return self.channel.session.line.transport

    def chips_in(self, features: Feature) -> list[ChipControl]:
        return [chip for chip in self.chips if chip.feature in features]

    def decoders(self) -> Sequence["Decoder"]:
        """For the rig, with what calls on this connection have changed of it."""
        rig = self.rig
        for chip in self.chips:
            table, chosen = getattr(rig, chip.name), chip.chosen_settings(self.channel)
            if any(getattr(table, key) != value for key, value in chosen.items()):
                rig = replace(rig, **{chip.name: replace(table, **chosen)})  # type: ignore[type-var]
        return self._decoders_for(rig)

    def recall_settings(self) -> None:
        """For a command with no rig file: take from the board what that file would have said."""
        for chip in self.chips_in(self.identity.features):
            chip.recall_settings(self.channel)

    def sleep(self, seconds: float) -> None:
        """Wait by the board's own time, which a virtual board simulates."""
        seconds = number("seconds", seconds, 0, _LONGEST_SLEEP, "s")
        with self.channel.lock:
            self.channel.flush()
            self.channel.check_open()
        if not isinstance(self.transport, RealTime):
            self._simulate(seconds)
        elif self.identity.virtual and seconds:
            self._sleep_by_uptime(seconds)
        else:
            self.transport.sleep(seconds)

    def wait_until(self, is_done: Callable[[], bool], timeout: float | None) -> bool:
        """Keep asking `is_done`, and return false if `timeout` seconds pass first."""
        timeout = math.inf if timeout is None else number("timeout", timeout, 0, math.inf, "s")
        began = self.transport.now()
        while not is_done():
            waited = self.transport.now() - began
            if waited >= timeout:
                return False
            # Asking again after a share of the time waited keeps the overshoot in proportion.
            self.sleep(min(waited / 8, self.channel.session.line.longest_pause, timeout - waited))
        return True

    def _simulate(self, seconds: float) -> None:
        whole_naps, rest = divmod(seconds, _SIMULATED_NAP)
        for nap in range(int(whole_naps) + 1):
            with self.channel.lock:
                self.channel.check_open()
                self.transport.sleep(_SIMULATED_NAP if nap < whole_naps else round(rest, 12))
            if self.channel.urgent:
                time.sleep(0.001)  # a lock is not handed over unless its holder pauses

    def _sleep_by_uptime(self, seconds: float) -> None:
        """A served virtual board runs slower than the wall clock, so ask it for the time."""

        def uptime() -> int:
            return pages.TIME.unpack(self.channel.read_ahead(Page.TIME, feed=False))["uptime_ms"]

        left, last = 1000 * seconds + 1, uptime()
        while left > 0:
            self.transport.sleep(min(left / 1000, 1))
            now = uptime()
            left, last = left - (now - last) % _UPTIME_WRAP, now
