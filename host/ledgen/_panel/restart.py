"""Lets a tab that was left open follow a panel that is started again on the same port.

Each start has a new token. For a short while, the last one can be exchanged for it, and is good
for nothing else. Only its hash is kept on disk.
"""

import hashlib
import time
from contextlib import suppress
from pathlib import Path

from aiohttp import web

from ledgen_platforms.cache import cache_root

_OPEN_SECONDS = 20
"""A browser slows its attempts at a socket that keeps failing, to one in several seconds."""
_PANELS_REMEMBERED = 32


class Restart:
    def __init__(self, token: str, port: int) -> None:
        self._token = token
        self._closes_at = time.monotonic() + _OPEN_SECONDS
        self._last_hash = _replace_hash(port, _hash_of(token))

    def admits(self, token: str) -> bool:
        return time.monotonic() < self._closes_at and _hash_of(token) == self._last_hash

    async def forward(self, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(timeout=1)
        await socket.prepare(request)
        await socket.send_json({"moved": f"/{self._token}/"})
        await socket.close()
        return socket


def _hash_of(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _replace_hash(port: int, new: str) -> str | None:
    """Returns the port's last one. If the file fails us, old tabs merely stay stopped."""
    file, hashes = Path(cache_root(), "panels.txt"), {}
    with suppress(OSError, ValueError):
        hashes = dict(map(str.split, file.read_text().splitlines()))
    last = hashes.pop(str(port), None)
    lines = [f"{each} {kept}\n" for each, kept in [*hashes.items(), (port, new)]]
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text("".join(lines[-_PANELS_REMEMBERED:]))
    return last
