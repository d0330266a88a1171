"""The CAT4016's trials. CLK is judged through SOUT, and LATCH by the nearest chip's LEDs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ledgen._bench.sweep.catalogue import ChipSweeps
from ledgen._bench.sweep.interval import Interval, TrialRunner
from ledgen._bench.sweep.stimulus import CYCLES_PER_MS, CYCLES_PER_US, EdgeBuilder, Stimulus
from ledgen._common.chip_settings import settings_of
from ledgen._control.steps import step
from ledgen._judge.limits import Limit
from ledgen_gateware.spec import cat4016 as spec
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.features import Feature

from . import rules
from .driver import Cat4016
from .echo import PROBE_BYTES, SAFE_SLOWDOWN, read_echo, shift
from .settings import CAT4016Settings
from .state import DIMMING_PERIOD, Cat4016Mirror, slowdown_for

_CLK, _SIN, _LATCH = "cat4016_clk", "cat4016_sin", "cat4016_latch"
_HALF_CLOCK = CYCLES_PER_US // 2
_AMPLE_WIDTH = CYCLES_PER_US
_AMPLE_PAUSE = 4 * CYCLES_PER_US
_LONGEST = 100 * CYCLES_PER_US

_SHOWN_WORD = 0x8001
"""Latched one clock early or late, it lights another LED in place of these two."""
_LOOK_FOR = "LED1 and LED16 of the nearest chip are lit, and no other"
_ECHOED_WORD = 0xA59C
"""It has lone bits and runs of both levels."""
_MOST_ECHOED_WORDS = 32
"""The smallest pattern memory has room for these."""

_CLOCKS: dict[str, Callable[[int], tuple[int, int]]] = {
    rules.PERIOD.name: lambda period: (period - period // 2, period // 2),
    rules.HIGH_TIME.name: lambda high: (_HALF_CLOCK, high),
    rules.LOW_TIME.name: lambda low: (low, _HALF_CLOCK),
}
"""CLK's low and high times, for a value of each rule."""


class _Cat4016Runner(TrialRunner):
    feature = Feature.CAT4016

    @contextmanager
    def in_use(self) -> Iterator[None]:
        channel, chain = self.channel, Cat4016(self.channel)
        brightness = channel.observe(Cat4016Mirror).lit / DIMMING_PERIOD
        try:
            with super().in_use():
                self._length = channel.observe(Cat4016Mirror).length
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
        _shift_in(builder, self._echoed_words, *_CLOCKS[self.interval.name](cycles))
        return Stimulus(builder.edges)

    def reset(self) -> None:
        self._shift_zeros()
        Cat4016(self.channel).blank(self.by_answer)

    def answers_rightly(self, stimulus: Stimulus) -> bool:
        """The chain is read back slowly, so that SOUT's own delay plays no part."""
        with self.playing(stimulus):
            self._shift_zeros()
        held = read_echo(self.channel)[1 : 1 + 2 * self._length]
        sent = b"".join(word.to_bytes(2) for word in self._echoed_words)
        return sent.rjust(2 * self._length, b"\0").startswith(held)

    @property
    def _echoed_words(self) -> list[int]:
        return [_ECHOED_WORD] * min(self._length, _MOST_ECHOED_WORDS)

    def _shift_zeros(self) -> None:
        channel, chosen = self.channel, slowdown_for(Cat4016(self.channel).clock)
        try:
            shift(channel, max(chosen, SAFE_SLOWDOWN), bytes(PROBE_BYTES))
        finally:
            channel.send(step(commands.CAT4016_CLOCK, slowdown=chosen))

    def _safe_brightness(self) -> float:
        """A failing chain may latch anything, so the budget must allow for every channel."""
        budget = settings_of(self.channel.rig, CAT4016Settings).budget_ma
        all_lit = self._length * spec.CHANNELS * Cat4016(self.channel).milliamps
        if budget is None or budget >= all_lit:
            return 1.0
        if lit := int(DIMMING_PERIOD * budget / all_lit):
            return lit / DIMMING_PERIOD
        raise ValueError(
            f"a failing chain could draw {all_lit:g} mA, and cannot be dimmed to the budget of "
            f"{budget:g} mA: raise budget_ma in the rig file"
        )


def _shift_in(builder: EdgeBuilder, words: Sequence[int], low: int, high: int) -> None:
    for word in words:
        for bit in reversed(range(spec.CHANNELS)):
            builder.set(_SIN, word >> bit & 1, hold=low)
            builder.set(_CLK, 1, hold=high)
            builder.set(_CLK, 0, hold=0)


def _shown(
    low: int = _HALF_CLOCK,
    high: int = _HALF_CLOCK,
    *,
    before: int = _AMPLE_PAUSE,
    width: int = _AMPLE_WIDTH,
    after: int | None = None,
) -> Stimulus:
    """`before` and `after` run from CLK's rise to LATCH's, and from there to the next of CLK."""
    builder = EdgeBuilder(cat4016_clk=0, cat4016_sin=0, cat4016_latch=0)
    # The zeros that `reset` has shifted put out the last trial's LEDs.
    builder.set(_LATCH, 1, hold=max(width, _AMPLE_WIDTH))
    builder.set(_LATCH, 0, hold=max(after or 0, _AMPLE_PAUSE))
    _shift_in(builder, [_SHOWN_WORD], low, high)

    latched = builder.now - high + before
    builder.now = latched
    builder.set(_LATCH, 1, hold=width)
    builder.set(_LATCH, 0, hold=0)
    if after is not None:
        builder.now = latched + after
        builder.set(_CLK, 1, hold=high)
        builder.set(_CLK, 0, hold=0)
    return Stimulus(builder.edges, settling=CYCLES_PER_MS)


def _with_next_clock(after: int) -> Stimulus:
    """LATCH has fallen by then. While it is high, it lets the next bit through by design."""
    return _shown(width=max(min(after - 1, _AMPLE_WIDTH), 1), after=after)


def _interval(limit: Limit, draw: Callable[[int], Stimulus], safe: int, least: int = 1) -> Interval:
    return Interval(limit, _Cat4016Runner, draw, _LOOK_FOR, safe, least, range(least, _LONGEST + 1))


def _clock(limit: Limit, safe: int, least: int) -> Interval:
    def draw(cycles: int) -> Stimulus:
        low, high = _CLOCKS[limit.name](cycles)
        return _shown(low, high, before=high + _AMPLE_PAUSE)

    return replace(_interval(limit, draw, safe, least), answers=True, remark=_ON_THE_GRID)


_ON_THE_GRID = (
    "The 20 ns grid reaches the datasheet's limit but cannot pass it, "
    "so this sweep shows what the wiring allows."
)

_INTERVALS = (
    _clock(rules.PERIOD, safe=2 * _HALF_CLOCK, least=2),
    _clock(rules.HIGH_TIME, safe=_HALF_CLOCK, least=1),
    _clock(rules.LOW_TIME, safe=_HALF_CLOCK, least=1),
    replace(
        _interval(rules.LATCH_WIDTH, lambda width: _shown(width=width), _AMPLE_WIDTH),
        remark=_ON_THE_GRID,
    ),
    replace(
        _interval(rules.LATCH_SETUP, _with_next_clock, _AMPLE_PAUSE),
        remark="This is the likely reading of Tlsu, and clk_to_latch is the other.",
    ),
    replace(
        _interval(
            replace(rules.LATCH_HOLD, name="clk_to_latch", time=rules.LATCH_SETUP.time),
            lambda before: _shown(before=before),
            _AMPLE_PAUSE,
        ),
        remark="This is the less likely reading of Tlsu, and latch_setup is the other.",
    ),
)

_TOO_FINE = "its limit of 4 ns is finer than the board's 20 ns grid"
_AN_OUTPUT = "it is a delay of the chip's own output, and finer than the board's 20 ns grid"
_REFUSED = {
    rules.SIN_SETUP.name: _TOO_FINE,
    rules.SIN_HOLD.name: _TOO_FINE,
    rules.LATCH_HOLD.name: f"{_TOO_FINE}, but clk_to_latch sweeps the same interval down to 20 ns",
    rules.SOUT_DELAY.name: _AN_OUTPUT,
    rules.MAX_SOUT_DELAY.name: _AN_OUTPUT,
}


SWEEPS = ChipSweeps(_INTERVALS, rules.INPUTS, _REFUSED)
