"""The chain's card on the front panel."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ledgen._common.chip_settings import settings_of
from ledgen._control.card import PERCENTAGES, Button, Card, Field, Knob, Matrix, Readout
from ledgen._control.channel import Channel
from ledgen._control.choices import RigView
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.ranges import number, whole

from .cli import parse_words
from .driver import Cat4016
from .settings import CAT4016Settings
from .state import Cat4016Mirror, Cat4016State

_GAMMA = 2.2
"""That of `show`, and near enough that of a screen."""
_WHITE = 255


class _Word(int):
    """The panel's log writes it in hexadecimal, in which its LEDs can be read."""

    def __repr__(self) -> str:
        return f"{self:#x}"


class Cat4016Card(Card):
    feature = Feature.CAT4016
    purpose = "A chain of shift registers"

    def __init__(self, channel: Channel) -> None:
        super().__init__(channel)
        self._painted: tuple[tuple[bytes, ...], list[float]] = (), []
        """The last frame's planes and its levels. A dimmed frame does not give those back."""

    @classmethod
    def pin_name(cls, rig: RigView, signal: str) -> str:
        return settings_of(rig, CAT4016Settings).datasheet.pin(signal)

    def controls(self) -> Sequence[Knob | Button]:
        return [
            Knob(Field("brightness", "%", 0.01, stops=PERCENTAGES), self._set_brightness),
            Knob(
                Field("words", kind="text"),
                lambda chip, text: chip.write(list(map(_Word, parse_words(text)))),
                is_rare=True,
            ),
            Knob(
                Field("blanked", kind="switch"),
                lambda chip, blanked: chip.blank(blanked),
                is_rare=True,
            ),
            Knob(Field("chips"), lambda chip, chips: setattr(chip, "chips", chips), is_rare=True),
            Knob(
                Field("clock", "MHz", 1e6),
                lambda chip, hz: setattr(chip, "clock", hz),
                is_rare=True,
            ),
            Button("Off", lambda chip: chip.off()),
        ]

    def read(self) -> Readout:
        chip = Cat4016(self.channel)
        state = chip.state()
        duties = self._duties(chip, state)
        if state.blanked:
            duties = np.zeros(chip.channels)
        elif state.blanked is None:
            duties[duties != 0] = np.nan
        elif not state.greyscale:
            duties *= state.brightness or 0
        # Rounding up keeps the faintest light from looking like none.
        shades = np.ceil(_WHITE * duties ** (1 / _GAMMA)).tolist()
        levels = [None if math.isnan(shade) else int(shade) for shade in shades]

        values: dict[str, float | str | None] = {
            "brightness": state.brightness,
            "blanked": state.blanked,
            "chips": chip.chips,
            "clock": chip.clock,
        }
        words = [
            f"0x{word:0{math.ceil(chip.bits / 4)}x}" for word in state.words if word is not None
        ]
        if not state.greyscale:
            values["words"] = " ".join(words) if len(words) == chip.chips else None
        lit = sum(map(bool, levels))
        headline = "unknown" if None in levels else f"{lit} lit" if lit else "off"
        return Readout(headline, str(state), values, matrix=Matrix(chip.bits, levels))

    def paint(self, driver: Cat4016, levels: Mapping[int, float]) -> None:
        """It paints on what is lit, and shows greyscale only if some level needs it."""
        state = driver.state()
        picture = [0.0] * driver.channels if state.blanked else self._picture(driver, state)
        for channel, level in levels.items():
            picture[whole("channel", channel, 0, len(picture) - 1)] = number("level", level, 0, 1)

        if any(0 < level < 1 for level in picture):
            self._show(driver, picture)
        elif len(levels) == 1 and not state.greyscale and not (state.blanked and any(state.words)):
            [(channel, level)] = levels.items()
            driver.set_channel(channel, bool(level))
        else:
            chips = np.reshape(picture, (driver.chips, -1)).astype(int)
            driver.write(list(map(_Word, (chips << np.arange(chips.shape[1])).sum(axis=1))))

    def _set_brightness(self, chip: Cat4016, brightness: float) -> None:
        """In greyscale it scales only later frames, so the present one is shown again."""
        state = chip.state()
        picture = self._picture(chip, state)
        chip.set_brightness(brightness)
        if state.greyscale and not state.blanked and self._planes():
            self._show(chip, picture)

    def _show(self, chip: Cat4016, picture: list[float]) -> None:
        chip.show([int(level) if level in (0, 1) else level for level in picture])
        self._painted = self._planes(), picture

    def _planes(self) -> tuple[bytes, ...]:
        return self.channel.observe(Cat4016Mirror).planes

    def _picture(self, chip: Cat4016, state: Cat4016State) -> list[float]:
        """Each channel's level before dimming. An unknown one is taken to be dark."""
        duties = np.nan_to_num(self._duties(chip, state))
        if not state.greyscale:
            return list(duties.tolist())
        planes, picture = self._painted
        if planes == self._planes() and len(picture) == chip.channels:
            return picture.copy()
        undimmed = np.minimum(duties / (state.brightness or 1), 1)
        return list((undimmed ** (1 / _GAMMA)).round(3).tolist())

    def _duties(self, chip: Cat4016, state: Cat4016State) -> NDArray[np.float64]:
        """From the frame or the words, with NaN where they are unknown."""
        if not state.greyscale:
            bits = range(chip.bits)
            return np.array(
                [
                    np.nan if word is None else word >> bit & 1
                    for word in state.words
                    for bit in bits
                ],
                float,
            )
        duties = np.full(chip.channels, np.nan)
        if planes := self._planes():
            stacked = np.frombuffer(b"".join(planes), np.uint8).reshape(len(planes), -1)
            weights = 1 << np.arange(len(planes))
            codes = (weights @ np.unpackbits(stacked, axis=1))[::-1][: chip.channels]
            duties[: len(codes)] = codes / weights.sum()
        return duties


CARD = Cat4016Card
