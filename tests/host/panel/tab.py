"""Talks to a panel's server as its page does, with no browser."""

import asyncio
import itertools
from contextlib import contextmanager

import aiohttp

_PATIENCE = 30


class Tab:
    """`topics` has the latest value of each topic that has been received."""

    def __init__(self, socket, run):
        self.topics = {}
        self._socket, self._run = socket, run
        self._ids = itertools.count()
        self._replies = {}

    def send(self, name, **arguments):
        """Returns the request's id, without waiting for its reply."""
        request = {"id": next(self._ids), "name": name, "arguments": arguments}
        self._run(self._socket.send_json(request))
        return request["id"]

    def reply(self, number):
        self.until(lambda _: number in self._replies)
        return self._replies[number]

    def ask(self, name, **arguments):
        reply = self.reply(self.send(name, **arguments))
        assert "error" not in reply, reply["error"]
        return reply["result"]

    def refusal(self, name, **arguments):
        return self.reply(self.send(name, **arguments))["error"]

    def operate(self, chip, control, *values, **more):
        return self.ask("operate", chip=chip, control=control, values=values, **more)

    def card(self, chip):
        return self.until(lambda topics: topics[f"card {chip}"])

    def until(self, condition):
        """Receives until `condition(topics)` is true, and returns it. A missing key is false."""

        async def receive():
            async with asyncio.timeout(_PATIENCE):
                while not (result := self._try(condition)):
                    message = await self._socket.receive_json()
                    if "topic" in message:
                        self.topics[message["topic"]] = message["value"]
                    elif "id" in message:
                        self._replies[message["id"]] = message
            return result

        return self._run(receive())

    def _try(self, condition):
        try:
            return condition(self.topics)
        except KeyError:
            return False


@contextmanager
def open_tab(url):
    async def connect():
        session = aiohttp.ClientSession()
        return session, await session.ws_connect(f"{url}socket", origin=origin_of(url))

    with asyncio.Runner() as runner:
        session, socket = runner.run(connect())
        try:
            yield Tab(socket, runner.run)
        finally:
            runner.run(session.close())


def origin_of(url):
    return url.rsplit("/", 2)[0]
