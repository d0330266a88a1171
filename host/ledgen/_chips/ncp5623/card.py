"""The NCP5623's card on the front panel."""

from collections.abc import Sequence
from functools import partial

from ledgen._common.chip_settings import settings_of
from ledgen._control.card import Button, Card, Field, Knob, Led, Readout
from ledgen_gateware.spec import ncp5623 as spec
from ledgen_gateware.spec.features import Feature

from .driver import DEFAULT_STEP_MS, Ncp5623, currents_for
from .settings import NCP5623Settings
from .state import Ncp5623State

_COLOURS = {"red": "#ff3b30", "green": "#2fe06a", "blue": "#3d7bff"}
_LEVELS = range(spec.MAX_VALUE + 1)


class Ncp5623Card(Card):
    feature = Feature.NCP5623
    purpose = "RGB: set a current and a colour"

    @property
    def _currents(self) -> Sequence[float]:
        currents = currents_for(settings_of(self.channel.choices.rig, NCP5623Settings).rbias)
        return sorted({each for each in currents if each <= spec.MAX_LED_MILLIAMPS})

    def controls(self) -> Sequence[Knob | Button]:
        current = Field("current", "mA", stops=self._currents)
        fade = Field("to step", default=24), Field("each in", "ms", default=DEFAULT_STEP_MS)
        address = Field("address", kind="menu", options=[f"{each:#x}" for each in spec.ADDRESSES])
        return [
            Knob(current, lambda chip, milliamps: chip.set_current(milliamps, **_at_once(chip))),
            Knob(Field("colour", kind="colour"), lambda chip, colour: chip.set_color(colour)),
            Button("Fade", lambda chip, step, ms: chip.fade_to(step, ms, **_at_once(chip)), fade),
            Knob(
                Field("step", stops=_LEVELS),
                lambda chip, step: chip.set_step(step, **_at_once(chip)),
                is_rare=True,
            ),
            *(
                Knob(Field(name, stops=_LEVELS), partial(_set_one_pwm, index), is_rare=True)
                for index, name in enumerate(_COLOURS)
            ),
            Knob(address, lambda chip, text: setattr(chip, "address", int(text, 0)), is_rare=True),
            Button("Off", lambda chip: chip.off()),
        ]

    def read(self) -> Readout:
        chip = Ncp5623(self.channel)
        state = chip.state()
        pwm = [level for level in state.pwm if level is not None]
        is_known = len(pwm) == len(_COLOURS)
        # The chip cannot say how far a fade has got, so only the headline names its target.
        values = {
            "current": None if state.fading else state.milliamps,
            "colour": _hex(pwm, spec.MAX_VALUE) if is_known else None,
            "step": None if state.fading else state.step,
            **dict(zip(_COLOURS, state.pwm, strict=True)),
            "address": f"{chip.address:#x}",
        }
        leds = [
            Led(name.title(), self._light(state, level), _caption(level), colour)
            for (name, colour), level in zip(_COLOURS.items(), state.pwm, strict=True)
        ]
        mixed = Led("Mixed", self._light(state, None), "unknown")
        if is_known:
            hue = _hex(pwm, max(*pwm, 1))
            mixed = Led("Mixed", self._light(state, max(pwm)), _hex(pwm, spec.MAX_VALUE), hue)
        leds.append(mixed)
        return Readout(_headline(state), str(state), values, leds, is_changing=state.fading)

    def _light(self, state: Ncp5623State, pwm: int | None) -> float | None:
        """A fade to off is not yet known to be dark."""
        if pwm == 0 or (state.step == 0 and not state.fading):
            return 0
        if pwm is None or not state.milliamps:
            return None
        return min(state.milliamps / self._currents[-1], 1) * pwm / spec.MAX_VALUE


def _at_once(chip: Ncp5623) -> dict[str, bool]:
    """A knob that waited seconds for a fade to end would seem broken."""
    return {"interrupt": True} if chip.state().fading else {}


def _set_one_pwm(index: int, chip: Ncp5623, level: int) -> None:
    levels = [each or 0 for each in chip.state().pwm]
    levels[index] = level
    chip.set_pwm(*levels)


def _hex(pwm: Sequence[int], full: int) -> str:
    return "#" + bytes(round(255 * level / full) for level in pwm).hex()


def _caption(pwm: int | None) -> str:
    return "unknown" if pwm is None else f"{pwm}/{spec.MAX_VALUE}"


def _headline(state: Ncp5623State) -> str:
    if state.milliamps is None:
        return "unknown"
    target = f"{state.milliamps:.3g} mA" if state.step else "off"
    return f"→ {target}" if state.fading else target


CARD = Ncp5623Card
