"""The push channel: a WebSocket to each tab, for topics going out and requests coming in.

The page is sent {topic, value} whenever a topic changes. It asks with {id, name, arguments}, and
is answered with {id, result} or {id, error}.
"""

import asyncio
import inspect
import json
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from aiohttp import WSMsgType, web

from ledgen.errors import Error

_log = logging.getLogger(__name__)

_QUIET_SECONDS = 0.5
"""A tab hears from the server at least so often, so that it can tell when that hangs."""
_PING_SECONDS = 5
_LARGEST_REQUEST = 256 * 1024


class _Tab:
    """A newer message takes the place of an unsent one, so a slow tab skips and never lags."""

    def __init__(self, socket: web.WebSocketResponse) -> None:
        self.socket = socket
        self._outbox: dict[object, str] = {}
        self._has_mail = asyncio.Event()

    def post(self, key: object, message: str) -> None:
        self._outbox[key] = message
        self._has_mail.set()

    async def deliver(self) -> None:
        with suppress(ConnectionError):
            while True:
                with suppress(TimeoutError):
                    async with asyncio.timeout(_QUIET_SECONDS):
                        await self._has_mail.wait()
                self._has_mail.clear()
                messages, self._outbox = list(self._outbox.values()), {}
                for message in messages or ["{}"]:
                    await self.socket.send_str(message)


class Hub:
    """Keeps the latest value of each topic, so every tab shows the same.

    Attributes:
        handlers: The coroutine that answers each request. It is given the request's arguments.
        when_deserted: Called as the last tab closes.
    """

    def __init__(self) -> None:
        self.handlers: dict[str, Callable[..., Awaitable[object]]] = {}
        self.when_deserted: Callable[[], object] = lambda: None
        self.is_watched = asyncio.Event()
        self._loop = asyncio.get_running_loop()
        self._topics: dict[str, str] = {}
        self._tabs: set[_Tab] = set()
        self._answering: set[asyncio.Task[None]] = set()

    def publish(self, topic: str, value: object) -> None:
        """Any thread may call this. A value that has not changed is not sent again."""
        message = json.dumps({"topic": topic, "value": value}, separators=(",", ":"))
        self._loop.call_soon_threadsafe(self._post, topic, message)

    async def serve(self, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(
            heartbeat=_PING_SECONDS, max_msg_size=_LARGEST_REQUEST, compress=False, timeout=1
        )
        await socket.prepare(request)
        tab = _Tab(socket)
        for topic, message in self._topics.items():
            tab.post(topic, message)
        self._tabs.add(tab)
        self.is_watched.set()
        delivery = asyncio.create_task(tab.deliver())
        try:
            async for received in socket:
                if received.type is WSMsgType.TEXT:
                    task = asyncio.create_task(self._answer(tab, received.data))
                    self._answering.add(task)
                    task.add_done_callback(self._answering.discard)
        finally:
            delivery.cancel()
            self._tabs.remove(tab)
            if not self._tabs:
                self.is_watched.clear()
                self.when_deserted()
        return socket

    async def close(self) -> None:
        await asyncio.gather(*(tab.socket.close() for tab in self._tabs))

    def _post(self, topic: str, message: str) -> None:
        if self._topics.get(topic) != message:
            self._topics[topic] = message
            for tab in self._tabs:
                tab.post(topic, message)

    async def _answer(self, tab: _Tab, text: str) -> None:
        reply: dict[str, Any] = {}
        try:
            reply["result"] = await self._handle(text, reply)
        except (ValueError, Error) as error:
            reply["error"] = str(error)
        except Exception as error:
            _log.exception("the panel failed to answer a request")
            reply["error"] = f"this is a fault in ledgen itself: {error!r}"
        tab.post(object(), json.dumps(reply))

    def _handle(self, text: str, reply: dict[str, Any]) -> Awaitable[object]:
        try:
            request = json.loads(text)
            reply["id"] = request["id"]
            handler, arguments = self.handlers[request["name"]], request["arguments"]
            inspect.signature(handler).bind(**arguments)
        except (ValueError, KeyError, TypeError):
            raise ValueError("the panel has no such request: reload the page") from None
        return handler(**arguments)
