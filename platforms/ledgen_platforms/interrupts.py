"""Ctrl-C and the signals that end a program, which must leave no work half done."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

TERMINATIONS = tuple(
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
)
"""What `kill` and a closed terminal send. Windows has SIGBREAK in place of SIGHUP."""


@contextmanager
def ctrl_c_deferred() -> Iterator[None]:
    """Deliver a Ctrl-C, or a termination that has a handler, only once the block has ended."""
    handlers = {
        number: handler
        for number in (signal.SIGINT, *TERMINATIONS)
        if _gets_signals() and callable(handler := signal.getsignal(number))
    }
    caught: dict[int, FrameType | None] = {}
    try:
        for number in handlers:
            signal.signal(number, caught.setdefault)
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for number, frame in caught.items():
            handlers[number](number, frame)


@contextmanager
def termination_as_ctrl_c() -> Iterator[None]:
    """Have a termination unwind the block as Ctrl-C does, and only then end the process.

    A signal that the program handles itself, or ignores as under `nohup`, is left alone.
    """
    process = os.getpid()
    caught: list[int] = []

    def interrupt(number: int, _: FrameType | None) -> None:
        if os.getpid() != process:  # a forked child has nothing of ours to unwind
            _end_by(number)
        caught.append(number)
        if len(caught) == 1:  # a closed terminal sends a second, which must not cut in
            raise KeyboardInterrupt(signal.Signals(number).name)

    fatal = [n for n in TERMINATIONS if _gets_signals() and signal.getsignal(n) is signal.SIG_DFL]
    try:
        for number in fatal:
            signal.signal(number, interrupt)
        yield
    finally:
        if caught:
            _end_by(caught[0])
        for number in fatal:
            if signal.getsignal(number) is interrupt:
                signal.signal(number, signal.SIG_DFL)


def _gets_signals() -> bool:
    return threading.current_thread() is threading.main_thread()


def _end_by(number: int) -> None:
    """The parent then sees the same status as if the signal had had no handler."""
    with suppress(OSError, ValueError):  # the terminal may be gone
        sys.stdout.flush()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
