"""The form in which a chip hands the front panel its controls and its LEDs.

A card is data, which the page draws. Values are in the driver's units, and only the page sees
them scaled to a field's own.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from ledgen._common.chip_settings import chip_title
from ledgen_gateware.spec.features import Feature

from .channel import Channel
from .choices import RigView
from .steps import chip_name

PERCENTAGES = tuple(percent / 100 for percent in range(101))
"""The stops of a slider from 0 to 1."""


@dataclass(frozen=True)
class Field:
    """A value that a person can enter.

    Attributes:
        name: Its label, and its key in `Readout.values`.
        unit, scale: What the page shows it in, and how many of the driver's units that is.
        stops: The rising values of a number's slider, if it has one.
        options: The entries of a menu.
        default: What a button's field starts as.
    """

    name: str
    unit: str = ""
    scale: float = 1
    kind: Literal["number", "text", "colour", "switch", "menu"] = "number"
    stops: Sequence[float] = ()
    options: Sequence[str] = ()
    default: float | str | None = None


@dataclass(frozen=True)
class Knob:
    """A field that shows what the board has, and calls `apply(driver, value)` when it is changed.

    One that `is_rare` is folded away at first.
    """

    field: Field
    apply: Callable[[Any, Any], object]
    is_rare: bool = False


@dataclass(frozen=True)
class Button:
    """Calls `apply(driver, *values)`, with a value for each of its fields."""

    name: str
    apply: Callable[..., object]
    fields: Sequence[Field] = ()
    is_rare: bool = False


@dataclass(frozen=True)
class Led:
    """One light on a card.

    Attributes:
        level: Its share of the most light that it can give, or `None` if that is unknown.
        colour: As in CSS.
    """

    name: str
    level: float | None
    caption: str
    colour: str = "#ffe9bd"
    shape: Literal["round", "string"] = "round"


@dataclass(frozen=True)
class Lamp:
    """An indicator. Its `text` says in a word what its `tone` says in colour."""

    name: str
    text: str
    tone: Literal["dark", "good", "warning", "bad"]


@dataclass(frozen=True)
class Matrix:
    """A chain of LEDs to paint, `width` to a chip. Each level is 0 to 255, or `None`."""

    width: int
    levels: Sequence[int | None]


@dataclass(frozen=True)
class Readout:
    """What a card shows at one moment.

    Attributes:
        headline: The main figure, or a word such as "off".
        summary: The driver's state, in its own words.
        values: That of each knob. `None` is unknown, and one that is left out does not apply.
        is_changing: The chip is fading or ramping by itself.
    """

    headline: str
    summary: str
    values: Mapping[str, float | str | None] = field(default_factory=dict)
    leds: Sequence[Led] = ()
    lamps: Sequence[Lamp] = ()
    matrix: Matrix | None = None
    is_changing: bool = False


class Card:
    """One chip's card, for one connection.

    Attributes:
        channel: Its drivers may read the board through this, which disturbs nobody.
    """

    feature: ClassVar[Feature]
    purpose: ClassVar[str]
    """What kind of chip it is, in a few words."""
    fault_flags: ClassVar[Mapping[str, str]] = {}
    """Each flag that a virtual board can raise, with its argument of `set_faults`."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel

    @property
    def name(self) -> str:
        return chip_name(self.feature)

    @property
    def title(self) -> str:
        return chip_title(self.channel.choices.rig, self.name)

    @classmethod
    def pin_name(cls, rig: RigView, signal: str) -> str:
        """What its datasheet calls the pin that ledgen calls CHIP_`signal`."""
        return signal.upper()

    def controls(self) -> Sequence[Knob | Button]:
        raise NotImplementedError

    def read(self) -> Readout:
        raise NotImplementedError

    def paint(self, driver: Any, levels: Mapping[int, float]) -> None:
        """Give these channels of its `Matrix` these levels, from 0 to 1."""
        raise ValueError(f"the {self.title} has no channels to paint")
