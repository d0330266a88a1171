"""Starting a pattern, and the handle that its caller gets."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, get_args

import numpy as np

from ledgen._common.units import CYCLE, SECOND, format_instant
from ledgen._common.values import Edge, flag
from ledgen._control.steps import Step, step
from ledgen._judge.decoder import clues_of
from ledgen._waveform.signal import UNKNOWN, Signal
from ledgen.errors import PatternError, PatternWarning, TimelineError
from ledgen_gateware.spec import commands, pages
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.features import NO_FEATURES, Feature
from ledgen_gateware.spec.pages import Page
from ledgen_gateware.spec.pattern import OUTPUTS
from ledgen_gateware.spec.ranges import number
from ledgen_gateware.spec.timeline import MAX_SECONDS
from ledgen_platforms.names import unknown

from ..connection import Connection
from ..pattern_status import pattern_status
from ..timeline.program import loads
from .source import Gridded, Source, read_pattern
from .vetting import PlacedPattern, find_faults, left_lit
from .words import encode, instants, pin_bits


@dataclass(frozen=True)
class PlayedPattern:
    """Made by `board.play_pattern`. Its methods act on whichever pattern the board has.

    Attributes:
        pins: Those that the pattern names.
        changes: The instants at which any of them changes, in one pass.
        duration: The seconds that one pass takes.
        moved: The furthest that an edge was moved to reach the 20 ns grid, in seconds.
        faults: What `out_of_spec` has let through, as a sentence for each rule or rating.
    """

    pins: tuple[str, ...]
    changes: int
    duration: float
    moved: float
    faults: tuple[str, ...]
    _connection: Connection = field(repr=False)

    def playing(self) -> bool:
        """Whether it is playing, or waiting for its trigger."""
        return pattern_status(self._connection.channel).playing

    def wait(self, timeout: float | None = None) -> None:
        """Return once it has ended. Its pins keep their last levels.

        Raises:
            PatternError: `timeout` seconds have passed, or it loops and there is no `timeout`.
        """

        def has_ended() -> bool:
            status = pattern_status(self._connection.channel)
            if status.playing and status.looping and timeout is None:
                raise PatternError("a looping pattern never ends: stop() it, or give a timeout")
            return not status.playing

        if not self._connection.wait_until(has_ended, timeout):
            is_armed = pattern_status(self._connection.channel).armed
            doing = "armed, and waiting for its trigger," if is_armed else "playing"
            raise PatternError(f"the pattern is still {doing} after {timeout:g} s")

    def stop(self) -> None:
        """End it wherever it is, and hand every pin back to its engine, which takes up to 3 ms."""
        channel = self._connection.channel
        with channel.lock:
            status = pattern_status(channel)
            if status.playing or status.held:
                channel.send(step(commands.PATTERN_STOP))
                channel.flush()


class _TakeOver(NamedTuple):
    """How a pattern gets its pins from the engines."""

    steps: list[Step]
    """They bring the engines to rest."""
    levels: dict[str, int]
    """Those of every output of the pattern's chips, after the steps."""
    still_held: dict[str, int]
    """The levels of the pins that stay held from an earlier pattern."""


def play_pattern(
    connection: Connection,
    source: Source,
    *,
    out_of_spec: bool = False,
    loop: float | bool | None = None,
    trigger: Edge | None = None,
    pins: Collection[str] | None = None,
    channels: Mapping[str, str] | None = None,
    warns: bool = False,
) -> PlayedPattern:
    """Nothing on the board changes until the pattern has passed every check.

    With `warns`, it tells the caller of its own caller what the pattern will leave lit.
    """
    channel = connection.channel
    channel.require(Feature.PATTERN)
    pattern = read_pattern(source, clues_of(connection.decoders()), pins=pins, channels=channels)
    out_of_spec = flag("out_of_spec", out_of_spec)
    if trigger not in (None, *get_args(Edge)):
        raise unknown("trigger", str(trigger), get_args(Edge))
    chips = _chips_of(pattern.signals)
    channel.require(chips | (Feature.TRIGGER if trigger else NO_FEATURES))
    period = _period(loop, pattern)

    with channel.lock:
        status = pattern_status(channel)
        if pages.TIME.unpack(channel.read(Page.TIME))["timeline_running"]:
            raise TimelineError(
                "a timeline is playing, and a pattern needs its memory: "
                "wait for it, or end it with board.timeline().stop() or `ledgen off`"
            )
        take_over = _plan_take_over(
            connection, pattern.signals, {} if status.playing else status.held
        )
        signals = {
            pin: _filled(each, take_over.levels[pin], period)
            for pin, each in pattern.signals.items()
        }

        before = take_over.still_held | {pin: take_over.levels[pin] for pin in signals}
        end = period or pattern.end
        words = encode(signals, before, end=end, loop=period is not None)
        _check_size(signals, len(words), status.depth)
        placed = PlacedPattern(signals, take_over.levels, before.keys(), period)
        faults = [*pattern.flaws, *find_faults(connection, chips, placed)]
        if faults and not out_of_spec:
            raise ValueError(
                f"the pattern is out of spec: {'; '.join(faults)}. "
                "Correct it, or play it anyway with out_of_spec=True (--out-of-spec)"
            )
        for sentence in left_lit(connection, chips, placed) if warns else ():
            warnings.warn(sentence, PatternWarning, stacklevel=3)

        if _chips_of(take_over.still_held) & chips:
            connection.sleep(max(chip.settling_seconds for chip in connection.chips))
        start = step(
            commands.PATTERN_PLAY,
            pins=pin_bits(dict.fromkeys(signals, 1)),
            chips=chips,
            loop=period is not None,
            on_rise=trigger == "rising",
            on_fall=trigger == "falling",
        )
        stop = [step(commands.PATTERN_STOP)] if status.playing else []
        image = b"".join(word[::-1] for word in words)  # the memory is little-endian
        # Both come first, since an error does not show that the pattern has not started.
        channel.forget(chips)
        for chip in connection.chips_in(chips):
            for choice in chip.choices_after_pattern():
                channel.choices.set(choice)
        channel.send(*stop, *loads(image), *take_over.steps, start)
        channel.flush()

    changes = len(instants(signals)) - 1
    return PlayedPattern(
        tuple(signals), changes, end / SECOND, pattern.moved / SECOND, tuple(faults), connection
    )


def _chips_of(pins: Collection[str]) -> Feature:
    chips = NO_FEATURES
    for pin in OUTPUTS:
        if pin.name in pins:
            chips |= pin.feature
    return chips


def _period(loop: float | bool | None, pattern: Gridded) -> int | None:
    if loop is None or loop is False:
        return None
    period = pattern.end
    if loop is not True:
        period = round(number("loop", loop, 1 / CLOCK_HZ, MAX_SECONDS, "s") * CLOCK_HZ) * CYCLE
    last_change = int(instants(pattern.signals)[-1])
    if last_change >= period:
        raise ValueError(
            f"the loop ends at {format_instant(period / SECOND)}, and must last beyond the last "
            f"change, at {format_instant(last_change / SECOND)}: give `loop` (--period) in seconds"
        )
    return period


def _plan_take_over(
    connection: Connection, pins: Collection[str], held: Mapping[str, int]
) -> _TakeOver:
    channel, take_over = connection.channel, _TakeOver([], {}, dict(held))
    for chip in connection.chips_in(_chips_of(pins)):
        own = [pin.name for pin in OUTPUTS if pin.feature is chip.feature]
        named = [pin for pin in own if pin in pins]
        newly_named = [pin for pin in named if pin not in held]
        if newly_named and chip.rest_for_pattern(channel, newly_named):
            # Any command makes the board hand back all the pins of its chip.
            take_over.steps.extend(chip.rest_for_pattern(channel, named))
            for pin in own:
                take_over.still_held.pop(pin, None)
        for pin, level in chip.levels_at_rest(channel).items():
            take_over.levels[pin] = take_over.still_held.get(pin, level)
    return take_over


def _filled(signal: Signal, present: int, period: int | None) -> Signal:
    """A pin stays as it is until its first level is given. In a loop, it starts each lap so."""
    levels = np.where(signal.levels == UNKNOWN, present, signal.levels).astype(np.uint8)
    return Signal.from_changes(signal.times, levels, 0, period or signal.end)


def _check_size(signals: Mapping[str, Signal], words: int, depth: int) -> None:
    if words > depth:
        times = instants(signals)
        busiest = max(signals, key=lambda pin: len(signals[pin].times))
        full_at = times[len(times) * depth // words]
        raise ValueError(
            f"the pattern needs {words:,} words for its {len(times) - 1:,} changes, and the board "
            f"has {depth:,}: end it before about {format_instant(full_at / SECOND)}, "
            f"or leave out {busiest}, which changes most"
        )
