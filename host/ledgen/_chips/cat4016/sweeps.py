"""The chain's trials. CLK is judged through SOUT, and LATCH by the nearest chip's LEDs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from ledgen._bench.sweep.catalogue import ChipSweeps
from ledgen._bench.sweep.interval import Interval, TrialRunner
from ledgen._bench.sweep.stimulus import CYCLES_PER_MS, CYCLES_PER_US, EdgeBuilder, Stimulus
from ledgen._common.chip_settings import settings_of
from ledgen._common.units import CYCLE, SECOND, format_time
from ledgen._control.steps import step
from ledgen._judge.limits import Limit
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.features import Feature

from .driver import Cat4016
from .echo import PROBE_BYTES, held_bits, shift
from .engine_timing import DIMMING_PERIOD, EngineTiming, cycles_of
from .rules.limits import inputs_of, limits_of, second_hand_rules
from .settings import CAT4016Settings
from .state import Cat4016Mirror
from .words import chips_reached

_CLK, _SIN, _LATCH = "cat4016_clk", "cat4016_sin", "cat4016_latch"
_HALF_CLOCK = CYCLES_PER_US // 2
_AMPLE_WIDTH = CYCLES_PER_US
_AMPLE_PAUSE = 4 * CYCLES_PER_US
_LONGEST = 100 * CYCLES_PER_US

_ECHOED_BITS = f"{0xA59C:016b}" * 32
"""They have lone bits and runs of both levels. The smallest pattern memory has room for them."""


class _Clock(NamedTuple):
    """In cycles."""

    low: int
    high: int
    setup: int
    """From SIN to the rise."""


class _Trials:
    """Draws the waveforms for one part, with ample time for all but the interval under test."""

    def __init__(self, settings: CAT4016Settings) -> None:
        self.bits = settings.datasheet.bits
        self.half = max(_HALF_CLOCK, 2 * (1 + EngineTiming.of(settings).least_slowdown))
        timing = settings.datasheet.timing_at(settings.supply)
        self._setup = cycles_of(timing.data_setup)
        self._hold = max(cycles_of(timing.data_hold), 1)

    def clock(self, rule: str = "", cycles: int = 0) -> _Clock:
        """SIN moves as CLK falls, or sooner if its set-up needs that."""
        low, high = {
            "clk_period": (cycles - cycles // 2, cycles // 2),
            "clk_high": (self.half, cycles),
            "clk_low": (cycles, self.half),
            "sin_setup": (max(cycles, self.half), self.half),
        }.get(rule, (self.half, self.half))
        setup = max(low, min(self._setup, low + high - self._hold))
        return _Clock(low, high, cycles if rule == "sin_setup" else setup)

    def shown(
        self,
        clock: _Clock | None = None,
        *,
        before: int | None = None,
        width: int = _AMPLE_WIDTH,
        after: int | None = None,
    ) -> Stimulus:
        """`before` and `after` run from CLK's rise to LATCH's, and from there to CLK's next."""
        builder, clock = self._cleared(width), clock or self.clock()
        builder.set(_LATCH, 0, hold=max(after or 0, _AMPLE_PAUSE))
        self._shift_ends(builder, clock)

        latched = builder.now - clock.high + (before or _AMPLE_PAUSE)
        builder.now = latched
        builder.set(_LATCH, 1, hold=width)
        builder.set(_LATCH, 0, hold=0)
        if after is not None:
            builder.now = latched + after
            builder.set(_CLK, 1, hold=clock.high)
            builder.set(_CLK, 0, hold=0)
        return Stimulus(builder.edges, settling=CYCLES_PER_MS)

    def with_next_clock(self, after: int) -> Stimulus:
        """LATCH has fallen by then. While it is high, it may let the next bit through by design."""
        return self.shown(width=max(min(after - 1, _AMPLE_WIDTH), 1), after=after)

    def with_latch_dipping(self, low: int) -> Stimulus:
        builder = self._cleared()
        self._shift_ends(builder, self.clock())
        builder.wait(_AMPLE_PAUSE)
        builder.set(_LATCH, 0, hold=low)
        builder.set(_LATCH, 1, hold=_AMPLE_WIDTH)
        builder.set(_LATCH, 0, hold=0)
        return Stimulus(builder.edges, settling=CYCLES_PER_MS)

    def _cleared(self, width: int = 0) -> EdgeBuilder:
        """The zeros that `reset` has shifted put out the last trial's LEDs. LATCH is left high."""
        builder = EdgeBuilder(cat4016_clk=0, cat4016_sin=0, cat4016_latch=0)
        builder.set(_LATCH, 1, hold=max(width, _AMPLE_WIDTH))
        return builder

    def _shift_ends(self, builder: EdgeBuilder, clock: _Clock) -> None:
        """Latched one clock early or late, this word lights another LED in place of its two."""
        _shift_in(builder, f"1{'0' * (self.bits - 2)}1", clock)


def _shift_in(builder: EdgeBuilder, bits: Sequence[str], clock: _Clock) -> None:
    builder.wait(max(clock.setup - clock.low, 0))
    for bit in bits:
        builder.wait(clock.low - clock.setup)
        builder.set(_SIN, int(bit), hold=clock.setup)
        builder.set(_CLK, 1, hold=clock.high)
        builder.set(_CLK, 0, hold=0)


class _Cat4016Runner(TrialRunner):
    feature = Feature.CAT4016
    sensed_led = "the last LED of the nearest chip"

    @contextmanager
    def in_use(self) -> Iterator[None]:
        channel, chain = self.channel, Cat4016(self.channel)
        self._settings = settings_of(channel.rig, CAT4016Settings)
        brightness = channel.observe(Cat4016Mirror).lit / DIMMING_PERIOD
        try:
            with super().in_use():
                known, shifted = self._settings.chips, channel.observe(Cat4016Mirror).length
                chips = chips_reached(max(chain.chips, known), chain.bits, shifted)
                self._chain_bits = chain.bits * chips
                if not self.by_answer:
                    chain.set_brightness(self._safe_brightness())
                yield
        finally:
            if not self.by_answer:
                chain.set_brightness(brightness)

    def stimulus(self, cycles: int) -> Stimulus:
        if not self.by_answer:
            return self.interval.draw(cycles)
        builder = EdgeBuilder(cat4016_clk=0, cat4016_sin=0)
        clock = _Trials(self._settings).clock(self.interval.name, cycles)
        _shift_in(builder, _ECHOED_BITS[: self._chain_bits], clock)
        return Stimulus(builder.edges)

    def reset(self) -> None:
        self._shift_zeros()
        Cat4016(self.channel).blank(self.by_answer)

    def answers_rightly(self, stimulus: Stimulus) -> bool:
        """The chain is read back slowly, so that SOUT's own delay plays no part."""
        with self.playing(stimulus):
            self._shift_zeros()
        sent = _ECHOED_BITS[: self._chain_bits].zfill(self._chain_bits)
        return sent.startswith(held_bits(self.channel, self._chain_bits))

    def _shift_zeros(self) -> None:
        channel, timing = self.channel, self.channel.choices.get(EngineTiming)
        chosen = timing.slowdown_for(Cat4016(channel).clock)
        try:
            shift(channel, timing.safe_slowdown(chosen), bytes(PROBE_BYTES))
        finally:
            channel.send(step(commands.CAT4016_CLOCK, slowdown=chosen))

    def _safe_brightness(self) -> float:
        """A failing chain may latch anything, so the budget must allow for every channel."""
        budget, milliamps = self._settings.budget_ma, self._settings.milliamps
        if budget is None or milliamps is None:
            return 1.0
        all_lit = self._chain_bits * milliamps
        affordable = int(DIMMING_PERIOD * min(budget / all_lit, 1))
        if lit := self.channel.choices.get(EngineTiming).legal_brightness(affordable):
            return lit / DIMMING_PERIOD
        raise ValueError(
            f"a failing chain could draw {all_lit:g} mA, and cannot be dimmed to the budget of "
            f"{budget:g} mA: raise budget_ma in the rig file"
        )


_ON_THE_GRID = (
    "The 20 ns grid reaches the datasheet's limit but cannot pass it, "
    "so this sweep shows what the wiring allows."
)
_SECOND_HAND = "The datasheet's limit is second-hand."
_NO_TRIAL = {
    "sin_hold": "ledgen has no trial for it",
    "blank_width": "too short a pulse only dims the LEDs, which is no answer of yes or no",
}


def sweeps(rig: object) -> ChipSweeps:
    settings = settings_of(rig, CAT4016Settings)
    limits, trials = limits_of(settings), _Trials(settings)
    refused = {name: why for name, limit in limits.items() if (why := _obstacle(limit))}
    look_for = f"LED1 and LED{trials.bits} of the nearest chip are lit, and no other"
    intervals = {}

    def add(name: str, draw: Callable[[int], Stimulus], safe: int, least: int = 1) -> None:
        if name in limits and name not in refused:
            remarks = [_ON_THE_GRID] if limits[name].time == least * CYCLE else []
            remarks += [_SECOND_HAND] if name in second_hand_rules(settings) else []
            allowed = range(least, _LONGEST + 1)
            interval = Interval(limits[name], _Cat4016Runner, draw, look_for, safe, least, allowed)
            intervals[name] = replace(interval, remark=" ".join(remarks))

    def add_clock(name: str, safe: int, least: int = 1) -> None:
        def draw(cycles: int) -> Stimulus:
            clock = trials.clock(name, cycles)
            return trials.shown(clock, before=clock.high + _AMPLE_PAUSE)

        add(name, draw, safe, least)
        if name in intervals:
            intervals[name] = replace(intervals[name], answers=True)

    def latched_after(cycles: int) -> Stimulus:
        return trials.shown(before=cycles)

    add_clock("clk_period", 2 * trials.half, least=2)
    for name in ("clk_high", "clk_low", "sin_setup"):
        add_clock(name, trials.half)
    add("latch_width", lambda width: trials.shown(width=width), _AMPLE_WIDTH)
    if settings.datasheet.edge_latch:
        add("latch_low", trials.with_latch_dipping, _AMPLE_WIDTH)
    elif "latch_low" in limits:
        refused["latch_low"] = "a transparent latch shows its word however briefly it has closed"
    add("latch_hold", latched_after, _AMPLE_PAUSE)
    add("latch_setup", trials.with_next_clock, _AMPLE_PAUSE)

    if (symbol := settings.datasheet.unclear_latch_symbol) and "latch_setup" in intervals:
        likely = intervals["latch_setup"]
        intervals["latch_setup"] = replace(
            likely, remark=f"This is the likely reading of {symbol}, and clk_to_latch is the other."
        )
        clk, latch = settings.datasheet.pin("clk"), settings.datasheet.pin("latch")
        other = Limit("clk_to_latch", f"Last {clk} to {latch}", ("clk", "latch"), likely.limit.time)
        remark = f"This is the less likely reading of {symbol}, and latch_setup is the other."
        intervals[other.name] = replace(likely, limit=other, draw=latched_after, remark=remark)
        if "latch_hold" in refused:
            refused["latch_hold"] += ", but clk_to_latch sweeps the same interval down to 20 ns"
    return ChipSweeps(tuple(intervals.values()), inputs_of(settings), refused)


def _obstacle(limit: Limit) -> str | None:
    """Why it cannot be swept."""
    if "sout" in limit.pins:
        return "it is a delay of the chip's own output, which the board's 20 ns grid cannot move"
    if limit.time < CYCLE:
        return (
            f"its limit of {format_time(limit.time / SECOND)} is finer than the board's 20 ns grid"
        )
    return _NO_TRIAL.get(limit.name)
