"""A long job of the Bench view, whose progress every tab sees."""

from collections.abc import Callable
from typing import Any

from aiohttp import web

from ledgen.board import Board
from ledgen.errors import Error

from .hub import Hub
from .script import Script
from .station import Station, Stopped


class Task:
    """Publishes its last run as a topic, whose `state` is "running", "done" or "ended".

    Attributes:
        report: The page that the last run wrote, if it got that far.
    """

    def __init__(self, topic: str, hub: Hub, station: Station, script: Script) -> None:
        self.report: str | None = None
        self._topic = topic
        self._hub = hub
        self._station = station
        self._script = script
        self._shown: dict[str, Any] = {}

    def show(self, **changes: object) -> None:
        self._shown |= changes
        self._hub.publish(self._topic, self._shown | {"hasReport": self.report is not None})

    async def run(
        self, name: str, job: Callable[[Board], list[str]], *, ends_dark: bool = True
    ) -> None:
        """`job` returns the lines of Python that do the same."""

        def shown_job(board: Board) -> None:
            self._shown, self.report = {}, None
            self.show(name=name, state="running")
            try:
                self._script.add(job(board))
                self.show(state="done")
            except Stopped:
                self.show(state="ended", ending=f"The {name} was stopped.")
                if ends_dark:
                    self._script.add([f"board.off()  # the {name} was stopped"])
            except (ValueError, Error) as error:
                self.show(state="ended", error=str(error))
                raise
            except BaseException:
                self.show(state="ended")
                raise

        await self._station.run_task(name, shown_job, ends_dark=ends_dark)

    async def send_report(self, _request: web.Request) -> web.Response:
        if self.report is None:
            raise web.HTTPNotFound
        saved = {"Content-Disposition": "attachment"}
        return web.Response(text=self.report, content_type="text/html", headers=saved)
