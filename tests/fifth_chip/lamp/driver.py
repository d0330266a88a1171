"""The lamp's driver, which turns calls into steps."""

from ledgen._control.driver import Driver, call
from ledgen._control.steps import step
from ledgen_gateware.spec import commands, pages
from ledgen_gateware.spec.features import Feature

from .settings import LampSettings


class Lamp(Driver):
    _chip = Feature.LAMP
    _settings: LampSettings

    @call
    def switch(self, lit: bool) -> None:
        self._channel.send(step(commands.LAMP_SWITCH, lit=lit))

    @call
    def state(self) -> str:
        lit = pages.LAMP.unpack(self._channel.read(pages.Page.LAMP))["lit"]
        return f"lit at {self._settings.current:g} mA" if lit else "off"
