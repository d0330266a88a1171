"""Puts the panel together, and runs its web server in a thread of its own."""

import asyncio
import os
import secrets
import socket
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

from ledgen import _chips
from ledgen.board import Board
from ledgen_platforms.interrupts import ctrl_c_deferred, termination_as_ctrl_c

from .bench import BenchView
from .cards import ChipsView
from .guards import add_headers, guard
from .hub import Hub
from .recorder import RecorderView
from .script import Script
from .station import Station
from .status import BoardStatus
from .sweeps import SweepView
from .uploads import Uploads
from .virtual import VirtualControls

_LOOPBACK = "127.0.0.1"
_PAGE = Path(__file__).with_name("static")
_SHARED_WITH_REPORTS = Path(__file__).parents[1] / "_report" / "static"
# Windows takes these from its registry, which often calls a script plain text.
_CONTENT_TYPES = {".css": "text/css", ".html": "text/html", ".js": "text/javascript"}


@contextmanager
def running(
    board: Board,
    *,
    listen: int = 0,
    rig_file: Path | None = None,
    reconnect: Callable[[], Board] | None = None,
) -> Iterator[str]:
    """Gives the URL. With `reconnect`, the board is the panel's own, to replace and to close."""
    with termination_as_ctrl_c(), _listener(listen) as listener:
        token = secrets.token_urlsafe(18)
        started: Future[Callable[[], object]] = Future()

        def serve() -> None:
            try:
                asyncio.run(_serve(board, listener, token, rig_file, reconnect, started))
            except BaseException as error:
                if started.done():
                    raise
                started.set_exception(error)

        thread = threading.Thread(target=serve, name="ledgen-panel", daemon=True)
        thread.start()
        try:
            started.result()
            yield f"http://{_LOOPBACK}:{listener.getsockname()[1]}/{token}/"
        finally:
            with ctrl_c_deferred():
                if not started.exception():
                    started.result()()
                thread.join()


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise ValueError(
            f"cannot listen on port {port} ({cause}): name another, or none for a free one"
        ) from None


async def _serve(
    board: Board,
    listener: socket.socket,
    token: str,
    rig_file: Path | None,
    reconnect: Callable[[], Board] | None,
    started: Future[Callable[[], object]],
) -> None:
    """Once it is listening, `started` gets the function that stops it."""
    hub = Hub()
    station = Station(board, hub, reconnect)
    hub.when_deserted = station.stop_task
    script = Script(hub, board, rig_file)
    BoardStatus(hub, station, script)
    ChipsView(hub, station, script, _chips.cards())
    RecorderView(hub, station, script)
    VirtualControls(hub, station, script, _chips.cards())

    page = web.Application()
    BenchView(hub, station, script, page.router)
    SweepView(hub, station, script, page.router)
    page.router.add_get("/socket", hub.serve)
    page.router.add_post("/capture", Uploads(hub, station).serve)
    page.router.add_get("/report/{name}", _files_in(_SHARED_WITH_REPORTS))
    page.router.add_get("/{name:[^/]*}", _files_in(_PAGE))
    app = web.Application(middlewares=[guard(token, listener.getsockname()[1])])
    app.on_response_prepare.append(add_headers)
    app.router.add_get(f"/{token}", _add_slash)
    app.add_subapp(f"/{token}/", page)

    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    loop = asyncio.get_running_loop()
    watching = asyncio.create_task(station.watch())
    try:
        await station.look()
        await web.SockSite(runner, listener).start()
        started.set_result(lambda: loop.is_closed() or loop.call_soon_threadsafe(watching.cancel))
        # If watching fails, the server stops too, so that no page goes on showing an old state.
        with suppress(asyncio.CancelledError):
            await watching
    finally:
        watching.cancel()
        await hub.close()
        await runner.cleanup()
        await station.close()


def _files_in(folder: Path) -> Handler:
    files = {file.name: file for file in folder.iterdir() if file.suffix in _CONTENT_TYPES}

    async def send(request: web.Request) -> web.Response:
        file = files.get(request.match_info["name"] or "index.html")
        if file is None:
            raise web.HTTPNotFound
        kind = _CONTENT_TYPES[file.suffix]
        return web.Response(body=file.read_bytes(), content_type=kind, charset="utf-8")

    return send


async def _add_slash(request: web.Request) -> web.Response:
    raise web.HTTPFound(f"{request.path}/")
