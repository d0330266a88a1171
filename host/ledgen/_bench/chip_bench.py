"""The form in which a chip hands the doctor and the self-test its own checks."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

from ledgen._circuit.chip_circuit import ChipCircuit
from ledgen._common.chip_settings import chip_title
from ledgen._control.channel import BoardChannel
from ledgen._control.steps import chip_name
from ledgen_gateware.spec.features import EVERY_CHIP, Feature, feature_names
from ledgen_platforms.names import unknown

from .finding import Finding, unchecked


class Exercise:
    """How the self-test lights a chip, in few enough edges for the smallest recorder.

    Making one moves no pin.
    """

    feature: ClassVar[Feature]
    seconds: ClassVar[float] = 0.001
    """How long the capture must go on for the light to be known."""
    off_pin: ClassVar[str | None] = None
    """The output that keeps its LEDs dark, by resting at its level from reset."""
    text: str
    """What is lit, and how brightly."""
    leds: tuple[float, ...]
    """What `Result.leds` must give. Any further LED must be dark."""

    def __init__(self, channel: BoardChannel) -> None:
        self.channel = channel

    @property
    def name(self) -> str:
        """That of the part that is fitted, in lower case."""
        return chip_title(self.channel.rig, chip_name(self.feature)).lower()

    def obstacle(self) -> str | None:
        """Why its pins would not follow a command just now, with the cure."""
        return None

    @contextmanager
    def set_up(self) -> Iterator[None]:
        """Make any choices that outlast `off`, and put the user's back afterwards."""
        yield

    def prepare(self) -> None:
        """Whatever need not take up room in the capture."""

    def light(self) -> None:
        raise NotImplementedError


class ChipBench:
    """A chip's checks. It has no state."""

    feature: ClassVar[Feature]
    exercise: ClassVar[type[Exercise] | None] = None
    """A chip whose pins the board cannot record has none."""
    circuit: ClassVar[type[ChipCircuit[Any]] | None] = None

    def diagnose(self, channel: BoardChannel) -> Iterator[Finding]:
        """Check its wiring, without lighting it."""
        yield unchecked("it has no output that the board could read")

    def restore_defaults(self, channel: BoardChannel) -> None:
        """Put back what a reset would, and darkening does not. The chip is dark, and stays so."""


def chips_named(names: Collection[str], rig: object = None) -> Feature:
    """Raises `ValueError` unless they name one chip or more, or the rig's parts, in any case."""
    if isinstance(names, str) or not isinstance(names, Collection) or not names:
        raise ValueError(f"chips must be a list of names, such as ['cat4016'], not {names!r}")
    known = {chip: Feature[chip.upper()] for chip in feature_names(EVERY_CHIP)}
    if rig is not None:
        known = {chip_title(rig, chip).lower(): each for chip, each in known.items()} | known
    chips = Feature(0)
    for name in (str(each).lower() for each in names):
        if name not in known:
            raise unknown("chip", name, known)
        chips |= known[name]
    return chips
