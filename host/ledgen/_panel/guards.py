"""Keeps everyone but the panel's own page away from the board.

Any site can make a browser send requests to loopback. The token stops one that guesses the port,
`Host` one whose own name has been pointed at loopback, and `Origin` one that has seen the URL.
"""

from secrets import compare_digest

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from .restart import Restart

_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_HTTP_PORT = 80


def guard(token: str, port: int) -> Middleware:
    """The token is the first part of every path, so each relative URL in the page carries it."""
    names = ("127.0.0.1", "localhost")
    hosts = {f"{name}:{port}" for name in names} | set(names if port == _HTTP_PORT else ())
    restart = Restart(token, port)

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "").lower()
        if host not in hosts:
            raise web.HTTPForbidden(text="The panel answers only as 127.0.0.1 or localhost.")
        given = request.raw_path.partition("?")[0].removeprefix("/").partition("/")[0]
        if "Upgrade" in request.headers and restart.admits(given):
            handler = restart.forward
        elif not compare_digest(given.encode(errors="replace"), token.encode()):
            raise web.HTTPForbidden(text="Open the whole URL that the panel printed as it started.")
        # A browser names the origin of all but a plain GET, which changes nothing here.
        origin = request.headers.get("Origin")
        is_plain = request.method in ("GET", "HEAD") and "Upgrade" not in request.headers
        if origin != f"http://{host}" and not (origin is None and is_plain):
            raise web.HTTPForbidden(text="The panel answers only its own page.")
        return await handler(request)

    return check


async def add_headers(_request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
