"""Judges trials by a light sensor on one of the board's inputs."""

from collections.abc import Callable

from ledgen._instruments.capture.recording import Recording
from ledgen._instruments.connection import Connection
from ledgen_gateware.spec.pins import PROBES
from ledgen_platforms.names import unknown

from .interval import TrialRunner
from .stimulus import Stimulus
from .trials import Judge

_PINS = ("trigger", *(probe.name for probe in PROBES))
_SETTLING_SECONDS = 0.002
"""A phototransistor with a large load is slow to switch off."""
_WINDOW_SECONDS = 0.004
"""It holds a whole period of the backlight's PWM, and so at least one flash."""


class BlindSensorError(ValueError):
    """The sensor cannot tell a trial that works from one that fails."""


class Sensor:
    """Making one moves no pin. It raises if the board cannot record `pin`."""

    def __init__(self, connection: Connection, pin: object) -> None:
        self._connection, self._pin = connection, str(pin).strip().lower()
        if self._pin not in _PINS:
            raise unknown("input for a sensor", self._pin, _PINS)
        self._recording = Recording(connection, [self._pin])

    def calibrate(self, runner: TrialRunner, checkpoint: Callable[[], object]) -> Judge:
        """Learn how it reads darkness, a success and a failure. The board must be dark."""
        dark, interval = self._levels(), runner.interval
        if len(dark) > 1:
            raise BlindSensorError(
                f"{self._pin} changes while every LED is dark: shield the sensor from the room's "
                "light, and give it a load resistor"
            )

        def sees_light_in(stimulus: Stimulus) -> bool:
            checkpoint()
            runner.reset()
            with runner.playing(stimulus):
                return self._levels() != dark

        on_success = sees_light_in(runner.stimulus(interval.safe))
        on_failure = interval.looks_failed is not None and sees_light_in(interval.looks_failed)
        if on_success == on_failure:
            raise BlindSensorError(
                f"{self._pin} reads the same whether {runner.sensed_led} should be lit or dark: "
                "check that it lights, and that the sensor sees it and no other LED"
            )
        return lambda _: (self._levels() != dark) == on_success

    def _levels(self) -> set[int]:
        self._connection.sleep(_SETTLING_SECONDS)
        with self._recording:
            self._connection.sleep(_WINDOW_SECONDS)
        return {level for _, level in self._recording.edges(self._pin)}
