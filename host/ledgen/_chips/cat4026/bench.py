"""The CAT4026's part in the doctor and the self-test."""

from collections.abc import Iterator
from contextlib import contextmanager

from ledgen._bench.chip_bench import ChipBench, Exercise
from ledgen._bench.finding import Finding, failed, passed
from ledgen._common.chip_settings import settings_of
from ledgen._common.units import format_percent
from ledgen._control.channel import BoardChannel
from ledgen._control.steps import Step
from ledgen_gateware.spec import cat4026, commands
from ledgen_gateware.spec.features import Feature

from .circuit import Cat4026Circuit
from .driver import Cat4026
from .settings import CAT4026Settings
from .state import NO_LOCK, LockMirror


def _check_flags(channel: BoardChannel) -> Iterator[Finding]:
    faults = Cat4026(channel).faults()
    causes = (
        ("FLT-OCA", faults.oca, "a string is open; mend it, then `ledgen cat4026 --clear-faults`"),
        ("FLT-SCA", faults.sca, "a string has shorted LEDs"),
    )
    for flag, active, cause in causes:
        if active:
            yield failed(
                f"{flag} is low: its wire is shorted to ground or lacks its pull-up to 3.3 V, "
                f"or {cause}"
            )
    if not (faults.oca or faults.sca):
        earlier = f" now ({faults} earlier)" if faults else ""
        yield passed(f"neither fault flag is active{earlier}; one that is not wired reads the same")


class _Cat4026Exercise(Exercise):
    feature = Feature.CAT4026
    seconds = 5 / cat4026.DEFAULT_HZ
    off_pin = "cat4026_pwm"
    _DUTY = 0.01
    leds = (_DUTY,)
    text = f"the backlight at its full current for {format_percent(_DUTY)} of the time"

    def obstacle(self) -> str | None:
        faults = Cat4026(self.channel).faults()
        if not (faults.switched_off or faults.derated):
            return None
        return (
            f"a fault response holds its pins ({faults}): "
            "mend the cause, then `ledgen cat4026 --clear-faults`"
        )

    @contextmanager
    def set_up(self) -> Iterator[None]:
        """Below full scale, ANLG is a stream of pulses that would fill the recorder.

        Under a lock, the trigger's edges would cut periods short, and so change the duty.
        """
        chip = Cat4026(self.channel)
        analog, frequency = chip.state().analog, chip.frequency
        lock = self.channel.observe(LockMirror)
        try:
            if lock.is_on:
                self.channel.send(Step(commands.CAT4026_LOCK, NO_LOCK))
            chip.set_analog(1)
            yield
        finally:
            chip.set_pwm(0, frequency)
            chip.set_analog(1 if analog is None else analog)
            if lock.is_on:
                self.channel.send(Step(commands.CAT4026_LOCK, lock.arguments))

    def light(self) -> None:
        Cat4026(self.channel).set_pwm(self._DUTY, cat4026.DEFAULT_HZ)


class Cat4026Bench(ChipBench):
    feature = Feature.CAT4026
    exercise = _Cat4026Exercise
    circuit = Cat4026Circuit

    def diagnose(self, channel: BoardChannel) -> Iterator[Finding]:
        return _check_flags(channel)

    def restore_defaults(self, channel: BoardChannel) -> None:
        backlight = Cat4026(channel)
        if Feature.FAULT_RESPONSE in channel.identity.features:
            backlight.on_fault()
        backlight.unlock()
        backlight.set_pwm(0, settings_of(channel.rig, CAT4026Settings).frequency)
        backlight.set_analog(1)
        backlight.clear_faults()


BENCH = Cat4026Bench()
