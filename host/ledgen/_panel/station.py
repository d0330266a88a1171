"""The one thread that works the board for the page, and the rule that `All off` wins."""

import asyncio
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import TypeVar

from ledgen._control.onlooker import Onlooker
from ledgen._link.transport import RealTime
from ledgen.board import Board, channel_of
from ledgen.errors import BoardResetError, ChipError, Error, LinkError, WatchdogError
from ledgen_gateware.spec.pages import Page

from .fair_lock import FairLock
from .hub import Hub

_Result = TypeVar("_Result")

_FRAME_SECONDS = 1 / 60
_READING_SECONDS = 0.1
"""Between two readings of the board. Each frame in between shows what the host has sent since."""
_PATIENCE_SECONDS = 1.0
_RETRY_SECONDS = 0.5
_SIMULATED_STEP = 0.002
"""About 10 ms of work, which is how long a job may have to wait for it."""


class Stopped(Exception):  # not an `Error`, which a sweep could take for the chip's
    """`All off` was pressed, a task was stopped, or the last tab has closed."""


class Station:
    """Runs the views' jobs one at a time, and looks at the board in between.

    Attributes:
        board: It is replaced when a lost board comes back.
        onlooker: Reads the board for the watchers.
        watchers: Called on the board's thread at each look, to publish what they see. One returns
            true if something is changing, so that a virtual board's time should run.
        trouble: Why the board cannot be read just now, as ("lost" or "busy", the cause).
        task: The name of the long job that has the board.
    """

    def __init__(self, board: Board, hub: Hub, reconnect: Callable[[], Board] | None) -> None:
        """With no `reconnect`, the board is a script's, and so is a virtual board's time."""
        self.watchers: list[Callable[[], bool | None]] = []
        self.trouble: tuple[str, str] | None = None
        self.task: str | None = None
        self._hub = hub
        self._reconnect = reconnect
        self._thread = ThreadPoolExecutor(1, "ledgen-panel-board")
        self._halt: Error | None = None
        self._reported_halt: Error | None = None
        self._offs = 0
        """How often `All off` has been pressed. A job is dropped if that changes as it waits."""
        self._owes_off = False
        self._task_must_stop = False
        self._is_changing = False
        self._read_at = 0.0
        self._adopt(board)

    async def run(self, job: Callable[[Board], _Result]) -> _Result:
        """Call `job` with the board alone, after those before it, unless `All off` comes first."""
        self._refuse_during_task()
        offs = self._offs

        def unless_overruled(board: Board) -> _Result:
            with self._lock:
                if offs != self._offs:
                    raise Error("All off came first, so this was not done")
                return job(board)

        return await self._queue(unless_overruled)

    async def run_task(self, name: str, job: Callable[[Board], None], *, ends_dark: bool) -> None:
        """Like `run`, for a long job that calls `checkpoint` often. It keeps other jobs out."""
        self._refuse_during_task()
        self.task, self._task_must_stop, self._read_at = name, False, 0

        def unless_stopped(board: Board) -> None:
            try:
                if not self._task_must_stop:
                    job(board)
            except LinkError:
                self._owes_off |= ends_dark
                raise

        try:
            await self._queue(unless_stopped)
        finally:
            self.task = None

    def checkpoint(self) -> None:
        """Keeps the page up to date during a task. Raises `Stopped` if that is to end."""
        if not self._hub.is_watched.is_set():
            self.stop_task()
        if not self._task_must_stop and time.monotonic() > self._read_at + _READING_SECONDS:
            self._look(afresh=True, may_reconnect=False)
        if self._task_must_stop:
            raise Stopped
        self.refuse_if_lost()

    def refuse_if_lost(self) -> None:
        if self.trouble and self._is_lost:
            raise LinkError(self.trouble[1])

    def stop_task(self) -> None:
        self._task_must_stop = True

    async def all_off(self) -> None:
        """Drop the jobs that wait, cut the present one short, and darken the board."""
        self._offs += 1
        self.stop_task()
        # The first gets in between the present job's calls. The second undoes any that followed.
        at_once = threading.Thread(target=self._darken_quietly)
        at_once.start()

        def darken(board: Board) -> None:
            at_once.join()
            with suppress(BoardResetError, WatchdogError):  # raised only once the chips are dark
                board.off()

        try:
            await self._queue(darken)
        except LinkError as error:
            self._owes_off = True
            error.args = (
                "the LEDs may still be lit, and will be darkened as soon as the board is back",
            )
            raise

    def latest_halt(self) -> Error | None:
        """The last reset or watchdog trip, until the page's next action. Read the board first."""
        reported = channel_of(self.board).last_halt
        if reported is not self._reported_halt:
            self._halt = self._reported_halt = reported
        self._halt = self.onlooker.halt or self._halt
        return self._halt

    async def look(self) -> None:
        await asyncio.get_running_loop().run_in_executor(self._thread, self._look, True)

    async def watch(self) -> None:
        """Keeps looking while a tab is open. A lost board is sought even while none is."""
        loop = asyncio.get_running_loop()
        while True:
            if not self._is_lost:
                await self._hub.is_watched.wait()
            due = time.monotonic() + self._pause()
            await loop.run_in_executor(self._thread, self._pass_time_and_look)
            await asyncio.sleep(max(due - time.monotonic(), 0))

    async def close(self) -> None:
        """A task ends dark. Otherwise the outputs stay as they are."""
        self._offs += 1
        self.stop_task()
        await asyncio.to_thread(self._thread.shutdown)
        channel_of(self.board).lock = self._lock.plain
        if self._reconnect:
            self.board.close()

    @property
    def _is_lost(self) -> bool:
        return self.trouble is not None and self.trouble[0] == "lost"

    @property
    def _is_simulating(self) -> bool:
        is_own_simulator = self._reconnect and not isinstance(self.board.transport, RealTime)
        return bool(is_own_simulator and self._is_changing)

    def _pause(self) -> float:
        if self._is_lost:
            return _RETRY_SECONDS
        if self._is_simulating:
            return 0
        # The panel's own board changes only by itself, or in jobs, each of which ends with a look.
        return _READING_SECONDS if self._reconnect else _FRAME_SECONDS

    def _adopt(self, board: Board) -> None:
        self.board, channel = board, channel_of(board)
        channel.lock = self._lock = FairLock(channel.lock)
        self.onlooker = Onlooker(channel)
        self._reported_halt = channel.last_halt

    def _refuse_during_task(self) -> None:
        if self.task:
            raise Error(f"the {self.task} has the board: wait for it, or stop it")

    async def _queue(self, job: Callable[[Board], _Result]) -> _Result:
        return await asyncio.get_running_loop().run_in_executor(self._thread, self._carry_out, job)

    def _carry_out(self, job: Callable[[Board], _Result]) -> _Result:
        self.refuse_if_lost()
        try:
            self._accept_halt()
            return job(self.board)
        finally:
            self._look(afresh=True, may_reconnect=False)

    def _accept_halt(self) -> None:
        """The page has shown the reset or the trip, so that is no reason to refuse an action."""
        if self.onlooker.halt:
            with suppress(BoardResetError, WatchdogError):
                self.board.feed_watchdog()
        self._halt, self._reported_halt = None, channel_of(self.board).last_halt

    def _darken_quietly(self) -> None:
        if not self._is_lost:
            with suppress(Error):  # the second attempt reports it
                self.board.off()

    def _pass_time_and_look(self) -> None:
        if self._is_simulating:
            self.board.sleep(_SIMULATED_STEP)
        self._look(afresh=time.monotonic() > self._read_at + _READING_SECONDS - _FRAME_SECONDS)

    def _look(self, afresh: bool, may_reconnect: bool = True) -> None:
        try:
            if self._is_lost and self._reconnect:
                if not may_reconnect:
                    return
                self._find_board(self._reconnect)
            with self._turn():
                if afresh or self.trouble:
                    self.onlooker.refresh()
                    self._read_at = time.monotonic()
                if self._is_lost and not channel_of(self.board).streamer:
                    self.onlooker.read(Page.TIME)  # it counts as lost until it has answered
                self.trouble = None
                self._tell_watchers()
            if self._owes_off:
                with suppress(BoardResetError, WatchdogError, ChipError):  # the cards will show it
                    self.board.off()
                self._owes_off = False
        except LinkError as error:
            hope = "the panel keeps trying: " if self._reconnect else ""
            self.trouble = "lost", f"{hope}{error}"
            self._tell_watchers()
        except TimeoutError:
            self.trouble = "busy", "a long call has it, such as a batch or the end of a recording"
            self._tell_watchers()

    def _tell_watchers(self) -> None:
        self._is_changing = any([watcher() for watcher in self.watchers])  # noqa: C419 (calls all)

    def _find_board(self, reconnect: Callable[[], Board]) -> None:
        lost = channel_of(self.board)
        self.board.close()
        board = reconnect()
        channel_of(board).choices = lost.choices
        self._adopt(board)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        if not self._lock.acquire(timeout=_PATIENCE_SECONDS):
            raise TimeoutError
        try:
            yield
        finally:
            self._lock.release()
