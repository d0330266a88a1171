"""The buttons that only a virtual board has: its fault flags, its trigger and its reset."""

from collections.abc import Callable, Sequence
from typing import Any

from ledgen._control.card import Card
from ledgen.board import Board
from ledgen_gateware.spec.features import Feature
from ledgen_platforms.virtual import VirtualBoard

from .hub import Hub
from .script import Script
from .station import Station

_TRIGGER_SECONDS = 10e-6
_TAKE_THE_RESETS_REPORT = (
    "from contextlib import suppress",
    "with suppress(ledgen.BoardResetError):",
    "    board.feed_watchdog()",
)


class VirtualControls:
    """Publishes the topic "virtual", if the board is simulated in this process."""

    def __init__(
        self, hub: Hub, station: Station, script: Script, cards: Sequence[type[Card]]
    ) -> None:
        virtual, features = station.board.transport, station.board.identity.features
        if not isinstance(virtual, VirtualBoard):
            return
        self._station = station
        self._script = script
        self._flags = {
            flag: cause
            for card in cards
            if card.feature in features
            for flag, cause in card.fault_flags.items()
        }

        def watch() -> None:
            faults = {flag: virtual.faults[cause] for flag, cause in self._flags.items()}
            hub.publish("virtual", {"faults": faults, "hasTrigger": Feature.TRIGGER in features})

        station.watchers.append(watch)
        hub.handlers.update(fault=self._fault, trigger=self._trigger, reset=self._reset)

    async def _fault(self, flag: str, raised: bool) -> None:
        if str(flag) not in self._flags:
            raise ValueError(f"the board has no flag {flag!r}: reload the page")
        await self._act(lambda virtual: virtual.set_faults(**{self._flags[flag]: bool(raised)}))

    async def _trigger(self) -> None:
        def pulse(virtual: VirtualBoard) -> None:
            for is_high in (True, False):
                virtual.set_trigger(is_high)
                virtual.sleep(_TRIGGER_SECONDS)

        await self._act(pulse)

    async def _reset(self) -> None:
        await self._act(lambda virtual: virtual.reset())
        self._script.add(_TAKE_THE_RESETS_REPORT)

    async def _act(self, action: Callable[[Any], object]) -> None:
        def job(board: Board) -> None:
            with self._script.taking_down(board) as scribe:
                action(scribe("transport"))

        await self._station.run(job)
