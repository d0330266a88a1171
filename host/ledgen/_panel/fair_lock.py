"""Lets the panel have its turn on a board that a script keeps busy."""

import threading
from typing import Any


class FairLock:
    """Wraps an `RLock`, so that a thread that releases it cannot take it back past one that waits.

    Python's own lock allows that, so a script's tight loop could keep even `off` out for good.
    """

    def __init__(self, lock: Any) -> None:
        self.plain = lock
        self._turnstile = threading.Lock()

    def acquire(self, timeout: float = -1) -> bool:
        if self.plain._is_owned():
            return bool(self.plain.acquire())
        if not self._turnstile.acquire(timeout=timeout):
            return False
        try:
            return bool(self.plain.acquire(timeout=timeout))
        finally:
            self._turnstile.release()

    def release(self) -> None:
        self.plain.release()

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *exception: object) -> None:
        self.release()
