"""The CAT4016's driver, which turns calls into steps."""

from collections.abc import Callable, Collection, Iterable
from typing import TYPE_CHECKING

from ledgen._common.values import flag, is_list
from ledgen._control.channel import BoardChannel
from ledgen._control.driver import Driver, call
from ledgen._control.steps import Step, step
from ledgen._instruments.pattern_status import pattern_status
from ledgen.errors import BoardResetError, LinkError
from ledgen_gateware.spec import cat4016 as spec
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.ranges import number, whole
from ledgen_gateware.spec.timeline import Rates

from .budget import budget_factor
from .engine_timing import DIMMING_PERIOD, EngineTiming
from .pacing.pace import Pace
from .pacing.player import Playback, Player
from .settings import DEFAULT_SLOT, CAT4016Settings
from .state import (
    Cat4016Mirror,
    Cat4016State,
    ChosenChain,
    LongestShift,
)
from .words import board_words, chips_reached, pack, unpack

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


class Cat4016(Driver):
    """A chain of the rig's `part`. Channel 0 is LED1 of the chip nearest the FPGA.

    Every shift is as long as the chain is known to be: the rig's length, or a longer one that
    was written before. Any chips beyond `chips` keep their words, and count towards the budget.
    """

    _chip = Feature.CAT4016
    _settings: CAT4016Settings

    @property
    def part(self) -> str:
        """The name of the part that the chain is made of, such as "74HC595"."""
        return self._settings.title

    @property
    def bits(self) -> int:
        """How many LEDs a chip has, which is the width of a word."""
        return self._settings.datasheet.bits

    @property
    def milliamps(self) -> float | None:
        """The current in a lit channel in mA, or `None` if the rig does not give its resistor."""
        return self._settings.milliamps

    @property
    def chips(self) -> int:
        """How many chips the calls address. It starts as the rig's, and can be set.

        Raises:
            ValueError: it is set to a number out of range.
        """
        return self._channel.choices.get(ChosenChain).chips

    @chips.setter
    def chips(self, chips: int) -> None:
        self._choose(chips=whole("chips", chips, 1, self._settings.most_chips))

    @property
    def channels(self) -> int:
        """How many LEDs those chips have."""
        return self.bits * self.chips

    @property
    def clock(self) -> float:
        """CLK for later shifts, in Hz. Setting it rounds down to 25 MHz over a whole number.

        Unless it is set here or in the rig file, it is whatever the board was last given.
        It is never faster than the part's times allow.

        Raises:
            ValueError: it is set below 97.66 kHz, or above the part's highest.
        """
        slowdown = self._channel.choices.get(ChosenChain).slowdown
        if slowdown is None:
            try:
                slowdown = self._channel.peek(Cat4016Mirror).slowdown
            except BoardResetError:
                raise  # the board tells of a reset only once
            except LinkError:
                pass  # the next call reports it
        return spec.MAX_CLOCK_HZ / (1 + max(slowdown or 0, self._timing.least_slowdown))

    @clock.setter
    def clock(self, hz: float) -> None:
        self._choose(slowdown=self._timing.slowdown_for(hz))

    @call
    def write(self, words: Collection[int]) -> list[int]:
        """Shift, latch and light a word per chip, nearest first. Bit 0 is LED1.

        Returns:
            The words, as a list.

        Raises:
            ValueError: there are not `chips` words of `bits` bits, or they exceed the budget.
        """
        if not is_list(words):
            raise ValueError(f"words must be a list with a number for each chip, not {words!r}")
        chain = self._channel.choices.get(ChosenChain)
        if len(words) != chain.chips:
            raise ValueError(
                f"the chain needs a word per chip, so {self.chips} and not {len(words)}; its "
                "length is `chips` under [cat4016] in the rig file, or board.cat4016.chips"
            )
        bits = self._settings.datasheet.bits
        full_word = (1 << bits) - 1
        checked = [whole("a word", word, 0, full_word) for word in words]
        mirror = self._channel.expected(Cat4016Mirror)
        if self._needs_only_the_words(chain, mirror, bits):
            self._channel.send(Step(commands.CAT4016_WRITE, {}, pack(checked, bits)))
        else:
            self._write(mirror, checked + self._lit_words(mirror)[len(checked) :])
        return checked

    @call
    def set_channel(self, channel: int, on: bool = True) -> bool:
        """Switch one channel and keep the others, even if another process set them.

        Returns:
            Whether it is on.

        Raises:
            ValueError: there is no such channel, or the rig's budget would be exceeded.
        """
        chip, bit = divmod(whole("channel", channel, 0, self.channels - 1), self.bits)
        on = flag("on", on)
        mirror = self._channel.expected(Cat4016Mirror)
        words = self._lit_words(mirror)
        if on:
            words[chip] |= 1 << bit
        else:
            words[chip] &= ~(1 << bit)
        self._write(mirror, words)
        return on

    @call
    def set_brightness(self, brightness: float) -> float:
        """Dim the whole chain, 0 to 1, by PWM on BLANK at 10 kHz.

        In greyscale it scales the frames that follow instead, since BLANK is timing the planes.
        `state()` gives the brightness of the frame that is showing. If the part has a shortest
        pulse on BLANK, a brightness that would break it is rounded down.

        Returns:
            The brightness really set.

        Raises:
            ValueError: it is out of range, or the rig's budget would be exceeded.
        """
        wanted = round(number("brightness", brightness, 0, 1) * DIMMING_PERIOD)
        wanted = self._timing.legal_brightness(wanted)
        mirror = self._channel.expected(Cat4016Mirror)
        lit = self._affordable(self._lit_words(mirror), wanted)
        steps = [*self._pulse_steps(mirror, exact=True), step(commands.CAT4016_DIM, lit=lit)]
        self._channel.send(*steps, *self._clear_unknown_words(mirror))
        return lit / DIMMING_PERIOD

    @call
    def blank(self, blanked: bool = True) -> bool:
        """Darken the chain and keep its contents, or with `False` light it again.

        Returns:
            Whether it is blanked.

        Raises:
            ValueError: what would be lit exceeds the rig's budget.
        """
        blanked = flag("blanked", blanked)
        steps = []
        if not blanked and self._timing.is_named:
            steps += self._pulse_steps(self._channel.expected(Cat4016Mirror))
        if not blanked and self._settings.budget_ma:
            # The words may be from a connection with another rig.
            mirror = self._channel.expected(Cat4016Mirror)
            steps += self._dim_to_budget(mirror, self._lit_words(mirror))
            steps += self._clear_unknown_words(mirror, lighting=True)
        self._channel.send(*steps, step(commands.CAT4016_BLANK, blanked=blanked))
        return blanked

    @call
    def show(
        self,
        levels: "ArrayLike",
        *,
        gamma: float = 2.2,
        depth: int = spec.MAX_DEPTH,
        slot: float = DEFAULT_SLOT,
        full_scale: float | None = None,
    ) -> "NDArray[np.float64]":
        """Show a level from 0 to 1 on each channel, from the board's next refresh on.

        A channel is lit for round(level ** gamma * (2 ** depth - 1)) slots of `slot` seconds in
        each refresh. `levels` may have any shape, and may hold bools. `full_scale` is the value
        that stands for 1. By default, that is 255 in an 8-bit array with a value above 1.
        The default `slot` grows to the part's shortest pulse on BLANK, and none may be shorter.

        Returns:
            The levels that those counts stand for.

        Raises:
            ValueError: there is not one level per channel, a value is out of range, or the frame
                exceeds the rig's budget.
        """
        from .greyscale import FramePacker  # NumPy is slow to import.

        self._channel.require(Feature.GREYSCALE)
        packer = FramePacker(self._settings, gamma, depth, slot, full_scale)
        wanted = packer.read(levels, self.channels)
        mirror = self._channel.expected(Cat4016Mirror)
        length = self._length(mirror)
        codes = packer.to_codes(wanted, mirror.lit)
        steps = [*self._timing_steps(mirror, exact=True), *packer.to_steps(codes, length)]
        self._channel.send(*steps, choosing=[LongestShift(length)])
        return packer.to_levels(codes)

    def play(
        self,
        frames: "Iterable[ArrayLike]",
        fps: float = 60,
        *,
        gamma: float = 2.2,
        depth: int = spec.MAX_DEPTH,
        slot: float = DEFAULT_SLOT,
        full_scale: float | None = None,
        on_frame: Callable[[int, float], object] | None = None,
    ) -> Playback:
        """Show `fps` frames a second, paced by the board's clock, and return once the last is lit.

        Frames are drawn as they are needed, up to half a second ahead. Each is read as by `show`,
        except that an 8-bit array always runs from 0 to 255. Once a frame has been lit,
        `on_frame` gets its index and the seconds by which it was late, or 0. Another thread's
        call comes after the frames already drawn, and so may make the next one late.

        Returns:
            How many frames were shown, and which of them were late.

        Raises:
            ValueError: `fps` is more than the line or the refresh allows, or a frame is one that
                `show` would refuse. The frames before that one are shown first.
            Error: `board.off()` was called meanwhile.
        """
        from .greyscale import FramePacker

        channel = self._channel
        if not isinstance(channel, BoardChannel):
            raise ValueError("a timeline cannot play frames: call board.cat4016.play instead")
        channel.require(commands.PACING_WAIT.feature)
        packer = FramePacker(self._settings, gamma, depth, slot, full_scale, in_film=True)

        def to_steps(frame: "ArrayLike") -> list[Step]:
            wanted = packer.read(frame, self.channels)
            mirror = channel.expected(Cat4016Mirror)
            steps = packer.to_steps(packer.to_codes(wanted, mirror.lit), self._length(mirror))
            channel.choices.set(LongestShift(self._length(mirror)))
            return [*self._timing_steps(mirror, exact=True), *steps]

        with channel.lock:
            channel.flush()
            mirror = channel.expected(Cat4016Mirror)
            slowdown = self._timing.slowdown_for(self.clock)
            channels = self.bits * self._length(mirror)
            rates = Rates(False, slowdown, bool(self._timing.pulses.wide_latch))
            pace = Pace(channel, fps, channels, rates, packer.depth, packer.slot)
        return Player(channel, pace, to_steps, on_frame).play(frames)

    @call
    def off(self) -> None:
        """Clear every channel of the whole chain, and blank it."""
        if self._timing.obstacle(self._channel.identity.revision):
            self.blank()  # No write would be legal, and darkening is never refused.
            return
        mirror = self._channel.expected(Cat4016Mirror)
        self._write(mirror, [0] * self._length(mirror), step(commands.CAT4016_BLANK, blanked=1))

    @call
    def state(self) -> Cat4016State:
        """Return what the board has last sent to the first `chips` chips."""
        mirror = self._channel.observe(Cat4016Mirror)
        pattern = pattern_status(self._channel)
        is_dark = mirror.blanked and self._chip not in pattern.used
        unwritten = 0 if is_dark or mirror.greyscale else None
        has_blank = "cat4016_blank" not in pattern.held
        words = [*unpack(mirror.shifted, self.bits), *[unwritten] * self.chips]
        lit = mirror.frame_lit if mirror.greyscale else mirror.lit
        return Cat4016State(
            words=tuple(words[: self.chips]),
            greyscale=mirror.greyscale,
            blanked=mirror.blanked if has_blank else None,
            brightness=None if lit is None or not has_blank else lit / DIMMING_PERIOD,
            milliamps=self.milliamps,
            part=self.part,
            bits=self.bits,
        )

    @property
    def _timing(self) -> EngineTiming:
        return self._channel.choices.get(EngineTiming)

    def _choose(self, **changes: int) -> None:
        choices = self._channel.choices
        choices.set(choices.get(ChosenChain)._replace(**changes))

    def _length(self, mirror: Cat4016Mirror) -> int:
        """A shorter shift would push old words down the chain."""
        known = max(self.chips, self._channel.choices.get(LongestShift).length)
        return chips_reached(known, self.bits, mirror.length)

    def _needs_only_the_words(self, chain: ChosenChain, mirror: Cat4016Mirror, bits: int) -> bool:
        """The usual case, in which a write costs the host less time than it costs the line."""
        timing = self._channel.choices.get(EngineTiming)
        return (
            chain.chips == self._channel.choices.get(LongestShift).length
            and board_words(chain.chips, bits) == mirror.length
            and (chain.slowdown or timing.least_slowdown) == mirror.slowdown
            and (timing.pulses == mirror.pulses or not timing.is_named)
            and self._settings.budget_ma is None
        )

    def _lit_words(self, mirror: Cat4016Mirror) -> list[int]:
        """A word for each chip of the whole chain. Greyscale leaves none to keep."""
        words = [] if mirror.greyscale else unpack(mirror.shifted, self.bits)
        length = self._length(mirror)
        return words[:length] + [0] * (length - len(words))

    def _timing_steps(self, mirror: Cat4016Mirror, *, exact: bool = False) -> list[Step]:
        return [*self._pulse_steps(mirror, exact=exact), *self._clock_steps(mirror)]

    def _pulse_steps(self, mirror: Cat4016Mirror, *, exact: bool = False) -> list[Step]:
        return self._timing.pulse_steps(self._channel.identity.revision, mirror.pulses, exact=exact)

    def _clock_steps(self, mirror: Cat4016Mirror) -> list[Step]:
        slowdown = self._channel.choices.get(ChosenChain).slowdown
        if slowdown is None and (needed := max(mirror.slowdown or 0, self._timing.least_slowdown)):
            slowdown = needed
            self._choose(slowdown=needed)  # the wiring will still need it after a reset
        if slowdown is None or slowdown == mirror.slowdown:
            return []
        return [step(commands.CAT4016_CLOCK, slowdown=slowdown)]

    def _write(self, mirror: Cat4016Mirror, words: list[int], *then: Step) -> None:
        # It dims first, so that the budget holds even if Ctrl-C ends the call between two steps.
        steps = [
            *self._timing_steps(mirror),
            *self._dim_to_budget(mirror, words),
            self._write_step(words),
        ]
        is_longest = len(words) > self._channel.choices.get(LongestShift).length
        self._channel.send(*steps, *then, choosing=[LongestShift(len(words))] if is_longest else [])

    def _clear_unknown_words(self, mirror: Cat4016Mirror, *, lighting: bool = False) -> list[Step]:
        """A budget cannot allow for what a chip held before the board's reset."""
        is_lit = lighting or not mirror.blanked
        if not self._settings.budget_ma or mirror.greyscale or not is_lit:
            return []
        if 8 * len(mirror.shifted) >= self.bits * self._length(mirror):
            return []
        return [
            *self._timing_steps(mirror),
            self._write_step(self._lit_words(mirror)).as_precaution(),
        ]

    def _dim_to_budget(self, mirror: Cat4016Mirror, words: list[int]) -> list[Step]:
        lit = self._affordable(words, mirror.lit)
        return [] if lit == mirror.lit else [step(commands.CAT4016_DIM, lit=lit)]

    def _affordable(self, words: list[int], lit: int) -> int:
        """The brightness `lit`, or as much of it as the budget allows with these words."""
        if self._settings.budget_ma is None:
            return lit
        full_channels = sum(word.bit_count() for word in words) * lit / DIMMING_PERIOD
        factor = budget_factor(self._settings, full_channels, "the brightness")
        return self._timing.legal_brightness(int(lit * factor))

    def _write_step(self, words: list[int]) -> Step:
        return Step(commands.CAT4016_WRITE, {}, pack(words, self.bits))
