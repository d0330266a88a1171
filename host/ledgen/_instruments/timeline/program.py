"""Turns cues and marks into the steps that load and start a timeline."""

from collections.abc import Mapping, Sequence
from operator import attrgetter

from ledgen._control.cue import Cue, Mark
from ledgen._control.steps import Step, step
from ledgen_gateware.spec import commands, timeline
from ledgen_gateware.spec.features import NO_FEATURES, Feature

from ..connection import Connection
from .draft import Draft
from .lane import Lane, jump_to
from .marks import mark_table
from .play_mode import PlayMode

_LOAD_BYTES = 2 * commands.MAX_WORDS


class Program:
    """Making one checks everything and sends nothing.

    With `may_prepare`, precautions for the first cues are taken before the timeline starts.

    Attributes:
        steps: What to send.
        chips: Those that have cues.
        choices: Those that the cues leave behind.
        late_cues: For each lane that has no room for a precaution, the most cycles late, and
            the cue.
    """

    def __init__(
        self,
        connection: Connection,
        drafts: Mapping[Feature, Draft],
        marks: Sequence[Mark],
        mode: PlayMode,
        *,
        may_prepare: bool,
    ) -> None:
        self._cues = [cue for draft in drafts.values() for cue in draft.cues]
        self._marks = sorted(marks)
        self._mode = mode
        self.chips = NO_FEATURES
        for feature in drafts:
            self.chips |= feature

        lanes = {}
        for chip in connection.chips_in(self.chips):
            planner = chip.cue_planner(may_prepare=may_prepare)
            lanes[chip.feature] = Lane(connection.channel, planner, drafts[chip.feature], mode)
        self.choices = [choice for lane in lanes.values() for choice in lane.choices]
        self.late_cues = [lane.late for lane in lanes.values() if lane.late]

        length = self._length(lanes)
        image = self._encode_lanes(lanes, length)
        table = mark_table(self._marks, mode.loop) if marks else b""
        room = connection.identity.timeline_bytes
        self._check_size(len(image) + len(table), room)

        # In reverse, so that the first chip's wake-up is the last step before the start.
        prelude = [each for lane in reversed(lanes.values()) for each in lane.prelude]
        self.steps = [
            step(commands.TIMELINE_STOP),
            *loads(image),
            *loads(table, address=room - len(table)),
            *prelude,
            self._start(length),
        ]

    def _length(self, lanes: dict[Feature, Lane]) -> int:
        """The cycles from a sync edge to the next lap's, or until the board rearms."""
        if not self._mode.rearm:
            return self._mode.loop or 0
        last_pulse = self._marks[-1].cycle if self._marks else 0
        ends = [lane.play_cycles for lane in lanes.values()]
        return max([last_pulse + timeline.MIN_SYNC_SPACING, *ends])

    def _encode_lanes(self, lanes: dict[Feature, Lane], length: int) -> bytes:
        # The lanes' time stands still while the board is armed, and runs during the lead-in.
        lap_cycles = length + timeline.TRIGGERED_LEAD_CYCLES if self._mode.rearm else length
        image = bytearray(timeline.PROGRAM_START)
        for chip, lane in lanes.items():
            entry = timeline.entry_address(chip)
            image[entry : entry + timeline.ENTRY_BYTES] = jump_to(len(image))
            image += lane.encode(address=len(image), lap_cycles=lap_cycles)
        return bytes(image)

    def _check_size(self, size: int, room: int) -> None:
        if size <= room:
            return
        everything: list[Cue | Mark] = [*self._cues, *self._marks]
        everything.sort(key=attrgetter("cycle"))
        first_left_out = everything[len(everything) * room // size]
        message = (
            f"too many cues: these {len(everything)} need {size} bytes, and the board has {room}; "
            f"it is full from about {first_left_out}"
        )
        if self._mode.repeats:
            message += "; a first lap that differs from the others is stored as well"
        raise ValueError(message)

    def _start(self, length: int) -> Step:
        mode = self._mode
        arguments = {"chips": self.chips, "loop": mode.loop is not None, "length": length}
        if mode.trigger is None and not self._marks:
            return step(commands.TIMELINE_PLAY, **arguments)  # which every revision has
        return step(
            commands.TIMELINE_START,
            marks=bool(self._marks),
            rearm=mode.rearm,
            on_rise=mode.trigger == "rising",
            on_fall=mode.trigger == "falling",
            **arguments,
        )


def loads(image: bytes, *, address: int = 0) -> list[Step]:
    """The steps that store `image` in the timeline's memory, from `address` on."""
    if len(image) % 2:
        image += b"\0"  # a load takes whole words
    steps = []
    for start in range(0, len(image), _LOAD_BYTES):
        part = image[start : start + _LOAD_BYTES]
        last_byte = address + start + len(part) - 1
        steps.append(step(commands.TIMELINE_LOAD, part, address=last_byte))
    return steps
