"""Works out when each lane must fire, and refuses cues that it could not keep exact."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from ledgen._control.cue import Cue, format_cycles
from ledgen._control.steps import Step
from ledgen_gateware.spec import commands, timeline
from ledgen_gateware.spec.commands import Command

from ..cue_planner import CuePlanner

_START = -timeline.FIRST_SYNC_CYCLE
"""When the lanes start. All times here are cycles from the first sync edge."""

_LONGEST_FETCH = timeline.CUE_FETCH_CYCLES + max(map(timeline.fetch_cycles, commands.CUE_COMMANDS))


class Firing(NamedTuple):
    """Commands that a lane plays back to back, once a WAIT has ended."""

    cycle: int
    """When that is, from the sync edge of their lap."""
    encoded: bytes


@dataclass(slots=True)
class _Work:
    """A step, and the most cycles that the lane needs to fetch it, and that it then keeps busy."""

    step: Step
    engine: Command
    fetch_cycles: int
    engine_cycles: int
    lane_cycles: int


class _Occupancy:
    """Follows when a lane and its engines are next free, erring on the slow side."""

    def __init__(self, not_before: int) -> None:
        self.lane_free = _START
        self.engine_free: dict[Command, int] = defaultdict(lambda: not_before)

    def earliest(self, work: _Work) -> int:
        """The soonest that a WAIT could end for this step, and the step still be on time."""
        fetched = self.lane_free + timeline.CUE_FETCH_CYCLES + work.fetch_cycles
        return max(fetched, self.engine_free[work.engine])

    def play(self, works: list[_Work], fires: int) -> int:
        """Returns by how many cycles the first step is late."""
        first = works[0]
        starts = max(fires, self.earliest(first))
        self._start(first, starts)
        for work in works[1:]:
            self._start(
                work, max(self.lane_free + work.fetch_cycles, self.engine_free[work.engine])
            )
        return starts - fires

    def _start(self, work: _Work, cycle: int) -> None:
        self.engine_free[work.engine] = cycle + work.engine_cycles
        self.lane_free = cycle + work.lane_cycles


class LaneSchedule:
    """Times one lane's cues, which must come in order.

    Cues are refused if they are too close for the steps that the caller asked for. Where only a
    precaution has no room, the cue is late instead, and `latest` says which is worst. In a
    `triggered` timeline, nothing fires until the edge has come.
    """

    def __init__(self, planner: CuePlanner, *, triggered: bool) -> None:
        not_before = timeline.EARLIEST_TRIGGERED_CUE if triggered else _START
        self._planner = planner
        # What goes ahead of a cue must not be left half done for as long as the board is armed.
        self._may_send_in_prelude = planner.may_prepare and not triggered
        self._asked_for = _Occupancy(not_before)
        self._with_precautions = _Occupancy(not_before)
        self._previous: Cue | None = None
        self.latest: tuple[int, Cue] | None = None
        """By how many cycles a cue is late, and that cue."""
        self.engine_cycles: dict[Command, int] = defaultdict(int)
        """The work given to each engine so far."""

    def add(self, cue: Cue, steps: list[Step], lap_start: int) -> list[Firing]:
        works = [self._work(each) for each in steps]
        self._check_room(cue, [work for work in works if not work.step.is_precaution], lap_start)

        ahead = works.pop(0) if self._planner.goes_ahead(steps[0]) else None
        fires = self._firing_time(cue, works[0], lap_start)
        firings = self._send_ahead(ahead, fires, lap_start) if ahead else []
        lateness = self._with_precautions.play(works, fires)
        if lateness and (self.latest is None or lateness > self.latest[0]):
            self.latest = lateness, cue
        firings.append(Firing(fires - lap_start, b"".join([work.step.encode() for work in works])))
        self._previous = cue
        return firings

    def ready_again(self) -> int:
        """When all the cues so far are carried out, and the lane has fetched whatever is next."""
        occupancy = self._with_precautions
        return max(occupancy.lane_free + _LONGEST_FETCH, *occupancy.engine_free.values())

    def _work(self, step: Step) -> _Work:
        planner = self._planner
        engine, engine_cycles = planner.engine(step), planner.busy_cycles(step)
        self.engine_cycles[engine] += engine_cycles
        shifting = timeline.shift_cycles(len(step.words) // 2, planner.rates)
        return _Work(step, engine, timeline.fetch_cycles(step.command), engine_cycles, shifting)

    def _firing_time(self, cue: Cue, first: _Work, lap_start: int) -> int:
        return lap_start + cue.cycle - timeline.edge_delay(first.step.command, self._planner.rates)

    def _check_room(self, cue: Cue, works: list[_Work], lap_start: int) -> None:
        if not works:
            raise ValueError(f"{cue} does nothing in a timeline: give the next cue a later time")
        if lateness := self._asked_for.play(works, self._firing_time(cue, works[0], lap_start)):
            lap = " (as the loop repeats)" if lap_start else ""
            raise ValueError(
                f"{cue} is too close to {self._previous}{lap}: "
                f"move it at least {format_cycles(lateness)} later"
            )

    def _send_ahead(self, work: _Work, before: int, lap_start: int) -> list[Firing]:
        """Fire it so that it is just over by then, or else as early as it can be."""
        wanted = before - work.engine_cycles
        earliest = self._with_precautions.earliest(work)
        if wanted < earliest and self._previous is None and self._may_send_in_prelude:
            self._planner.prelude.append(work.step)
            return []
        fires = min(max(wanted, earliest), before)
        self._with_precautions.play([work], fires)
        return [Firing(fires - lap_start, work.step.encode())]
