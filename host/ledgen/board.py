"""A connected board. This is where the instruments are handed the table of chips."""

from collections.abc import Callable, Collection, Mapping
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Literal, Self

from ledgen_gateware.spec import commands, pages
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pages import Page
from ledgen_gateware.spec.ranges import number

from . import _chips
from ._common.values import Edge
from ._control.channel import BoardChannel, Channel
from ._control.rehearsal import CueRecorder
from ._instruments.connection import Connection
from ._instruments.darken import darken
from ._instruments.timeline.play_mode import PlayMode
from ._instruments.timeline.timeline import BaseTimeline
from ._instruments.watchdog import Watchdog
from ._link.session import Identity, Session
from ._link.transport import Transport
from .drivers import Cat4016, Cat4026, Ncp5612, Ncp5623
from .rig import Rig

if TYPE_CHECKING:  # They need NumPy, which is slow to import.
    from ._bench.finding import Diagnosis
    from ._bench.selftest.result import SelfTestResult
    from ._instruments.capture.recording import Recording
    from ._instruments.pattern.playback import PlayedPattern
    from ._instruments.pattern.source import Source

_CHIPS = _chips.controls()
_LONGEST_WATCHDOG = ((1 << commands.WATCHDOG.arguments.widths["ms"]) - 1) / 1000


class _Drivers:
    """A driver for every chip in the table. Those written out here are so for type checkers."""

    ncp5612: Ncp5612
    cat4016: Cat4016
    ncp5623: Ncp5623
    cat4026: Cat4026

    def __init__(self, channel: Channel) -> None:
        for chip in _CHIPS:
            setattr(self, chip.name, chip.driver(channel))


class Moment(_Drivers):
    """One time in a timeline. It has the board's drivers, but each of their calls becomes a cue."""

    def __init__(self, recorder: CueRecorder) -> None:
        super().__init__(recorder)
        self._recorder = recorder

    def mark(self) -> None:
        """Put a pulse of 1 µs on the `sync` pin, which rises at exactly this time.

        Raises:
            FeatureError: the bitstream is too old to have marks.
            ValueError: the time is beyond the loop's end. Leaving the `with` block raises it too,
                if two pulses on `sync` are less than 2 µs apart.
        """
        self._recorder.mark()


class Timeline(BaseTimeline[Moment]):
    """Made by `board.timeline`. Add cues within a `with` block, as in `t.at(0).ncp5612.off()`.

    Leaving the block checks all the cues, and starts or arms them in place of any earlier timeline.
    `state`, `wait` and `stop` act on whichever timeline the board has, even another process's.

    Raises:
        ValueError: on leaving the block, there are no cues or too many, two are too close, or a
            chip must not get one of them.
        PatternError: on leaving the block, a pattern is playing, whose memory a timeline needs.
    """


class Board(_Drivers):
    """Made by `ledgen.connect`. A call returns once the board has carried it out.

    Threads may share a board: each call, and each whole batch, has it alone. The exception is
    `cat4016.play`, which lets other threads' calls in between its frames.

    Attributes:
        rig: What is attached, as it was given to `connect`.
        identity: What the bitstream says about itself.
        ncp5612, cat4016, ncp5623, cat4026: The driver of each chip.

    Besides the errors that its own help names, any call that reaches the board can raise these.

    Raises:
        LinkError: the board does not answer, or the connection is closed.
        BoardResetError, WatchdogError: the board was reset, or its watchdog tripped, since the
            last call. Each is reported once.
        FeatureError: the bitstream was built without the chip or the feature.
        TimelineError, PatternError: a timeline or a pattern is playing on the chip.
    """

    def __init__(self, session: Session, rig: Rig) -> None:
        self._channel = channel = BoardChannel(session, rig)
        super().__init__(channel)
        self._connection = Connection(channel, _CHIPS, _chips.decoders)
        channel.keeper = self._watchdog = Watchdog(self._connection)
        self.rig = rig
        self.identity: Identity = session.identity

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the port, and complete a VCD. The outputs stay as they are."""
        with self._channel.lock:
            if not self._channel.closed:
                self._channel.closed = True
                self.transport.close()

    @property
    def transport(self) -> Transport:
        """For a port of "sim", this is the `VirtualBoard`, on which a test can cause faults."""
        return self._connection.transport

    def batch(self) -> AbstractContextManager[None]:
        """Return a context manager that collects calls, and sends them together at the block's end.

        If the block raises, the calls that are still waiting are not sent. Within it, `sleep`,
        `off`, `play`, a timeline, a pattern, a capture and anything that reads the board first send
        the calls that came before.
        """
        return self._channel.batch()

    def timeline(
        self, *, loop: float | None = None, trigger: Edge | None = None, rearm: bool = False
    ) -> Timeline:
        """Return a timeline, whose cues the FPGA plays once its `with` block is left.

        Args:
            loop: Play them again every so many seconds.
            trigger: Wait for a "rising" or a "falling" edge on the `trigger` pin first.
            rearm: Play them once for every such edge, not only for the first.

        Raises:
            ValueError: `loop` is not 2 µs to an hour, or `rearm` has no `trigger` or has a `loop`.
            FeatureError: the bitstream has no timeline, or no trigger.
        """
        mode = PlayMode.checked(loop=loop, trigger=trigger, rearm=rearm)
        return Timeline(self._connection, mode, Moment)

    def capture(
        self,
        pins: Collection[str] | Mapping[str, str] | None = None,
        *,
        trigger: Literal["change", "rising", "falling"] | None = None,
    ) -> "Recording":
        """Record the board's own pads at 50 MS/s, for the length of a `with` block.

        Args:
            pins: by default all the chips' pins but ANLG. A mapping says what is on each probe,
                as in `{"scl": "probe0"}`.
            trigger: begin at the first change of those pins, or at that edge of the `trigger`
                pin, and not at once.

        Returns:
            The recording, which has its edges once the block is left.

        Raises:
            ValueError: there is no such pin, or two of them cannot be recorded together.
            FeatureError: the bitstream cannot capture, or lacks one of the pins.
        """
        from ._instruments.capture.recording import Recording

        return Recording(self._connection, pins, trigger)

    def play_pattern(
        self,
        pattern: "Source",
        out_of_spec: bool = False,
        *,
        loop: float | bool | None = None,
        trigger: Edge | None = None,
        pins: Collection[str] | None = None,
        channels: Mapping[str, str] | None = None,
    ) -> "PlayedPattern":
        """Start playing any edges on the chips' output pins, in place of any earlier pattern.

        Its chips refuse direct calls while it plays. Then its pins keep their last levels, until
        the next call that changes their chip. A `PatternWarning` says if that undoes its dimming.

        Args:
            pattern: a list of (seconds, level) for each pin, a capture, or a capture file.
            out_of_spec: play it even if it breaks a timing rule or a current rating.
            loop: repeat it every so many seconds, or with `True` as soon as it ends.
            trigger: wait for that edge of the `trigger` pin.
            pins: play only these.
            channels: for a capture, as `ledgen.check.check` takes them.

        Returns:
            As soon as it has started, an object that can `wait` for it and `stop` it.

        Raises:
            ValueError: it is malformed, too long for the memory, or out of spec. No pin has moved.
            TimelineError: a timeline is playing, whose memory a pattern needs.
            FeatureError: the bitstream cannot play patterns, or lacks one of the chips.
        """
        from ._instruments.pattern.playback import play_pattern

        return play_pattern(
            self._connection,
            pattern,
            out_of_spec=out_of_spec,
            loop=loop,
            trigger=trigger,
            pins=pins,
            channels=channels,
            warns=True,
        )

    def selftest(
        self,
        chips: Collection[str] | None = None,
        *,
        progress: Callable[["Diagnosis"], object] | None = None,
    ) -> "SelfTestResult":
        """Look for shorts, check the wiring, and light each chip in turn at a low current.

        Every chip is dark before it, and after it however it ends.

        Args:
            chips: the names of those that are fitted. By default, all that the bitstream has.
            progress: called with each finding as soon as it is made. Raise in it to stop the test.

        Returns:
            The findings, with `ok` and `write_html`.

        Raises:
            ValueError: there is no such chip.
            FeatureError: the bitstream cannot capture, or lacks one of the chips.
        """
        from ._bench.chip_bench import chips_named
        from ._bench.selftest.run import SelfTest

        fitted = None if chips is None else chips_named(chips, self.rig)
        return SelfTest(self._connection, _chips.benches(), fitted).run(progress)

    def sleep(self, seconds: float) -> None:
        """Wait so many seconds, which a virtual board simulates. It does not feed the watchdog.

        Raises:
            ValueError: `seconds` is not from 0 to a million.
        """
        self._connection.sleep(seconds)

    def off(self) -> None:
        """End any timeline or pattern, and darken every chip.

        It cuts short another thread's `play`, or its wait for a fade.
        An NCP5623 that has never answered is taken to be absent, which is no error here.

        Raises:
            ChipError: a chip that has answered before may still be lit. The others are dark.
            BoardResetError, WatchdogError: as for any call, but only after the chips are dark.
        """
        darken(self._connection)

    def set_watchdog(self, seconds: float | None) -> float | None:
        """Have the board darken all chips if it hears nothing for so many seconds.

        Every call feeds it. It stays armed after `close`, until it trips. `None` turns it off.

        Returns:
            The seconds really set, which are whole milliseconds, or `None`.

        Raises:
            ValueError: `seconds` is not from 0.001 to 65.535.
        """
        self._channel.require(Feature.WATCHDOG)
        ms = 0
        if seconds is not None:
            ms = round(1000 * number("seconds", seconds, 0.001, _LONGEST_WATCHDOG, "s"))
        self._watchdog.set(ms)
        return ms / 1000 if ms else None

    def feed_watchdog(self) -> None:
        """Tell the board that the host is alive, and change nothing."""
        self._channel.read_ahead(Page.NONE)

    def watchdog_armed(self) -> bool:
        """Whether the watchdog is armed, by this connection or by an earlier one."""
        return bool(pages.CHIPS.unpack(self._channel.read(Page.CHIPS))["watchdog_armed"])


def channel_of(board: Board) -> BoardChannel:
    """For ledgen's own tools, which work below the drivers."""
    return board._channel


def connection_of(board: Board) -> Connection:
    """For ledgen's own tools, which work below `Board`."""
    return board._connection
