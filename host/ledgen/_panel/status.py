"""The page's header: what the board is and is doing, and `All off`."""

from contextlib import suppress
from typing import Any

from ledgen._control.onlooker import LinkInUseError
from ledgen._instruments.pattern_status import pattern_status
from ledgen._link.transport import RealTime
from ledgen.board import channel_of
from ledgen.errors import BoardResetError
from ledgen_gateware.spec import pages
from ledgen_gateware.spec.features import Feature, feature_names
from ledgen_gateware.spec.pages import Page

from .hub import Hub
from .script import Script
from .station import Station

_UPTIME_WRAP = 1 << pages.TIME.widths["uptime_ms"]


class BoardStatus:
    """Publishes the topic "board". It must be the station's first watcher."""

    def __init__(self, hub: Hub, station: Station, script: Script) -> None:
        self._hub = hub
        self._station = station
        self._script = script
        self._uptime_ms = 0
        station.watchers.append(self._watch)
        hub.handlers.update(all_off=self._all_off, dismiss=self._dismiss, script=self._script_text)

    async def _all_off(self) -> None:
        await self._station.all_off()
        self._script.add(["board.off()"])

    async def _dismiss(self) -> None:
        await self._station.run(lambda board: None)

    async def _script_text(self) -> str:
        return self._script.text()

    def _watch(self) -> bool:
        station = self._station
        board = station.board
        is_simulated_here = not isinstance(board.transport, RealTime)
        status: dict[str, Any] = {
            "name": ("virtual " if board.identity.virtual else "") + board.rig.board,
            "port": None if is_simulated_here else channel_of(board).session.line.name,
            "activities": ["Frames playing"],
        }
        if station.trouble:
            status |= {"trouble": station.trouble, "activities": []}
        else:
            with suppress(LinkInUseError):
                status |= self._read()
            if halt := station.latest_halt():
                kind = "reset" if isinstance(halt, BoardResetError) else "watchdog"
                status["halt"] = kind, str(halt)
            if is_simulated_here:
                status["seconds"] = round(board.transport.now(), 3)
        is_changing = bool(status["activities"])
        if station.task:
            status["activities"] = [f"{station.task.capitalize()} running"]
        self._hub.publish("board", status)
        return is_changing

    def _read(self) -> dict[str, Any]:
        onlooker = self._station.onlooker
        time = pages.TIME.unpack(onlooker.read(Page.TIME))
        activities = []
        if chips := feature_names(Feature(time["timeline_chips"])):
            activities.append(f"Timeline on {', '.join(chips)}")
        if (pattern := pattern_status(onlooker)).playing:
            activities.append(f"Pattern {pattern}")
        if pages.CHIPS.unpack(onlooker.read(Page.CHIPS))["watchdog_armed"]:
            activities.append("Watchdog armed")

        if onlooker.halt and isinstance(onlooker.halt, BoardResetError):
            self._uptime_ms = 0
        self._uptime_ms += (time["uptime_ms"] - self._uptime_ms) % _UPTIME_WRAP
        seconds = self._uptime_ms / 1000 if onlooker.identity.virtual else None
        return {"activities": activities, "seconds": seconds}
