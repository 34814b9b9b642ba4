"""The HTTP server: its routes, whom it answers, and its running."""

import ipaddress
import logging
import signal
import socket
from collections.abc import AsyncIterator, Callable, Collection
from contextlib import asynccontextmanager, suppress
from functools import partial

import anyio.to_thread
import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.responses import PlainTextResponse
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from rlzarc.access import files, refget
from rlzarc.access.folder import Folder
from rlzarc.access.page import Page
from rlzarc.access.sequences import SequenceIndex
from rlzarc.errors import RlzarcError

Report = Callable[[str, Exception], None]
_SECONDS_TO_FINISH = 1
# Beyond those that decode, so that a slow request does not hold up quick ones.
_SPARE_THREADS = 4


def listen(host: str, port: int) -> socket.socket:
    try:
        (family, *_, address), *_ = sorted(socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM))
        listener = socket.create_server(address, family=family, backlog=1024)
    except OSError as error:
        raise OSError(error.errno, str(error.strerror).partition(" (")[0], f"{host}:{port}") from None
    except UnicodeError:
        raise OSError(0, "Not a host name", host) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def url_of(listener: socket.socket) -> str:
    address, port, *_ = listener.getsockname()
    return f"http://[{address}]:{port}/" if ":" in address else f"http://{address}:{port}/"


def own_names(host: str, listener: socket.socket) -> set[str]:
    machine = [] if is_loopback(listener) else [socket.gethostname(), socket.gethostname().partition(".")[0]]
    return {name.lower() for name in ["localhost", host, *machine]}


def _is_ours(header: str, names: Collection[str]) -> bool:
    """A web page can point a name of its own at this machine, and so pass for the same origin. An address is safe."""
    host = header[1:].partition("]")[0] if header.startswith("[") else header.partition(":")[0]
    with suppress(ValueError):
        return bool(ipaddress.ip_address(host))
    return host.lower().removesuffix(".") in names


class _Guard:
    """Checks the Host header, and turns a failure to decode into a line on stderr."""

    def __init__(self, app: ASGIApp, names: Collection[str], is_shared: bool, report: Report) -> None:
        self._app, self._names, self._report = app, names, report
        self._headers = [(b"x-content-type-options", b"nosniff")]
        self._headers += [] if is_shared else [(b"cross-origin-resource-policy", b"same-origin")]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_begun = False

        async def send_marked(message: Message) -> None:
            nonlocal has_begun
            if message["type"] == "http.response.start":
                has_begun, message["headers"] = True, [*message["headers"], *self._headers]
            await send(message)

        if scope["type"] != "http":
            await self._app(scope, receive, send)
        elif not _is_ours(Headers(scope=scope).get("Host", ""), self._names):
            await PlainTextResponse("this server has another name; see --allow-host", 400)(scope, receive, send)
        else:
            try:
                await self._app(scope, receive, send_marked)
            except (RlzarcError, OSError, MemoryError) as error:
                self._report(scope["path"], error)
                if not has_begun:  # Otherwise the connection is closed, as the answer is incomplete.
                    await PlainTextResponse("the archive cannot be read there", 500)(scope, receive, send)


def application(
    folder: Folder, names: Collection[str], origins: list[str], report: Report, say: Callable[[str], None]
) -> Starlette:
    index = SequenceIndex(folder, folder.threads, report, say)

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        anyio.to_thread.current_default_thread_limiter().total_tokens = folder.threads + _SPARE_THREADS
        yield
        index.stop()

    routes = [
        Route(files.PREFIX + "{name}", partial(files.send_file, folder)),
        Route("/sequence/service-info", refget.send_service_info),
        Route("/sequence/{identifier}", partial(refget.send_sequence, index)),
        Route("/sequence/{identifier}/metadata", partial(refget.send_metadata, index)),
        *Page(folder).routes(),
    ]
    middleware = [Middleware(_Guard, names, bool(origins), report)]
    if origins:
        cors = Middleware(
            CORSMiddleware,
            allow_origins=[origin.rstrip("/") for origin in origins],
            allow_methods=["GET", "HEAD"],
            allow_headers=["Range", "If-Range", "If-Match", "If-None-Match"],
            expose_headers=["Accept-Ranges", "Content-Length", "Content-Range", "ETag"],
            allow_private_network=True,
        )
        middleware.append(cors)
    app = Starlette(routes=routes, middleware=middleware, lifespan=lifespan)
    app.router.redirect_slashes = False
    return app


class _OnlyBugs(logging.Filter):
    """uvicorn logs each answer that was cut short, by damage or by stopping. Those have had their line."""

    def filter(self, record: logging.LogRecord) -> bool:
        return isinstance(record.exc_info, tuple) and isinstance(record.exc_info[1], Exception)


def run(app: Starlette, listener: socket.socket) -> None:
    """Until a signal stops it."""
    logging.getLogger("uvicorn.error").addFilter(_OnlyBugs())
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        ws="none",
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
    )
    server = uvicorn.Server(config)

    def stop(*_: object) -> None:
        server.should_exit = True

    # uvicorn knows only two signals, and would take what another one raises for the failure of a request.
    handled = {number: handler for number in signal.valid_signals() if callable(handler := signal.getsignal(number))}
    try:
        for number in handled:
            signal.signal(number, stop)
        server.run([listener])
    finally:
        for number, handler in handled.items():
            signal.signal(number, handler)
