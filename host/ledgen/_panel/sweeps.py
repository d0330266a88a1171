"""The Bench view's sweep: its points as they come, and its questions for whoever is watching."""

import queue
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from typing import Any

from aiohttp import web

from ledgen import _chips
from ledgen._bench.sweep import wording
from ledgen._bench.sweep.catalogue import Catalogue
from ledgen._bench.sweep.interval import Interval
from ledgen._bench.sweep.result import Point
from ledgen._bench.sweep.run import run_sweep
from ledgen._common.chip_settings import chip_title
from ledgen._common.quantity import SECONDS, parse_quantity
from ledgen._common.units import SECOND
from ledgen._control.steps import chip_name
from ledgen.board import Board, connection_of
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_platforms.virtual import VirtualBoard

from .hub import Hub
from .script import Script, as_python
from .station import Station
from .task import Task

_PAUSE_SECONDS = 0.02


class SweepView:
    """Publishes the last sweep as the topic "sweep". Any tab may answer a question, once."""

    def __init__(
        self, hub: Hub, station: Station, script: Script, router: web.UrlDispatcher
    ) -> None:
        self._station = station
        self._task = Task("sweep", hub, station, script)
        self._question_numbers = count(1)
        self._answers: queue.SimpleQueue[tuple[int, bool]] = queue.SimpleQueue()
        router.add_get("/saved/margin.html", self._task.send_report)
        hub.handlers.update(sweeps=self._list, sweep=self._sweep, answer=self._answer)

    def _catalogue(self) -> Catalogue:
        return Catalogue(_chips.sweeps(self._station.board.rig))

    async def _list(self) -> dict[str, Any]:
        board = self._station.board
        rules = [
            {
                "name": interval.name,
                "chip": chip_title(board.rig, chip_name(interval.runner.feature)),
                "description": interval.limit.description,
                "lookFor": None if interval.answers else interval.look_for,
                **_axis(interval),
            }
            for interval in self._catalogue().intervals.values()
            if interval.runner.feature in board.identity.features
        ]
        return {"rules": rules, "canPlant": isinstance(board.transport, VirtualBoard)}

    async def _sweep(self, rule: str, repeats: int, plant: str = "") -> None:
        interval = self._catalogue().interval_called(rule)
        text = str(plant).strip()
        limits = {interval.name: parse_quantity(text, SECONDS, "the limit")} if text else {}

        def job(board: Board) -> list[str]:
            points: list[dict[str, Any]] = []

            def progress(point: Point) -> None:
                self._station.checkpoint()  # first, since `All off` may have spoilt this point
                value, worked, verdict, _ = wording.row(point)
                share = point.worked / point.trials
                text = f"{value}: {worked} worked"
                points.append(
                    {"value": point.value, "share": share, "verdict": verdict, "text": text}
                )
                self._task.show(points=points)

            self._task.show(rule=interval.name, points=points)
            with _virtual_chips(board, limits, is_watched=not interval.answers):
                margin = run_sweep(
                    connection_of(board),
                    interval,
                    works=None
                    if interval.answers
                    else lambda seconds: self._ask(interval, seconds),
                    repeats=repeats,
                    progress=progress,
                    checkpoint=self._station.checkpoint,
                )
            self._task.report = margin.to_html()
            self._task.show(
                ending=wording.conclusion(margin),
                tone=wording.tone(margin),
                figures=wording.figures(margin),
                remarks=list(wording.remarks(margin)),
                measured=margin.limit,
            )
            return _as_python(interval, repeats, limits)

        await self._task.run("sweep", job)

    async def _answer(self, number: int, works: bool) -> None:
        self._answers.put((number, works is True))

    def _ask(self, interval: Interval, seconds: float) -> bool:
        number = next(self._question_numbers)
        question = {
            "number": number,
            "value": seconds,
            "text": f"At {wording.value_text(seconds)}, is it true that {interval.look_for}?",
            "hint": _what_a_virtual_chip_holds(self._station.board, interval),
        }
        self._task.show(question=question)
        try:
            while True:
                self._station.checkpoint()
                with suppress(queue.Empty):
                    answered, works = self._answers.get(timeout=_PAUSE_SECONDS)
                    if answered == number:
                        return works
        finally:
            self._task.show(question=None)


def _axis(interval: Interval) -> dict[str, Any]:
    limit = interval.limit
    return {
        "span": sorted(cycles / CLOCK_HZ for cycles in (interval.safe, interval.harsh)),
        "datasheet": limit.time / SECOND if interval.in_datasheet else None,
        "illegal": None if interval.is_typical else "below" if limit.relation == ">=" else "above",
    }


@contextmanager
def _virtual_chips(board: Board, limits: dict[str, float], *, is_watched: bool) -> Iterator[None]:
    """A virtual board follows its chips only while its wiring has limits, even if none at all."""
    virtual = board.transport
    if not isinstance(virtual, VirtualBoard):
        if limits:
            raise ValueError("only a virtual chip can be given a limit")
        yield
        return
    wiring = virtual.wiring
    if limits or is_watched:
        virtual.wiring = replace(wiring, limits={**(wiring.limits or {}), **limits})
    try:
        yield
    finally:
        virtual.wiring = wiring


def _what_a_virtual_chip_holds(board: Board, interval: Interval) -> str | None:
    if not isinstance(board.transport, VirtualBoard):
        return None
    chip = chip_name(interval.runner.feature)
    states = vars(board.transport.chips).items()
    held = (f"{name} = {value}" for name, value in states if name.startswith(chip))
    return f"The virtual chip has {', '.join(held)}."


def _as_python(interval: Interval, repeats: int, limits: dict[str, float]) -> list[str]:
    arguments = f"board, {as_python(interval.name)}, repeats={repeats}"
    if not interval.answers:
        prompt = as_python(f"Is it true that {interval.look_for}? [y/n] ")
        arguments += f', works=lambda: input({prompt}) == "y"'
    sweep = f"print(ledgen.margin.sweep({arguments}))"
    if not limits:
        return [sweep]
    return [
        "from dataclasses import replace",
        "wiring = board.transport.wiring",
        f"board.transport.wiring = replace(wiring, limits={as_python(limits)})",
        sweep,
        "board.transport.wiring = wiring",
    ]
