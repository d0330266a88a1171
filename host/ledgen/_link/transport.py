"""What carries the bytes: a serial port, a socket, or a virtual board."""

import errno
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Protocol, runtime_checkable
from urllib.parse import urlsplit

import serial

from ledgen.errors import LinkError

if sys.platform == "win32":
    _PORT_ERRORS = (OSError, ValueError, NotImplementedError)
else:
    import termios  # pyserial lets its errors through, and they are not OSErrors

    _PORT_ERRORS = (OSError, ValueError, NotImplementedError, termios.error)

_READ_SECONDS = 0.002
"""pyserial reconfigures a port whenever its time-out changes, so that stays fixed and short."""

_STANDARD_BAUD = 38_400


@runtime_checkable
class Transport(Protocol):
    """Bytes to and from a board, and the clock that time-outs are judged by."""

    def write(self, data: bytes) -> None: ...

    def read(self, timeout: float) -> bytes:
        """Whatever has come, waiting no longer than about `timeout` for it."""

    def now(self) -> float: ...

    def sleep(self, seconds: float) -> None: ...

    def close(self) -> None: ...


class RealTime:
    """A transport that keeps to the wall clock."""

    def __init__(self, name: str) -> None:
        self._name = name

    def now(self) -> float:
        return time.perf_counter()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    def _lost(self, cause: object) -> LinkError:
        return LinkError(f"lost {self._name} ({cause}): check the cable, then connect again")


class SerialTransport(RealTime):
    """A device or a pyserial URL, locked against other programs."""

    def __init__(self, port: str, *, baud: int, timeout: float) -> None:
        super().__init__(port)

        def open_at(rate: int) -> None:
            self._port = serial.serial_for_url(
                port,
                baudrate=rate,
                timeout=_READ_SECONDS,
                # That handler refuses this option, and has a time-out of its own.
                write_timeout=None if port.startswith("rfc2217://") else max(timeout, 1),
                exclusive=True,
            )

        try:
            self._reach_baud(baud, open_at)
        except _PORT_ERRORS as error:
            if hasattr(self, "_port"):
                self.close()
            raise LinkError(f"cannot open {port}: {_explain(error, baud)}") from error
        # Only Linux offers this, and not for every driver.
        with suppress(AttributeError, *_PORT_ERRORS):
            self._port.set_low_latency_mode(True)

    def try_baud(self, baud: int) -> bool:
        """Change the rate, if the port can."""
        try:
            self._reach_baud(baud, partial(setattr, self._port, "baudrate"))
        except _PORT_ERRORS:
            return False
        return True

    def _reach_baud(self, baud: int, set_baud: Callable[[int], None]) -> None:
        """Call `set_baud`, and work round pyserial 3.5 if `baud` is not a standard rate.

        On its way to such a rate it passes termios a placeholder, which glibc 2.42 refuses.
        A standard rate serves as well, and pyserial's own last step then sets the real one.
        """
        try:
            set_baud(baud)
        except _PORT_ERRORS as error:
            is_standard = baud in serial.Serial.BAUDRATES
            if sys.platform != "linux" or is_standard or not _is_refused_by_termios(error):
                raise
            set_baud(_STANDARD_BAUD)
            self._port._set_special_baudrate(baud)  # type: ignore[attr-defined]

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise self._lost(error) from error

    def read(self, timeout: float) -> bytes:
        try:
            return self._port.read(self._port.in_waiting or 1)
        except OSError as error:
            raise self._lost(error) from error

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()


class SocketTransport(RealTime):
    """`socket://host:port`. pyserial's own handler delays small writes, and sleeps on closing."""

    def __init__(self, url: str, *, timeout: float) -> None:
        super().__init__(url)
        self._timeout = timeout
        try:
            parts = urlsplit(url)
            if not (parts.hostname and parts.port):
                raise ValueError("it must look like socket://127.0.0.1:5000")
            self._socket = socket.create_connection((parts.hostname, parts.port), timeout)
        except ValueError as error:
            raise LinkError(f"cannot open {url}: {error}") from error
        except OSError as error:
            raise LinkError(f"cannot open {url} ({error}): is `ledgen sim` running?") from error
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, data: bytes) -> None:
        try:
            self._socket.settimeout(self._timeout)
            self._socket.sendall(data)
        except OSError as error:
            raise self._lost(error) from error

    def read(self, timeout: float) -> bytes:
        try:
            self._socket.settimeout(timeout)
            data = self._socket.recv(4096)
        except (TimeoutError, BlockingIOError):
            return b""
        except OSError as error:
            raise self._lost(error) from error
        if not data:
            raise self._lost("the other end hung up")
        return data

    def close(self) -> None:
        self._socket.close()

    def _lost(self, cause: object) -> LinkError:
        return LinkError(
            f"lost {self._name} ({cause}): the server has ended, or is busy with another "
            "program; close that, then connect again"
        )


def _is_refused_by_termios(error: Exception) -> bool:
    return error.args[:1] == (errno.EINVAL,)


def _explain(error: Exception, baud: int) -> str:
    code = getattr(error, "errno", None)
    # On Windows pyserial gives no number, and a port in use is "access denied".
    if code in (errno.EAGAIN, errno.EBUSY) or "PermissionError(13" in str(error):
        return "it is busy; close the other program that is using it"
    if code in (errno.EACCES, errno.EPERM):
        return (
            "permission denied; join the group that owns it (usually "
            "`sudo usermod -aG dialout $USER`), then log in again"
        )
    if code == errno.ENOENT or "FileNotFoundError" in str(error):
        return "there is no such port; plug the board in, or use 'sim' for the virtual board"
    # termios answers a rate that the driver cannot make with a bare EINVAL.
    if "baud" in str(error) or _is_refused_by_termios(error):
        return f"it cannot run at {baud} baud; set a lower `baud` in the rig file, and flash again"
    return f"{error}; name a serial device, a pyserial URL or 'sim'"
