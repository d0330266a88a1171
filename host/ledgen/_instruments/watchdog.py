"""The host's side of the board's watchdog, and of what must follow a failure."""

from ledgen._control.steps import Step, step
from ledgen._link.line import LONGEST_PAUSE
from ledgen.errors import ChipError, Error, WatchdogError
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.features import Feature

from .connection import Connection
from .pattern_status import pattern_status

_FEEDS_PER_TIMEOUT = 4


class Watchdog:
    """The channel's `Keeper`. It sees to it that a trip reaches every chip, or says if not."""

    def __init__(self, connection: Connection) -> None:
        self._channel = connection.channel
        self._chips = connection.chips_in(connection.identity.features)
        self._ms = 0

    def set(self, ms: int) -> None:
        """Arm it with this timeout, or disarm it with zero."""
        channel, line = self._channel, self._channel.session.line
        pause = min(LONGEST_PAUSE, ms / 1000 / _FEEDS_PER_TIMEOUT) if ms else LONGEST_PAUSE
        with channel.lock:
            line.longest_pause = min(line.longest_pause, pause)
            channel.send(_arming(ms), *(self._aim() if ms else []))
            channel.flush()
            self._ms = ms
            line.longest_pause = pause

    def review(self, error: Error) -> None:
        if isinstance(error, WatchdogError):
            self._confirm_dark(error)
        elif isinstance(error, ChipError) and self._follows_set_up():
            # The failed call may have pointed it at a chip that is not there.
            self._channel.send(*self._aim())

    def safeguards(self) -> list[Step]:
        arming = [_arming(self._ms)] if self._ms else []
        return arming + [each for chip in self._chips for each in chip.safeguards(self._channel)]

    def _follows_set_up(self) -> bool:
        identity = self._channel.identity
        return Feature.WATCHDOG in identity.features and identity.revision == 0

    def _aim(self) -> list[Step]:
        """A timeline has set up the chips that it plays on, and refuses any change to them.

        So does a pattern, after which the watchdog tries every address.
        """
        playing = self._channel.timeline_chips() | pattern_status(self._channel).chips
        idle = [chip for chip in self._chips if chip.feature not in playing]
        return [each for chip in idle for each in chip.aim_watchdog(self._channel)]

    def _confirm_dark(self, trip: WatchdogError) -> None:
        for chip in self._chips:
            try:
                chip.confirm_dark(self._channel)
            except ChipError as error:
                trip.args = (f"the host fell silent and the watchdog tripped, but {error}",)


def _arming(ms: int) -> Step:
    return step(commands.WATCHDOG, armed=bool(ms), ms=ms)
