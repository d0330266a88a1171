"""Turns one chip's cues into its lane's program."""

from collections.abc import Sequence

from ledgen._control.channel import BoardChannel
from ledgen._control.cue import Cue, format_cycles
from ledgen._control.rehearsal import NOT_A_CUE, Rehearsal
from ledgen._control.steps import Step
from ledgen_gateware.spec import commands, timeline

from ..cue_planner import CuePlanner
from .draft import Draft
from .play_mode import PlayMode
from .schedule import Firing, LaneSchedule

_CUE_COMMANDS = frozenset(commands.CUE_COMMANDS)
_ADDRESSES = 1 << commands.TIMELINE_ADDRESS_BITS

_Rehearsed = list[tuple[Cue, list[Step], list[Step]]]
"""For each cue of a lap: the cue, all of its steps, and those of them that the lane plays."""


class Lane:
    """Making one rehearses and schedules the cues.

    A cue can depend on the one before, so the first lap of a timeline that repeats may differ
    from the second. A third has the second's steps, and covers the way from such a lap into
    itself. Each play of a timeline that rearms counts as a lap.

    Attributes:
        prelude: The steps to send just before the timeline starts.
        choices: Those that the cues leave behind.
        late: If there is no room for a precaution, the most cycles late, and the cue.
        play_cycles: If it rearms, how long after the sync edge the chip is ready for that.
    """

    def __init__(
        self, board: BoardChannel, planner: CuePlanner, draft: Draft, mode: PlayMode
    ) -> None:
        self._planner = planner
        self._mode = mode
        self._laps: list[list[list[Firing]]] = []
        """For each lap and each cue, what the lane fires."""
        self.prelude = planner.prelude
        self.late: tuple[int, Cue] | None = None
        self.play_cycles = 0

        rehearsal = Rehearsal(board)
        planner.begin(rehearsal)
        # The draft did not allow for a prelude.
        if not planner.prelude and (drafted := draft.first_lap()):
            steps, rehearsal = drafted
        else:
            rehearsal.send(*planner.prelude)
            steps = _rehearse(rehearsal, draft.cues)
        laps = [self._sort_out(draft.cues, steps)]
        if mode.repeats:
            later_lap = self._sort_out(draft.cues, _rehearse(rehearsal, draft.cues))
            laps += [later_lap, later_lap]
        self.choices = planner.lasting_choices(rehearsal.chosen, board.choices)

        if mode.rearm:
            self._schedule_plays(laps)
        else:
            self._schedule_laps(laps)

    def encode(self, *, address: int, lap_cycles: int) -> bytes:
        """The lane's commands, as they are to be stored at `address`."""
        first, *later = self._encode_laps(lap_cycles)
        if not later:
            return b"".join(first) + commands.END.encode()

        # The lane plays an opening once, and then a body for ever.
        second, steady = later
        if second == steady:
            # The body can start as soon as the first lap stops differing from the others.
            settled = len(first)
            while settled and first[settled - 1] == steady[settled - 1]:
                settled -= 1
            opening, body = first[:settled], steady[settled:] + steady[:settled]
        else:
            opening, body = first + second, steady
        stored_opening = b"".join(opening)
        return stored_opening + b"".join(body) + jump_to(address + len(stored_opening))

    def _sort_out(self, cues: Sequence[Cue], steps_of_each: list[list[Step]]) -> _Rehearsed:
        lap = []
        for cue, steps in zip(cues, steps_of_each, strict=True):
            played = self._planner.played(cue, steps)
            for each in played:
                if each.command not in _CUE_COMMANDS:
                    raise ValueError(f"{cue}: {NOT_A_CUE}")
            lap.append((cue, steps, played))
        return lap

    def _schedule_laps(self, laps: list[_Rehearsed]) -> None:
        loop = self._mode.loop or 0
        schedule = LaneSchedule(self._planner, triggered=self._mode.trigger is not None)
        for number, lap in enumerate(laps):
            schedule.engine_cycles.clear()
            self._add_lap(schedule, lap, lap_start=number * loop)

        needed = max(schedule.engine_cycles.values())
        if self.late and loop and needed > loop:
            raise ValueError(
                f"{self.late[1]} would be later in every lap, because of what the chip needs "
                f"before it: make the loop at least {format_cycles(needed)} long"
            )

    def _schedule_plays(self, plays: list[_Rehearsed]) -> None:
        """The board rearms only once all work is done, so each play has a schedule of its own."""
        for play in plays:
            schedule = LaneSchedule(self._planner, triggered=True)
            self._add_lap(schedule, play, lap_start=0)
            self.play_cycles = max(self.play_cycles, schedule.ready_again())
            self._planner.rearm()
        self.play_cycles = max(self.play_cycles, self._planner.least_play_cycles)

    def _add_lap(self, schedule: LaneSchedule, lap: _Rehearsed, lap_start: int) -> None:
        firings = []
        for cue, steps, played in lap:
            firings.append(schedule.add(cue, played, lap_start))
            self._planner.check(cue, steps, lap_start)
        self._laps.append(firings)
        if schedule.latest and (self.late is None or schedule.latest[0] > self.late[0]):
            self.late = schedule.latest

    def _encode_laps(self, lap_cycles: int) -> list[list[bytes]]:
        """For each lap and each cue, its commands and the WAITs that time them."""
        laps = []
        now = -timeline.FIRST_SYNC_CYCLE
        for number, lap in enumerate(self._laps):
            entries = []
            for firings in lap:
                entry = b""
                for cycle, encoded in firings:
                    due = number * lap_cycles + cycle
                    entry += _wait(due - now) + encoded
                    now = due
                entries.append(entry)
            laps.append(entries)
        return laps


def _rehearse(rehearsal: Rehearsal, cues: Sequence[Cue]) -> list[list[Step]]:
    return [rehearsal.rehearse(cue)[1] for cue in cues]


def jump_to(address: int) -> bytes:
    # An address that does not fit belongs to a program that is about to be refused.
    return commands.JUMP.encode(address=address % _ADDRESSES)


def _wait(cycles: int) -> bytes:
    # A WAIT takes a cycle more than it says.
    return commands.WAIT.encode(cycles=cycles - 1) if cycles else b""
