"""Draws frames from the caller's iterable, and shares the board with other calls meanwhile."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ledgen._control.channel import BoardChannel
from ledgen._control.steps import Step
from ledgen.errors import Error
from ledgen_gateware.spec.features import Feature

from .flight import Flight
from .pace import TICK, Pace


@dataclass(frozen=True)
class Playback:
    """What `play` has shown, by the board's own clock.

    Attributes:
        shown: How many frames. None is ever dropped.
        late: For the index of each frame that was lit more than a refresh after its time, the
            seconds by which it was late.
        seconds: The seconds from the first frame to the last.
        refresh: The seconds that one refresh takes.
    """

    shown: int
    late: Mapping[int, float]
    seconds: float
    refresh: float

    def __str__(self) -> str:
        shown = f"{self.shown} {'frame' if self.shown == 1 else 'frames'} in {self.seconds:.3f} s"
        if not self.late:
            return f"{shown}, none late"
        worst = max(self.late, key=self.late.__getitem__)
        return (
            f"{shown}, {len(self.late)} late; "
            f"the worst was frame {worst}, by {1000 * self.late[worst]:.1f} ms"
        )


class Player:
    """One play, and the channel's `Streamer` while it lasts.

    It holds the channel only for short turns, and never while the caller's code runs. So `off`
    can get in even if the iterable blocks.
    """

    def __init__(
        self,
        channel: BoardChannel,
        pace: Pace,
        to_steps: Callable[[Any], list[Step]],
        on_frame: Callable[[int, float], object] | None,
    ) -> None:
        if on_frame is not None and not callable(on_frame):
            raise ValueError(f"on_frame must be a function or None, not {on_frame!r}")
        self._channel = channel
        self._pace = pace
        self._to_steps = to_steps
        self._on_frame = on_frame
        self._flight = Flight(channel.session, pace)
        self._shown = 0
        self._late: dict[int, float] = {}
        self._ended_by: BaseException | None = None
        """What went wrong while another call had the channel."""

    def play(self, frames: Iterable[Any]) -> Playback:
        try:
            source = iter(frames)
        except TypeError:
            raise ValueError(f"frames must be a list or another iterable, not {frames!r}") from None
        with self._channel.lock:
            if self._channel.streamer is not None:
                raise Error("frames are already playing: let them end, or call board.off()")
            self._channel.streamer = self
        try:
            bad_frame = self._send_all(source)
            while not self._flight.is_empty:
                self._listen()
            with self._turn():
                self._flight.release_link()
            self._report()
            if bad_frame is not None:
                raise bad_frame
        except BaseException as error:
            self._stop()
            self._on_frame = None
            self._report()
            error.add_note(f"The board had confirmed {self._playback()}.")
            raise
        finally:
            self._leave()
        return self._playback()

    def make_way(self) -> None:
        """Another call comes after the frames already drawn, unless it is to darken the board."""
        if self._ended_by is not None:
            return
        try:
            while not self._flight.is_empty and not self._channel.urgent:
                self._flight.listen()
            if self._channel.urgent:
                self._ended_by = _darkened()
                self._stop()
            else:
                self._flight.release_link()
        except BaseException as error:
            self._ended_by = error
            self._stop()
            raise

    def _send_all(self, source: Iterator[Any]) -> Exception | None:
        """Returns the error of a frame that could not be drawn, to raise after those before it."""
        index = 0
        while True:
            while not self._has_room():
                self._listen()
            try:
                frame = next(source)
            except StopIteration:
                return None
            except Exception as error:
                return error
            with self._channel.lock:
                self._channel.flush()  # the calls of a batch that this play is in
                try:
                    steps = self._to_steps(frame)
                except ValueError as error:
                    return ValueError(f"frame {index}: {error}")
                with self._turn(steps):
                    self._flight.send(index, steps)
            self._report()
            index += 1

    def _has_room(self) -> bool:
        with self._channel.lock:
            return self._flight.has_room

    def _listen(self) -> None:
        with self._turn():
            self._flight.listen()
        self._report()

    @contextmanager
    def _turn(self, steps: Sequence[Step] = ()) -> Iterator[None]:
        with self._channel.lock:
            if self._ended_by is not None:
                raise self._ended_by
            with self._channel.streaming(steps):
                try:
                    if self._channel.urgent:
                        raise _darkened()
                    yield
                except BaseException:
                    self._stop()
                    raise

    def _stop(self) -> None:
        with self._channel.lock:
            if not self._channel.closed and not self._flight.link_is_free:
                self._flight.abandon()
                self._channel.forget(Feature.CAT4016)

    def _leave(self) -> None:
        with self._channel.lock:
            self._channel.streamer = None

    def _report(self) -> None:
        while self._flight.lit:
            index, late_by = self._flight.lit.popleft()
            self._shown += 1
            if late_by:
                self._late[index] = late_by
            if self._on_frame is not None:
                self._on_frame(index, late_by)

    def _playback(self) -> Playback:
        return Playback(self._shown, self._late, self._flight.last_tick * TICK, self._pace.refresh)


def _darkened() -> Error:
    return Error("board.off() was called while the frames were playing")
