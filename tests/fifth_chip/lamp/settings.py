"""The lamp's table in the rig file."""

from dataclasses import dataclass
from typing import Annotated

from ledgen._common.chip_settings import ChipSettings
from ledgen._common.quantity import MILLIAMPS
from ledgen_gateware.spec.ranges import number


@dataclass(frozen=True, kw_only=True)
class LampSettings(ChipSettings):
    _chip = "lamp"

    current: Annotated[float, MILLIAMPS] = 10

    def __post_init__(self) -> None:
        super().__post_init__()
        number("lamp.current", self.current, 1, 50, "mA")


SETTINGS = LampSettings
