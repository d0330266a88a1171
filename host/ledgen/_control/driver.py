"""The base of every chip's driver."""

import functools
from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, ClassVar, Concatenate, ParamSpec, TypeVar

from ledgen._common.chip_settings import ChipSettings
from ledgen_gateware.spec.features import Feature

from .channel import Channel
from .steps import chip_name

_Driver = TypeVar("_Driver", bound="Driver")
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Driver:
    """Turns calls into steps. Its channel keeps the choices and the state, and it keeps none."""

    _chip: ClassVar[Feature]
    _channel: Channel
    _settings: ChipSettings
    """Its chip's table in the rig."""

    def __init__(self, channel: Channel) -> None:
        settings = getattr(channel.choices.rig, chip_name(self._chip))
        # A timeline makes drivers for every cue, so this goes round the slow `__setattr__`.
        vars(self).update(_channel=channel, _settings=settings)

    if not TYPE_CHECKING:  # a type checker would take this to allow any name

        def __setattr__(self, name, value):
            """Refuse a misspelt setting, which would otherwise be accepted and do nothing."""
            if not name.startswith("_") and not hasattr(type(self), name):
                raise AttributeError(_no_such_setting(type(self), name))
            object.__setattr__(self, name, value)


def _no_such_setting(driver: type, name: str) -> str:
    members = vars(driver).items()
    settings = [key for key, member in members if isinstance(member, property) and member.fset]
    return (
        f"board.{driver.__name__.lower()} has no setting {name!r}: it has "
        f"{' and '.join(settings)}, and the rest is in its methods and the rig file"
    )


def call(
    method: Callable[Concatenate[_Driver, _Arguments], _Result],
) -> Callable[Concatenate[_Driver, _Arguments], _Result]:
    """Marks a driver's public method, which its channel runs under a lock or records as a cue."""

    @functools.wraps(method)
    def perform(self: _Driver, /, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        return self._channel.perform(self._chip, method, (self, *args), kwargs)

    return perform


def step_at_most(currents: Sequence[float], wanted: float) -> int:
    """The first step with the highest of the rising `currents` that does not exceed `wanted`."""
    # The allowance lets a current that was printed or computed another way find its own step.
    highest = currents[bisect_right(currents, wanted * (1 + 1e-6)) - 1]
    return currents.index(highest)
