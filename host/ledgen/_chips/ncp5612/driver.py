"""The NCP5612's driver, which turns calls into steps."""

from functools import cache

from ledgen._control.driver import Driver, call, step_at_most
from ledgen._control.steps import Step, step
from ledgen._instruments.pattern_status import pattern_status
from ledgen_gateware.spec import ncp5612 as spec
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.commands import NCP5612_FRAME, NCP5612_WAKE
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.ranges import number, whole

from .settings import NCP5612Settings
from .state import ChosenRate, Ncp5612Mirror, Ncp5612State

_ICON_STEPS = len(spec.ICON_MICROAMPS)
_COUNTS = (0, *range(_ICON_STEPS + 1, spec.MAX_PULSES + 1))
"""The pulse counts that give both LEDs the same current."""


class Ncp5612(Driver):
    """Each call sends one frame on CNTL, and returns once the chip has stored it.

    A chip that is off is woken first: CNTL rises and stays high for 310 µs.
    """

    _chip = Feature.NCP5612
    _settings: NCP5612Settings

    @property
    def rate(self) -> float:
        """The pulse rate of later frames in Hz, 13e3 to 400e3. It reads as the rate really used.

        Raises:
            ValueError: it is set out of range.
        """
        return CLOCK_HZ / self._channel.choices.get(ChosenRate).period

    @rate.setter
    def rate(self, hz: float) -> None:
        hz = number("rate", hz, spec.MIN_RATE_HZ, spec.MAX_RATE_HZ, "Hz")
        self._channel.choices.set(ChosenRate.nearest(hz))

    @call
    def set_pulses(self, pulses: int) -> int:
        """Send a frame of 1 to 20 pulses. The first four counts are ICON mode.

        Returns:
            The number of pulses.

        Raises:
            ValueError: `pulses` is out of range.
        """
        pulses = whole("pulses", pulses, 1, spec.MAX_PULSES)
        self._send(pulses)
        return pulses

    @call
    def set_current(self, milliamps: float) -> float:
        """Set both LEDs to the highest step that is not above `milliamps`, or off if none is.

        Returns:
            The current really set, in mA.

        Raises:
            ValueError: the current is negative, or more than the rig's Rbias allows.
        """
        currents = currents_for(self._settings.rbias)
        row = step_at_most(currents, number("current", milliamps, 0, currents[-1], "mA"))
        self._send(_COUNTS[row])
        return currents[row]

    @call
    def set_icon(self, microamps: float) -> float:
        """Light LED2 alone at 100, 150, 250 or 450 µA, rounding down.

        Returns:
            The current really set, in µA.

        Raises:
            ValueError: the current is outside 100 to 450 µA.
        """
        currents = [float(current) for current in spec.ICON_MICROAMPS]
        wanted = number("ICON current", microamps, currents[0], currents[-1], "µA")
        row = step_at_most(currents, wanted)
        self._send(row + 1)
        return currents[row]

    @call
    def off(self) -> None:
        """Take CNTL low, and return once it has been so for 1 ms."""
        self._send(0)

    @call
    def state(self) -> Ncp5612State:
        """Return the last frame that the board sent, and the currents that it gives."""
        pulses = self._channel.observe(Ncp5612Mirror).pulses
        if pulses is None or "ncp5612_cntl" in pattern_status(self._channel).held:
            return Ncp5612State(None, None, None)
        return Ncp5612State(pulses, *spec.led_milliamps(pulses, self._settings.rbias))

    def _send(self, pulses: int) -> None:
        period = self._channel.choices.get(ChosenRate).period
        wake_up = self._wake_up(period) if pulses else []
        self._channel.send(*wake_up, step(NCP5612_FRAME, pulses=pulses, period=period))

    def _wake_up(self, period: int) -> list[Step]:
        """The engine of revision 1 needs no such step, but a timeline can send one early."""
        if self._channel.expected(Ncp5612Mirror).pulses != 0:
            return []
        identity = self._channel.identity
        if identity.revision == 0:
            # That engine counts the rise from off, so a frame of one pulse is the rise alone.
            return [step(NCP5612_FRAME, pulses=1, period=period).as_precaution()]
        if NCP5612_WAKE.feature in identity.features:
            return [step(NCP5612_WAKE).as_precaution()]
        return []


@cache
def currents_for(rbias: float) -> tuple[float, ...]:
    """In mA, for each of `_COUNTS`."""
    return tuple(spec.led_milliamps(pulses, rbias)[0] for pulses in _COUNTS)
