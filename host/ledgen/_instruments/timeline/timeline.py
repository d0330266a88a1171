"""A timeline: it collects cues, starts them, and tells how they are playing."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, Self, TypeVar

from ledgen._control.cue import Cue, Mark, format_cycles
from ledgen._control.rehearsal import CueRecorder, Rehearsal
from ledgen._control.steps import step
from ledgen._link.session import failure_error
from ledgen.errors import ChipError, FeatureError, PatternError, TimelineError
from ledgen_gateware.spec import commands, pages, timeline
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.features import Feature, feature_names
from ledgen_gateware.spec.pages import Page
from ledgen_gateware.spec.ranges import number

from ..connection import Connection
from ..pattern_status import pattern_status
from .draft import Draft
from .play_mode import PlayMode
from .program import Program

_Moment = TypeVar("_Moment")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TimelineState:
    """What the board's timeline is doing, or how it ended.

    Attributes:
        playing: It is false while the timeline is `armed`.
        chips: Those that it is playing on or armed for, which refuse direct calls.
        looping: It starts again after each lap.
        position: The seconds since the start of the lap, or at which it ended.
        laps: How many have begun, modulo 65536. Marks do not count.
        failure: Why the first cue that failed did so, or `None`. The other cues play on.
        armed: It is waiting for an edge of the trigger.
        played: How often it has started to play, modulo 65536. Each lap of a loop counts.
        missed: How many edges came while it was playing, modulo 65536.
    """

    playing: bool
    chips: tuple[str, ...]
    looping: bool
    position: float
    laps: int
    failure: str | None
    armed: bool = False
    played: int = 0
    missed: int = 0

    def __str__(self) -> str:
        chips = f" on {', '.join(self.chips)}" if self.chips else ""
        if self.armed:
            text = f"armed{chips}"
        elif self.playing:
            lap = f" of lap {self.laps}" if self.looping else ""
            text = f"playing{chips}, at {self.position:.4g} s{lap}"
        else:
            text = "not playing"
        if self.armed or self.missed:
            text += f"; played {self.played}, missed {self.missed}"
        if self.failure:
            text += f"; a cue failed: {self.failure}"
        return text


class BaseTimeline(Generic[_Moment]):
    """All of `ledgen.Timeline` but its drivers: `moment` makes what `at` returns."""

    def __init__(
        self, connection: Connection, mode: PlayMode, moment: Callable[[CueRecorder], _Moment]
    ) -> None:
        channel = connection.channel
        channel.require(Feature.TIMELINE)
        if mode.trigger:
            channel.require(Feature.TRIGGER)
        self._channel = channel
        self._mode = mode
        self._connection = connection
        self._moment = moment
        self._is_open = False
        self._drafts: dict[Feature, Draft] = {}
        self._marks: list[Mark] = []

    def __enter__(self) -> Self:
        self._is_open = True
        return self

    def __exit__(self, error_type: type | None, *exception: object) -> None:
        drafts = {chip: draft for chip, draft in self._drafts.items() if draft.cues}
        marks = self._marks
        self._is_open, self._drafts, self._marks = False, {}, []
        if error_type is None:
            self._play(drafts, marks)

    def at(self, seconds: float) -> _Moment:
        """Return the drivers, for a call whose first edge is to come `seconds` after the sync edge.

        Raises:
            ValueError: the time is not from 0 to 3600 s.
        """
        cycle = round(number("a cue's time", seconds, 0, timeline.MAX_SECONDS, "s") * CLOCK_HZ)
        return self._moment(CueRecorder(self._channel, cycle, self._add))

    def state(self) -> TimelineState:
        """Return what the board's timeline is doing now, or how it ended."""
        time = self._time()
        failure = time["timeline_failure"]
        return TimelineState(
            playing=bool(time["timeline_running"] and not time["timeline_armed"]),
            chips=tuple(feature_names(Feature(time["timeline_chips"]))),
            looping=bool(time["timeline_looping"]),
            position=(time["timeline_position"] << pages.POSITION_SHIFT) / CLOCK_HZ,
            laps=time["timeline_laps"],
            failure=str(failure_error(failure)) if failure else None,
            armed=bool(time["timeline_armed"]),
            played=time["timeline_laps"],
            missed=time["timeline_missed"],
        )

    def wait(self, timeout: float | None = None) -> None:
        """Return once the last cue is carried out, after waiting for any trigger.

        Raises:
            TimelineError: `timeout` seconds have passed, which leaves the timeline as it is, or
                there is no `timeout` and the timeline loops or rearms.
            ChipError: a cue has failed.
        """
        time: dict[str, int] = {}

        def has_ended() -> bool:
            time.update(self._time())
            if not time["timeline_running"]:
                return True
            if timeout is None and (time["timeline_looping"] or time["timeline_rearms"]):
                kind = "looping" if time["timeline_looping"] else "rearming"
                raise TimelineError(f"a {kind} timeline never ends: stop() it, or give a timeout")
            return False

        if not self._connection.wait_until(has_ended, timeout):
            doing = "armed, and waiting for its trigger," if time["timeline_armed"] else "playing"
            raise TimelineError(f"the timeline is still {doing} after {timeout:g} s")
        if time["timeline_failure"]:
            with self._channel.lock:
                raise self._channel.reviewed(failure_error(time["timeline_failure"]))

    def stop(self) -> None:
        """End it between cues, or disarm it. The outputs stay as the last cues left them."""
        with self._channel.lock:
            self._channel.send(step(commands.TIMELINE_STOP))
            self._channel.flush()

    def _time(self) -> dict[str, int]:
        time = pages.TIME.unpack(self._channel.read(Page.TIME))
        if self._channel.identity.revision == 0:
            time.update(timeline_armed=0, timeline_rearms=0, timeline_missed=0)
            time["timeline_running"] = time["timeline_chips"] != 0
        return time

    def _check_time(self, cue: Cue | Mark) -> None:
        if not self._is_open:
            raise ValueError("add cues inside the block of `with board.timeline() as t:`")
        loop = self._mode.loop
        if loop and cue.cycle >= loop:
            raise ValueError(f"{cue} must come before the loop's end, {loop / CLOCK_HZ:g} s")

    def _add_mark(self, mark: Mark) -> None:
        if self._channel.identity.revision == 0:
            raise FeatureError(
                "the board's bitstream is too old for mark(): update it with `ledgen flash`"
            )
        self._check_time(mark)
        self._marks.append(mark)

    def _add(self, cue: Cue | Mark) -> Any:
        if isinstance(cue, Mark):
            return self._add_mark(cue)
        self._check_time(cue)
        if cue.chip not in self._drafts:
            [chip] = self._connection.chips_in(cue.chip)
            opening = Rehearsal(self._channel)
            chip.cue_planner(may_prepare=False).begin(opening)
            self._drafts[cue.chip] = Draft(opening)
        return self._drafts[cue.chip].add(cue)

    def _play(self, drafts: dict[Feature, Draft], marks: list[Mark]) -> None:
        if not drafts and not marks:
            raise ValueError("the timeline has no cues: add one, as in t.at(0).cat4016.write([1])")
        channel = self._channel
        make_program = partial(Program, self._connection, drafts, marks, self._mode)
        with channel.lock:
            channel.flush()
            if pattern_status(channel).playing:
                raise PatternError(
                    "a pattern is playing, and a timeline needs its memory: "
                    "wait() for it or stop() it, or end it with board.off() or `ledgen off`"
                )
            playing = channel.timeline_chips()
            program = make_program(may_prepare=True)
            if playing & program.chips:
                # The cues start from whatever state the old timeline is stopped in.
                self.stop()
                program = make_program(may_prepare=True)
            try:
                self._start_playing(program)
            except ChipError:
                # A chip that does not answer must not keep the others' cues from playing.
                self._start_playing(make_program(may_prepare=False))

    def _start_playing(self, program: Program) -> None:
        self._channel.forget(program.chips)
        self._channel.send(*program.steps, choosing=program.choices)
        self._channel.flush()
        for cycles, cue in program.late_cues:
            _log.warning(
                "%s is up to %s late, since there is no room before it to prepare the chip",
                cue,
                format_cycles(cycles),
            )
