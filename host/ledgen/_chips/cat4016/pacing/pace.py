"""The arithmetic of a play: which rates are possible, when a frame is due, and if it was late."""

import math

from ledgen._control.channel import BoardChannel
from ledgen._link.transfer import largest_frame
from ledgen._link.transport import RealTime
from ledgen_gateware.spec import cat4016, commands
from ledgen_gateware.spec.cat4016 import TICK_CYCLES
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.link import CRC_BYTES, REQUEST
from ledgen_gateware.spec.pages import Page
from ledgen_gateware.spec.ranges import number
from ledgen_gateware.spec.timeline import Rates

from ..words import board_words

TICK = TICK_CYCLES / CLOCK_HZ
"""In seconds."""
SHORTEST_PAUSE = 0.001
"""Between two requests that only ask for news."""

_SLOWEST_FPS = 0.01
_FASTEST_FPS = 1e9
_SECONDS_AHEAD = 0.5
_FEWEST_AHEAD = 2
_MOST_AHEAD = 40
"""In frames. The rest of the board's log holds the stamps that have yet to be read."""
_LINE_SHARE = 0.97
"""The rest is for the requests that ask for news, and for a bridge's rate being a little off."""
_REQUEST_OVERHEAD = REQUEST.size + CRC_BYTES + 5
"""With the end of the commands, the stuffing and the delimiter."""
_CYCLES_TO_LOAD_A_BYTE = 10
_TICKS_OF_DOUBT = 4
"""A frame's release, its stamp and the first frame's stamp each wait for a tick."""
_PINGS = 3


class Pace:
    """Times are in seconds from when the first frame is lit, unless named.

    Raises:
        ValueError: the rate is more than the board can keep up. It says what can be.
    """

    def __init__(
        self, channel: BoardChannel, fps: float, channels: int, rates: Rates, depth: int, slot: int
    ) -> None:
        self._channel = channel
        self._line = channel.session.line
        self._request_bytes = largest_frame(self._line, channel.identity.queue_bytes)
        self.fps = number("fps", fps, _SLOWEST_FPS, _FASTEST_FPS)
        words = board_words(channels, bits=1)
        timing = cat4016.refresh_timing(
            words, rates.slowdown, depth, slot, wide_latch=rates.wide_latch
        )
        self.refresh = timing.whole / CLOCK_HZ
        self._last_plane = timing.last_plane / CLOCK_HZ
        self._frame_bytes, self._wire_bytes = self._sizes(words, depth)
        self.ahead = min(max(math.ceil(_SECONDS_AHEAD * self.fps), _FEWEST_AHEAD), _MOST_AHEAD)
        """How many frames the host may have drawn that are not yet lit."""

        highest, reason = min(self._line_limit(), self._refresh_limit(), self._latency_limit())
        if self.fps > highest:
            raise ValueError(
                f"{channels} channels of {depth} bits can be played at up to "
                f"{_round_down(highest):g} frames a second, not {self.fps:g}: {reason}"
            )

    @property
    def head_start_ticks(self) -> int:
        """For how long the first frame is held back, while the line fills the queue behind it."""
        room = self._channel.identity.queue_bytes + self._frame_bytes
        filling = min(self.ahead * self._wire_bytes, room) * self._line.byte_time
        return math.ceil((filling + self.refresh) / TICK)

    def release_tick(self, index: int) -> int:
        """When to show a frame, so that it is lit at the start of the refresh nearest its time."""
        return round((index / self.fps - self._last_plane - self.refresh / 2) / TICK) - 1

    def lateness(self, index: int, stamp: int) -> float:
        """Never less than the truth, but 0 for a frame lit within a refresh of its time."""
        # The clock started up to a tick after the first frame was lit.
        late_by = (stamp + 1) * TICK - index / self.fps
        return late_by if late_by > max(self.refresh, 2 * _TICKS_OF_DOUBT * TICK) else 0.0

    def _sizes(self, words: int, depth: int) -> tuple[int, int]:
        """The bytes of a frame in the queue, and on the wire."""
        load = len(commands.GREYSCALE_LOAD.encode(bytes(2 * words), plane=0))
        others = (commands.PACING_WAIT, commands.GREYSCALE_SHOW, commands.PACING_STAMP)
        size = depth * load + sum(1 + command.arguments.size for command in others)
        loads_in_a_request = max(self._request_bytes // load, 1)
        requests = math.ceil((depth + 1) / loads_in_a_request)
        return size, size + requests * _REQUEST_OVERHEAD

    def _line_limit(self) -> tuple[float, str]:
        highest = _LINE_SHARE / (self._wire_bytes * self._line.byte_time)
        return highest, "the line carries no more, so lower `depth`, or raise `baud` in the rig"

    def _refresh_limit(self) -> tuple[float, str]:
        """A frame is loaded once the one before is lit, and must be there for the last plane."""
        loading = self._frame_bytes * _CYCLES_TO_LOAD_A_BYTE / CLOCK_HZ + _TICKS_OF_DOUBT * TICK
        refreshes = math.ceil((loading + self._last_plane) / self.refresh)
        highest = 1 / (refreshes * self.refresh)
        return highest, "the refresh is too slow for more, so lower `depth` or `slot`"

    def _latency_limit(self) -> tuple[float, str]:
        """Room in the queue is used again only once the host has heard of it."""
        request = self._request_bytes
        round_trip = self._round_trip()
        turnaround = round_trip + SHORTEST_PAUSE + request * self._line.byte_time
        in_flight = (self._channel.identity.queue_bytes - request / 2) / self._frame_bytes
        return min(in_flight, _MOST_AHEAD - 1) / turnaround, (
            f"a reply takes {1000 * round_trip:.0f} ms, so lower the serial adapter's latency "
            "timer, or `depth`"
        )

    def _round_trip(self) -> float:
        """The best of a few, in whole milliseconds so that the next play finds the same limit."""
        transport = self._line.transport
        if self._channel.identity.virtual and isinstance(transport, RealTime):
            return 0  # the wall clock says nothing about a served board's time
        best = math.inf
        for _ in range(_PINGS):
            began = transport.now()
            self._channel.read_ahead(Page.NONE)
            best = min(best, transport.now() - began)
        return round(best, 3)


def _round_down(value: float) -> float:
    """To three significant digits."""
    scale = 10.0 ** (2 - math.floor(math.log10(value)))
    return math.floor(value * scale) / scale
