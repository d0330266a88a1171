"""The Bench view: the rig's wiring, the doctor and the self-test."""

import asyncio
from typing import Any

from aiohttp import web

from ledgen import _chips
from ledgen._bench.chip_bench import chips_named
from ledgen._bench.doctor import diagnose
from ledgen._bench.finding import Diagnosis, Grade
from ledgen._bench.selftest.report import tally
from ledgen._bench.selftest.run import SelfTest
from ledgen._common.chip_settings import chip_title
from ledgen.board import Board, connection_of
from ledgen_gateware.spec.features import EVERY_CHIP, feature_names

from . import wiring
from .hub import Hub
from .script import Script, as_python
from .station import Station
from .task import Task


class BenchView:
    """Publishes the last run of the doctor or the self-test as the topic "checks"."""

    def __init__(
        self, hub: Hub, station: Station, script: Script, router: web.UrlDispatcher
    ) -> None:
        self._station = station
        self._task = Task("checks", hub, station, script)
        self._findings: list[Diagnosis] = []
        router.add_get("/saved/selftest.html", self._task.send_report)
        hub.handlers.update(
            rig=self._rig, doctor=self._doctor, selftest=self._selftest, stop=self._stop
        )

    async def _rig(self) -> dict[str, Any]:
        rig = self._station.board.rig
        return {
            "chips": [{"name": name, "title": chip_title(rig, name)} for name in self._chips()],
            "pinout": await asyncio.to_thread(wiring.pinout, rig),
            "circuit": await asyncio.to_thread(wiring.circuit, rig),
        }

    async def _doctor(self, chips: list[str]) -> None:
        fitted = chips_named(chips)

        def job(board: Board) -> list[str]:
            self._findings = []
            benches = [bench for bench in _chips.benches() if bench.feature in fitted]
            for diagnosis in diagnose(connection_of(board), benches):
                self._note(diagnosis)
            self._sum_up()
            return ["pass  # the doctor is a command: ledgen doctor"]

        await self._task.run("doctor", job, ends_dark=False)

    async def _selftest(self, chips: list[str]) -> None:
        fitted = chips_named(chips)

        def job(board: Board) -> list[str]:
            self._findings = []
            test = SelfTest(connection_of(board), _chips.benches(), fitted)
            self._task.show(lit=[[self._title(each.name), each.text] for each in test.exercises])
            self._task.report = test.run(self._note, self._station.checkpoint).to_html()
            self._sum_up()
            named = "" if chips == self._chips() else f"chips={as_python(chips)}"
            return [f"print(board.selftest({named}))"]

        await self._task.run("self-test", job)

    async def _stop(self) -> None:
        self._station.stop_task()

    def _note(self, diagnosis: Diagnosis) -> None:
        self._station.checkpoint()  # first, since `All off` may have spoilt this finding
        self._findings.append(diagnosis)
        rows = [[each.grade, self._title(each.subject), each.text] for each in self._findings]
        self._task.show(findings=rows)

    def _sum_up(self) -> None:
        verdict, counts = tally(self._findings)
        has_failed = any(each.grade is Grade.FAILED for each in self._findings)
        self._task.show(
            ending=f"{verdict.upper()}: {counts}", tone="fail" if has_failed else "pass"
        )

    def _chips(self) -> list[str]:
        return feature_names(self._station.board.identity.features & EVERY_CHIP)

    def _title(self, subject: str) -> str:
        return chip_title(self._station.board.rig, subject) if subject in self._chips() else subject
