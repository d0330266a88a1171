"""The CAT4016 and parts like it: shift SIN in on CLK, and show the register on LATCH."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ledgen._common.chip_settings import settings_of
from ledgen._common.units import SECOND, format_count, format_current, format_time
from ledgen._judge.decoder import Decoder, PinSignals
from ledgen._judge.light import Light
from ledgen._judge.observations import Example, Observations
from ledgen._judge.steady import typical
from ledgen._waveform.matching import PinClues
from ledgen._waveform.signal import HIGH, LOW, UNKNOWN, Levels, Signal, Times, rows, to_next

from ..part import Part
from ..settings import CHAIN_BITS, CAT4016Settings
from .blank import decode_blank
from .doubts import sure_bits, without_lost_pulses
from .fields import word_fields
from .latches import Latches, find_latches, note_special_mode
from .limits import caveats, inputs_of, limits_of, second_hand_rules

_MAX_WORDS_IN_TEXT = 8
_LATCHES_AT_ONCE = 1 << 12
_ECHO_CLOCKS = 4 * CHAIN_BITS
_CONTROLLER_WORDS = 8, 16
"""A controller that shifts whole words of these sizes pads the far end of the chain."""
_WIDTHS_IN_WORDS = {8: "Eight", 16: "Sixteen"}


def _decode(
    settings: CAT4016Settings, chips: int | None, pins: PinSignals, observed: Observations
) -> None:
    """With no number of `chips`, it is taken from the capture."""
    part, clk = settings.datasheet, pins["clk"]
    absent = Signal.constant(UNKNOWN, clk.start, clk.end)
    every_pin = {name: pins.get(name, absent) for name in part.pins}
    latches = find_latches(part, clk, every_pin["latch"], observed)
    _measure(settings, every_pin, latches, observed)
    note_special_mode(part, pins, observed)

    opens, clocks = latches.opens, latches.clocks
    bits = every_pin["sin"].at(clk.rises)
    chips = chips or _chain_length(part.bits, clk, clocks, bits, every_pin["sout"])
    registers = _registers(bits, chips * part.bits)
    _report_latches(settings, opens, clocks, registers, observed)
    if not latches.are_tied:
        _note_partial_words(part, chips, clk, latches, observed)
    observed.fields.append(partial(word_fields, clk, bits, clocks, part.bits))
    if not observed.example:
        observed.example = _example(part.bits, clk, bits, latches.closes, clocks)

    light = Light(
        [f"{chip + 1}.{led + 1}" for chip in range(chips) for led in range(part.bits)],
        "mA" if settings.milliamps else "%",
        np.append(clk.start, opens),
        registers,
        gate=pins.get("blank", Signal.constant(LOW, clk.start, clk.end)),
        lit_level=LOW,
        scale=settings.milliamps or 100,
        row_at=np.append(0, clocks),
        leds_per_chip=part.bits,
    )
    light = decode_blank(part, part.timing_at(settings.supply, settings.milliamps), light, observed)
    if observed.sample_period:
        sure = _registers(sure_bits(every_pin, bits, observed), chips * part.bits)
        light = replace(light, values=sure)
        light = without_lost_pulses(light, every_pin, limits_of(settings), observed.sample_period)
    if len(opens) or "blank" in pins:
        observed.lights.append(light)


def _measure(
    settings: CAT4016Settings, pins: PinSignals, latches: Latches, observed: Observations
) -> None:
    part, limits = settings.datasheet, limits_of(settings)
    clk, sin, latch = pins["clk"], pins["sin"], pins["latch"]

    def measure(name: str, intervals: tuple[Times, Times]) -> None:
        if name in limits:
            observed.measure(limits[name], *intervals)

    measure("clk_period", (clk.rises[:-1], clk.rises[1:]))
    measure("clk_high", clk.pulses(HIGH))
    measure("clk_low", clk.pulses(LOW))
    measure("sin_setup", to_next(sin.changes, clk.rises))
    # A change in the clock's own sample may have come after it, and too soon.
    is_coarse = "sin_hold" in limits and observed.sample_period >= limits["sin_hold"].time
    measure("sin_hold", to_next(clk.rises, sin.changes, simultaneous=is_coarse))
    measure("latch_width", latch.pulses(HIGH))
    measure("latch_low", latch.pulses(LOW))
    measure("blank_width", pins["blank"].pulses(LOW))
    echoes = to_next(clk.rises, pins["sout"].edges)
    measure("sout_delay", echoes)
    measure("sout_delay_max", echoes)
    if latches.are_tied:
        return
    measure("latch_setup", to_next(latch.rises, clk.rises, simultaneous=False))
    last_clocks, rises = to_next(clk.rises, latch.rises)
    measure("latch_hold", (last_clocks, rises))
    if part.unclear_latch_symbol and (setup := limits.get("latch_setup")):
        observed.note(
            "early_latch",
            rises[rises - last_clocks + observed.sample_period < setup.time],
            f"{part.pin('latch')} follows {part.pin('clk')} by under "
            f"{format_time(setup.time / SECOND)}, "
            f"which only the less likely reading of {part.unclear_latch_symbol} forbids",
        )


def _began_mid_shift(width: int, clk: Signal, clocks: Times) -> bool:
    """Whether the first clock comes too soon after the capture's start to be a word's first."""
    if len(clk.rises) < 2:
        return False
    # A controller may pause between the bytes of a word.
    pauses = np.diff(clk.rises[: clocks[0]])
    longest_pause = pauses.max(initial=typical(np.diff(clk.rises[: width + clocks[0]])))
    return bool(clk.rises[0] - clk.start <= longest_pause)


def _note_partial_words(
    part: Part, chips: int, clk: Signal, latches: Latches, observed: Observations
) -> None:
    shifted = np.diff(latches.clocks, prepend=0)
    padded = [-(-chips * part.bits // size) * size for size in _CONTROLLER_WORDS]
    is_partial = (shifted % part.bits != 0) & ~np.isin(shifted, padded)
    if is_partial[:1].any() and _began_mid_shift(part.bits, clk, latches.clocks):
        is_partial[0] = False
    if is_partial.any():
        count = format_count(int(shifted[is_partial][0]), "clock")
        article = "an" if part.bits in (8, 11, 18) else "a"
        text = (
            f"{part.pin('latch')} follows {count}, which is only a "
            f"part of {article} {part.bits}-bit word, so the bits reach the wrong LEDs"
        )
        observed.note("partial_word", latches.opens[is_partial], text)
    if len(latches.opens) and not len(clk.changes):
        text = f"{part.pin('latch')} pulses, but {part.pin('clk')} never moves; check its probe"
        observed.note("no_clock", latches.opens, text)


def _chain_length(width: int, clk: Signal, clocks: Times, bits: Levels, sout: Signal) -> int:
    """The usual number of words between latches. A read-back through SOUT shifts more."""
    shifted = np.diff(clocks, prepend=0)
    if len(shifted) > 1 and _began_mid_shift(width, clk, clocks):
        shifted = shifted[1:]
    votes = Counter((-(-shifted[shifted > 0] // width)).tolist())
    chips: int = min(votes, key=lambda words: (-votes[words], words), default=1)
    may_be_padded = any(width % size for size in _CONTROLLER_WORDS)
    if votes[chips] < 2 or may_be_padded:
        echoed = _lengths_that_echo(width, clk, bits, sout)
        if echoed and chips not in echoed:
            return echoed[0]
    return min(chips, CHAIN_BITS // width)


def _lengths_that_echo(width: int, clk: Signal, bits: Levels, sout: Signal) -> list[int]:
    """The chain lengths for which SOUT is a delayed copy of SIN."""
    echo = sout.before(clk.rises[:_ECHO_CLOCKS])
    lengths = []
    for chips in range(1, CHAIN_BITS // width + 1):
        seen = echo[chips * width :]
        if LOW in seen and HIGH in seen and np.array_equal(seen, bits[: len(seen)]):
            lengths.append(chips)
    return lengths


def _registers(bits: Levels, length: int) -> NDArray[np.int8]:
    """The chain after each number of clocks, newest bit first, with -1 for a bit not seen."""
    history = np.full(length + len(bits), -1, np.int8)
    history[length:][bits != UNKNOWN] = bits[bits != UNKNOWN]
    return sliding_window_view(history, length)[:, ::-1]


def _report_latches(
    settings: CAT4016Settings,
    times: Times,
    clocks: Times,
    registers: NDArray[np.int8],
    observed: Observations,
) -> None:
    width, milliamps = settings.datasheet.bits, settings.milliamps
    light = f"at {format_current(milliamps)}" if milliamps else "lit"
    previous, text, values = None, "", {}
    every_row = _words(width, registers, clocks)
    latches = zip(rows(times, np.diff(clocks, prepend=0)), every_row, strict=True)
    for (time, shifted), row in observed.while_room(latches):
        if (shifted, row) != previous:
            previous = shifted, row
            words = [None if word < 0 else word for word in row]
            text = _describe(words, -(-width // 4), light)
            values = {"words": words, "clocks": shifted, "milliamps": milliamps}
        observed.event(time, "latch", text, values, numbers=len(row))


def _words(width: int, registers: NDArray[np.int8], clocks: Times) -> Iterator[list[int]]:
    """Each chip's word after each number of clocks, or -1 if a bit of it was not seen."""
    for first in range(0, len(clocks), _LATCHES_AT_ONCE):
        channels = registers[clocks[first : first + _LATCHES_AT_ONCE]]
        by_chip = channels.reshape(len(channels), -1, width)
        in_bytes = np.packbits(by_chip > 0, axis=2, bitorder="little")
        words = in_bytes @ 256 ** np.arange(in_bytes.shape[2])
        yield from np.where((by_chip < 0).any(axis=2), -1, words).tolist()


def _describe(words: list[int | None], digits: int, light: str) -> str:
    first = words[:_MAX_WORDS_IN_TEXT]
    shown = ["?" * digits if word is None else f"{word:0{digits}X}" for word in first]
    text = f"latch {' '.join(shown)}{' …' if len(words) > len(shown) else ''}"
    if None in words:
        return f"{text}: some bits are not in the capture"
    lit = sum(word.bit_count() for word in words if word)
    return f"{text}: {format_count(lit, 'LED')} {light}"


def _example(width: int, clk: Signal, bits: Levels, closes: Times, clocks: Times) -> Example | None:
    """The nearest chip's word, from the first latch at which its bits are not all alike."""
    whole = np.flatnonzero(np.diff(clocks, prepend=0) >= width)
    if not len(whole):
        return None
    words = sliding_window_view(bits, width)[clocks[whole] - width]
    choice = int(np.argmax(np.ptp(words, axis=1) > 0))
    rises = clk.rises[: clocks[whole[choice]]][-width:]
    half = typical(np.diff(rises)) // 2
    fields = [(rise - half, rise + half, "01?"[bit]) for rise, bit in rows(rises, words[choice])]
    return Example(int(rises[0]) - half, int(closes[whole[choice]]), fields)


def decoder(rig: object, other_part: Any = None) -> Decoder:
    settings = settings_of(rig, CAT4016Settings)
    if other_part is not None:
        settings = replace(settings, part=other_part)
    part = settings.datasheet
    other_names = ((name, f"cat4016_{pin}") for pin, names in part.pins.items() for name in names)
    return Decoder(
        "cat4016",
        f"{_WIDTHS_IN_WORDS.get(part.bits, part.bits)} LEDs a chip, shifted and latched",
        required=("clk",),
        framing=("clk", "latch"),
        clues=PinClues(
            buses=({"cat4016_clk", "cat4016_sin"}, {"cat4016_clk", "cat4016_latch"}),
            common=("cat4016_clk",),
            aliases=tuple(other_names),
        ),
        limits=tuple(limits_of(settings).values()),
        inputs=inputs_of(settings),
        supply=settings.supply,
        decode=partial(_decode, settings, None if rig is None else settings.chips),
        led_count=settings.chips * part.bits,
        part=part.name,
        pin_titles=part.pin_titles,
        second_hand=second_hand_rules(settings),
        caveats=caveats(settings),
    )
