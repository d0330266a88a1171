"""The NCP5623's part in the doctor and the self-test."""

from collections.abc import Iterator
from contextlib import suppress

from ledgen._bench.chip_bench import ChipBench, Exercise
from ledgen._bench.finding import Finding, failed, passed
from ledgen._common.chip_settings import settings_of
from ledgen._common.units import format_current
from ledgen._control.channel import BoardChannel
from ledgen._control.steps import step
from ledgen.errors import ChipError
from ledgen_gateware.spec import commands, i2c, ncp5623, pages
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pages import Page

from .circuit import Ncp5623Circuit
from .driver import Ncp5623
from .settings import NCP5623Settings
from .state import BusSetup

_LOW_CAUSES = "it is shorted to ground, or the NCP5623 has no power and is dragging it down"


def _check_bus(channel: BoardChannel) -> Iterator[Finding]:
    """Only addresses are sent, so the chip's state stays as it is."""
    settings = settings_of(channel.rig, NCP5623Settings)
    expected, rate = settings.address, settings.rate
    slow = rate == i2c.STANDARD.max_hz
    others = [address for address in ncp5623.ADDRESSES if address != expected]
    elsewhere = [address for address in others if _answers(channel, address, slow=True)]
    answers_slowly = _answers(channel, expected, slow=True)
    answers = _answers(channel, expected, slow=slow)

    # Probing has freed the bus from any chip that was merely left in mid-frame.
    status = pages.CHIPS.unpack(channel.read(Page.CHIPS))
    low = [line for line in ("SCL", "SDA") if not status[f"ncp5623_{line.lower()}"]]
    for line in low:
        yield failed(f"{line} is stuck low: {_LOW_CAUSES}")
    if low:
        return
    yield passed("SCL and SDA are high")

    if answers:
        yield passed(f"it answers at {expected:#x}, at {rate / 1000:g} kHz")
    elif answers_slowly:
        yield failed(
            "it answers at 100 kHz but not at 400 kHz: fit pull-ups of about 2.2 kΩ, "
            "or put rate = 100000 under [ncp5623] in the rig file"
        )
    elif elsewhere:
        yield failed(
            f"it answers at {elsewhere[0]:#x}, not at {expected:#x}: "
            f"put address = {elsewhere[0]:#x} under [ncp5623] in the rig file"
        )
    else:
        tried = " or ".join(f"{address:#x}" for address in ncp5623.ADDRESSES)
        yield failed(
            f"nothing answers at {tried}: SCL and SDA are swapped, one is not connected, or the "
            "chip has no power; beyond a series resistor, ncp5623_scl or ncp5623_sda may also be "
            "shorted to the supply; if none is fitted, name the other chips with --chip"
        )


def _answers(channel: BoardChannel, address: int, *, slow: bool) -> bool:
    try:
        channel.send(BusSetup(address, slow).as_step(), step(commands.NCP5623_PROBE))
    except ChipError:
        return False
    return True


class _Ncp5623Exercise(Exercise):
    feature = Feature.NCP5623

    def __init__(self, channel: BoardChannel) -> None:
        super().__init__(channel)
        milliamps = ncp5623.led_milliamps(1, settings_of(channel.rig, NCP5623Settings).rbias)
        self.leds = (milliamps,) * len(ncp5623.PWM_REGISTERS)
        self.text = f"all three LEDs at {format_current(milliamps)}"

    def prepare(self) -> None:
        Ncp5623(self.channel).set_step(0, interrupt=True)  # it clears the fade's time

    def light(self) -> None:
        chip = Ncp5623(self.channel)
        chip.set_step(1)
        chip.set_pwm(ncp5623.MAX_VALUE, ncp5623.MAX_VALUE, ncp5623.MAX_VALUE)


class Ncp5623Bench(ChipBench):
    feature = Feature.NCP5623
    exercise = _Ncp5623Exercise
    circuit = Ncp5623Circuit

    def diagnose(self, channel: BoardChannel) -> Iterator[Finding]:
        return _check_bus(channel)

    def restore_defaults(self, channel: BoardChannel) -> None:
        chip = Ncp5623(channel)
        with suppress(ChipError):  # none is fitted, or darkening would have complained
            chip.set_pwm(0, 0, 0)
            chip.off()


BENCH = Ncp5623Bench()
