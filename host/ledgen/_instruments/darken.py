"""Darkens a whole board, whatever it is doing and whatever goes wrong on the way."""

import threading

from ledgen._control.steps import step
from ledgen.errors import BoardResetError, ChipError, TimelineError, WatchdogError
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.features import Feature

from .chip_control import DarkeningStage
from .connection import Connection

_ATTEMPTS = 3
"""A reset and a trip may each have to be reported before the board takes commands again."""


def darken(connection: Connection) -> None:
    """An error from before this call is raised only once the chips are dark."""
    channel = connection.channel
    channel.urgent.add(threading.get_ident())
    try:
        with channel.lock:
            _darken_despite_errors(connection)
    finally:
        channel.urgent.discard(threading.get_ident())


def _darken_despite_errors(connection: Connection) -> None:
    channel = connection.channel
    channel.session.drop_leftovers()
    earlier: Exception | None = None
    try:
        channel.flush()  # the calls of a batch that this one is in
    except (BoardResetError, WatchdogError, ChipError, TimelineError) as error:
        earlier = error

    for attempt in range(1, _ATTEMPTS + 1):
        try:
            _darken_each_chip(connection)
            break
        except (BoardResetError, WatchdogError) as error:
            if attempt == _ATTEMPTS:
                raise
            earlier = earlier or error
    if earlier:
        earlier.add_note("The chips were darkened afterwards.")
        raise earlier


def _darken_each_chip(connection: Connection) -> None:
    channel = connection.channel
    features = channel.identity.features
    if Feature.TIMELINE in features:
        # In this order, since a playing timeline refuses a pattern's commands.
        stops = [commands.TIMELINE_STOP, commands.PATTERN_STOP]
        channel.send(*(step(stop) for stop in stops if stop.feature in features))
        channel.flush()

    plans = [chip.darkening(channel) for chip in connection.chips_in(features)]
    calls = [plan[stage] for stage in DarkeningStage for plan in plans if stage in plan]
    still_lit = None
    for call in calls:
        try:
            call()
            channel.flush()
        except ChipError as error:
            still_lit = error
    if still_lit:
        raise still_lit
