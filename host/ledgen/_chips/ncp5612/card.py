"""The NCP5612's card on the front panel."""

from collections.abc import Sequence

from ledgen._common.chip_settings import settings_of
from ledgen._control.card import Button, Card, Field, Knob, Led, Readout
from ledgen_gateware.spec import ncp5612 as spec
from ledgen_gateware.spec.features import Feature

from .driver import Ncp5612, currents_for
from .settings import NCP5612Settings


class Ncp5612Card(Card):
    feature = Feature.NCP5612
    purpose = "Two white LEDs, on one wire"

    @property
    def _currents(self) -> Sequence[float]:
        return currents_for(settings_of(self.channel.choices.rig, NCP5612Settings).rbias)

    def controls(self) -> Sequence[Knob | Button]:
        icon = Field("ICON", "µA", stops=spec.ICON_MICROAMPS)
        pulses = Field("pulses", stops=range(1, spec.MAX_PULSES + 1))
        return [
            Knob(
                Field("current", "mA", stops=self._currents), lambda chip, ma: chip.set_current(ma)
            ),
            Knob(icon, lambda chip, microamps: chip.set_icon(microamps)),
            Knob(pulses, lambda chip, count: chip.set_pulses(count)),
            Knob(
                Field("rate", "kHz", 1e3), lambda chip, hz: setattr(chip, "rate", hz), is_rare=True
            ),
            Button("Off", lambda chip: chip.off()),
        ]

    def read(self) -> Readout:
        chip = Ncp5612(self.channel)
        state = chip.state()
        leds = [self._led("LED1", state.led1_ma), self._led("LED2", state.led2_ma)]
        values: dict[str, float | None] = {"rate": chip.rate, "pulses": state.pulses}
        if state.led2_ma and not state.led1_ma:
            values["ICON"] = 1000 * state.led2_ma
        else:
            values["current"] = state.led1_ma
        return Readout(leds[1].caption, str(state), values, leds)

    def _led(self, name: str, milliamps: float | None) -> Led:
        if milliamps is None:
            return Led(name, None, "unknown")
        caption = f"{milliamps:.3g} mA" if milliamps >= 1 else f"{1000 * milliamps:.3g} µA"
        return Led(name, milliamps / self._currents[-1], caption if milliamps else "off")


CARD = Ncp5612Card
