"""The base of each chip's table in the rig file."""

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, TypeVar

from ledgen_gateware.spec.ranges import number

from .quantity import CELSIUS_PER_WATT, VOLTS
from .values import is_list

LOW_VOLTAGE = 0.5, 50
"""Any supply or LED that might be on a bench. Whether it suits the chip is the review's to say."""


@dataclass(frozen=True, kw_only=True)
class ChipSettings:
    """A subclass is a frozen dataclass, which refuses a value that its chip cannot take.

    Its fields are the table's keys. One that is `Annotated` with a `Unit` may be given as text.

    Attributes:
        supply: The chip's own, in volts, or `None` if it is not known.
        theta_ja: From junction to air on your board, in °C/W, or `None` for the datasheet's.
        level_shifter: One stands between the FPGA and the chip, in both directions.
    """

    _chip: ClassVar[str]
    _file_keys: ClassVar[tuple[str, ...]] = ()
    """The keys that may give a file's path, which starts from the rig file's folder."""

    supply: Annotated[float | None, VOLTS] = None
    theta_ja: Annotated[float | None, CELSIUS_PER_WATT] = None
    level_shifter: bool = False

    def __post_init__(self) -> None:
        self._check_if_given("supply", *LOW_VOLTAGE, "V")
        self._check_if_given("theta_ja", 1, 1000, "°C/W")
        if not isinstance(self.level_shifter, bool):
            raise ValueError(
                f"{self._chip}.level_shifter must be true or false, with no quotes, "
                f"not {self.level_shifter!r}"
            )

    @property
    def title(self) -> str:
        """The chip's name, as people see it."""
        return self._chip.upper()

    def _check_if_given(self, key: str, low: float, high: float, unit: str) -> None:
        if (value := getattr(self, key)) is not None:
            number(f"{self._chip}.{key}", value, low, high, unit)

    def _check_list(self, key: str, items: list[str], low: float, high: float, unit: str) -> None:
        """Any list is kept as a tuple, so that the settings cannot change."""
        values: Any = getattr(self, key)
        name = f"{self._chip}.{key}"
        if not is_list(values) or len(values) != len(items):
            raise ValueError(f"{name} must be a list of [{', '.join(items)}], not {values!r}")
        for item, value in zip(items, values, strict=True):
            number(f"{item} in {name}", value, low, high, unit)
        object.__setattr__(self, key, tuple(values))


_Settings = TypeVar("_Settings", bound=ChipSettings)


def settings_of(rig: object, kind: type[_Settings]) -> _Settings:
    """The rig's settings for one chip. With no rig, they are the defaults."""
    return kind() if rig is None else getattr(rig, kind._chip)


def chip_title(rig: object, chip: str) -> str:
    """The name that people see for a chip's table, which is that of the part that they have."""
    settings: ChipSettings = getattr(rig, chip)
    return settings.title


def file_keys(kind: type[ChipSettings]) -> tuple[str, ...]:
    return kind._file_keys


def check_one_of(name: str, value: object, *choices: int | str, style: str = "") -> None:
    if not any(isinstance(value, type(choice)) and value == choice for choice in choices):
        listed = " or ".join(format(choice, style) for choice in choices)
        shown = format(value, style) if type(value) is int else repr(value)
        raise ValueError(f"{name} must be {listed}, not {shown}")
