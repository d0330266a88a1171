"""CAT4016: shift SIN in on CLK, and show the register on LATCH."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ledgen._common.chip_settings import settings_of
from ledgen._common.units import NS, SECOND, format_count, format_current, format_rate
from ledgen._judge.decoder import Decoder, PinSignals
from ledgen._judge.electrical import Inputs
from ledgen._judge.light import Light
from ledgen._judge.limits import Limit
from ledgen._judge.observations import Example, Observations
from ledgen._judge.steady import typical
from ledgen._waveform.matching import PinClues
from ledgen._waveform.signal import HIGH, LOW, UNKNOWN, Levels, Signal, Times, rows, to_next
from ledgen_gateware.spec import cat4016 as spec

from ..settings import CAT4016Settings
from ..voltages import VOLTAGES
from .blank import decode_blank
from .fields import word_fields

PERIOD = Limit(
    "clk_period",
    f"CLK period ({format_rate(spec.MAX_CLOCK_HZ)})",
    ("clk",),
    SECOND // spec.MAX_CLOCK_HZ,
)
HIGH_TIME = Limit("clk_high", "CLK high", ("clk",), spec.MIN_CLOCK_HIGH_NS * NS)
LOW_TIME = Limit("clk_low", "CLK low", ("clk",), spec.MIN_CLOCK_LOW_NS * NS)
SIN_SETUP = Limit("sin_setup", "SIN set-up", ("sin", "clk"), spec.DATA_SETUP_NS * NS)
SIN_HOLD = Limit("sin_hold", "SIN hold", ("clk", "sin"), spec.DATA_HOLD_NS * NS)
LATCH_WIDTH = Limit("latch_width", "LATCH high", ("latch",), spec.MIN_LATCH_NS * NS)
LATCH_HOLD = Limit("latch_hold", "Last CLK to LATCH", ("clk", "latch"), spec.LATCH_HOLD_NS * NS)
LATCH_SETUP = Limit("latch_setup", "LATCH to next CLK", ("latch", "clk"), spec.LATCH_SETUP_NS * NS)
SOUT_DELAY = Limit("sout_delay", "CLK to SOUT", ("clk", "sout"), spec.MIN_SOUT_DELAY_NS * NS)
MAX_SOUT_DELAY = Limit(
    "sout_delay_max", "CLK to SOUT", ("clk", "sout"), spec.MAX_SOUT_DELAY_NS * NS, "<="
)

_MAX_WORDS_IN_TEXT = 8
_LATCHES_AT_ONCE = 1 << 12
_ECHO_CLOCKS = 4 * spec.MAX_CHIPS * spec.CHANNELS


def _decode(chips: int | None, rset: float, pins: PinSignals, observed: Observations) -> None:
    """With no number of `chips`, it is taken from the capture."""
    clk = pins["clk"]
    absent = Signal.constant(UNKNOWN, clk.start, clk.end)
    sin, latch, sout = (pins.get(name, absent) for name in ("sin", "latch", "sout"))
    _measure(clk, sin, latch, sout, observed)

    # The latch is transparent while LATCH is high, so it keeps what was shifted by the fall.
    opens, closes = latch.spans(HIGH)
    clocks = np.searchsorted(clk.rises, closes)
    observed.note(
        "transparent_latch",
        opens[clocks > np.searchsorted(clk.rises, opens, "right")],
        "CLK runs while LATCH is high, so the LEDs show the bits moving",
    )
    bits = sin.at(clk.rises)
    chips = chips or _chain_length(clk, clocks, bits, sout)
    registers = _registers(bits, chips * spec.CHANNELS)
    milliamps = spec.led_milliamps(rset)
    _report_latches(opens, clocks, registers, milliamps, observed)
    _note_part_words(clk, opens, clocks, observed)
    observed.fields.append(partial(word_fields, clk, bits, clocks, spec.CHANNELS))
    if not observed.example:
        observed.example = _example(clk, bits, closes, clocks)

    light = Light(
        [f"{chip + 1}.{led + 1}" for chip in range(chips) for led in range(spec.CHANNELS)],
        "mA",
        np.append(clk.start, opens),
        registers,
        gate=pins.get("blank", Signal.constant(LOW, clk.start, clk.end)),
        lit_level=LOW,
        scale=milliamps,
        row_at=np.append(0, clocks),
        leds_per_chip=spec.CHANNELS,
    )
    light = decode_blank(light, observed)
    if len(opens) or "blank" in pins:
        observed.lights.append(light)


def _measure(clk: Signal, sin: Signal, latch: Signal, sout: Signal, observed: Observations) -> None:
    observed.measure(PERIOD, clk.rises[:-1], clk.rises[1:])
    observed.measure(HIGH_TIME, *clk.pulses(HIGH))
    observed.measure(LOW_TIME, *clk.pulses(LOW))
    observed.measure(SIN_SETUP, *to_next(sin.changes, clk.rises))
    observed.measure(SIN_HOLD, *to_next(clk.rises, sin.changes, simultaneous=False))
    observed.measure(LATCH_WIDTH, *latch.pulses(HIGH))
    observed.measure(LATCH_SETUP, *to_next(latch.rises, clk.rises, simultaneous=False))
    last_clocks, latches = to_next(clk.rises, latch.rises)
    observed.measure(LATCH_HOLD, last_clocks, latches)
    observed.note(
        "early_latch",
        latches[latches - last_clocks + observed.sample_period < LATCH_SETUP.time],
        f"LATCH follows CLK by under {spec.LATCH_SETUP_NS} ns, "
        "which only the less likely reading of Tlsu forbids",
    )
    echoes = to_next(clk.rises, sout.edges)
    observed.measure(SOUT_DELAY, *echoes)
    observed.measure(MAX_SOUT_DELAY, *echoes)


def _began_mid_shift(clk: Signal, clocks: Times) -> bool:
    """Whether the first clock comes too soon after the capture's start to be a word's first."""
    if len(clk.rises) < 2:
        return False
    # A controller may pause between the bytes of a word.
    pauses = np.diff(clk.rises[: clocks[0]])
    longest_pause = pauses.max(initial=typical(np.diff(clk.rises[: spec.CHANNELS + clocks[0]])))
    return bool(clk.rises[0] - clk.start <= longest_pause)


def _note_part_words(clk: Signal, latches: Times, clocks: Times, observed: Observations) -> None:
    shifted = np.diff(clocks, prepend=0)
    in_part = shifted % spec.CHANNELS != 0
    if in_part[:1].any() and _began_mid_shift(clk, clocks):
        in_part[0] = False
    if in_part.any():
        text = (
            f"LATCH follows {format_count(int(shifted[in_part][0]), 'clock')}, which is only a "
            f"part of a {spec.CHANNELS}-bit word, so the bits reach the wrong LEDs"
        )
        observed.note("partial_word", latches[in_part], text)
    if len(latches) and not len(clk.changes):
        observed.note("no_clock", latches, "LATCH pulses, but CLK never moves; check its probe")


def _chain_length(clk: Signal, clocks: Times, bits: Levels, sout: Signal) -> int:
    """The usual number of words between latches. A read-back through SOUT shifts more."""
    shifted = np.diff(clocks, prepend=0)
    if len(shifted) > 1 and _began_mid_shift(clk, clocks):
        shifted = shifted[1:]
    votes = Counter((-(-shifted[shifted > 0] // spec.CHANNELS)).tolist())
    chips: int = min(votes, key=lambda words: (-votes[words], words), default=1)
    if votes[chips] < 2:
        echoed = _lengths_that_echo(clk, bits, sout)
        if echoed and chips not in echoed:
            return echoed[0]
    return min(chips, spec.MAX_CHIPS)


def _lengths_that_echo(clk: Signal, bits: Levels, sout: Signal) -> list[int]:
    """The chain lengths for which SOUT is a delayed copy of SIN."""
    echo = sout.before(clk.rises[:_ECHO_CLOCKS])
    lengths = []
    for chips in range(1, spec.MAX_CHIPS + 1):
        seen = echo[chips * spec.CHANNELS :]
        if LOW in seen and HIGH in seen and np.array_equal(seen, bits[: len(seen)]):
            lengths.append(chips)
    return lengths


def _registers(bits: Levels, length: int) -> NDArray[np.int8]:
    """The chain after each number of clocks, newest bit first, with -1 for a bit not seen."""
    history = np.full(length + len(bits), -1, np.int8)
    history[length:][bits != UNKNOWN] = bits[bits != UNKNOWN]
    return sliding_window_view(history, length)[:, ::-1]


def _report_latches(
    times: Times,
    clocks: Times,
    registers: NDArray[np.int8],
    milliamps: float,
    observed: Observations,
) -> None:
    current = format_current(milliamps)
    previous, text, values = None, "", {}
    latches = zip(rows(times, np.diff(clocks, prepend=0)), _words(registers, clocks), strict=True)
    for (time, shifted), row in observed.while_room(latches):
        if (shifted, row) != previous:
            previous = shifted, row
            words = [None if word < 0 else word for word in row]
            text = _describe(words, current)
            values = {"words": words, "clocks": shifted, "milliamps": milliamps}
        observed.event(time, "latch", text, values, numbers=len(row))


def _words(registers: NDArray[np.int8], clocks: Times) -> Iterator[list[int]]:
    """Each chip's word after each number of clocks, or -1 if a bit of it was not seen."""
    for first in range(0, len(clocks), _LATCHES_AT_ONCE):
        channels = registers[clocks[first : first + _LATCHES_AT_ONCE]]
        by_chip = channels.reshape(len(channels), -1, spec.CHANNELS)
        packed = np.packbits(by_chip > 0, axis=2, bitorder="little").view("<u2")[:, :, 0]
        yield from np.where((by_chip < 0).any(axis=2), -1, packed.astype(np.int32)).tolist()


def _describe(words: list[int | None], current: str) -> str:
    shown = ["????" if word is None else f"{word:04X}" for word in words[:_MAX_WORDS_IN_TEXT]]
    text = f"latch {' '.join(shown)}{' …' if len(words) > len(shown) else ''}"
    if None in words:
        return f"{text}: some bits are not in the capture"
    lit = sum(word.bit_count() for word in words if word)
    return f"{text}: {format_count(lit, 'LED')} at {current}"


def _example(clk: Signal, bits: Levels, closes: Times, clocks: Times) -> Example | None:
    """The nearest chip's word, from the first latch at which its bits are not all alike."""
    whole = np.flatnonzero(np.diff(clocks, prepend=0) >= spec.CHANNELS)
    if not len(whole):
        return None
    words = sliding_window_view(bits, spec.CHANNELS)[clocks[whole] - spec.CHANNELS]
    choice = int(np.argmax(np.ptp(words, axis=1) > 0))
    rises = clk.rises[: clocks[whole[choice]]][-spec.CHANNELS :]
    half = typical(np.diff(rises)) // 2
    fields = [(rise - half, rise + half, "01?"[bit]) for rise, bit in rows(rises, words[choice])]
    return Example(int(rises[0]) - half, int(closes[whole[choice]]), fields)


INPUTS = Inputs(("clk", "sin", "latch", "blank"), VOLTAGES, output="sout")


def decoder(rig: object) -> Decoder:
    settings = settings_of(rig, CAT4016Settings)
    chips = None if rig is None else settings.chips
    return Decoder(
        "cat4016",
        "Sixteen LEDs a chip, shifted and latched",
        required=("clk",),
        framing=("clk", "latch"),
        clues=PinClues(
            buses=({"cat4016_clk", "cat4016_sin"}, {"cat4016_clk", "cat4016_latch"}),
            common=("cat4016_clk",),
        ),
        limits=(
            PERIOD,
            HIGH_TIME,
            LOW_TIME,
            SIN_SETUP,
            SIN_HOLD,
            LATCH_WIDTH,
            LATCH_HOLD,
            LATCH_SETUP,
            SOUT_DELAY,
            MAX_SOUT_DELAY,
        ),
        inputs=INPUTS,
        supply=settings.supply,
        decode=partial(_decode, chips, settings.rset),
        led_count=settings.chips * spec.CHANNELS,
    )
