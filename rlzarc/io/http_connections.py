"""HTTP requests that send a URL exactly as it was given, through the proxies that the environment names.

The larger HTTP libraries all normalise a URL, which breaks a signature that was made over its text.
"""

import os
import ssl
import string
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from http.client import HTTPConnection, HTTPResponse, HTTPSConnection, InvalidURL
from typing import NamedTuple
from urllib.parse import SplitResult, quote, unquote_to_bytes, urlsplit
from urllib.request import getproxies, proxy_bypass

from rlzarc.version import __version__

_PORTS = {"http": 80, "https": 443}
_TIMEOUT = 30


class _Route(NamedTuple):
    is_secure: bool
    host: str
    port: int
    proxy: SplitResult | None


def _route(url: SplitResult) -> _Route:
    if url.scheme not in _PORTS or not url.hostname:
        raise InvalidURL("it does not lead to an HTTP server")
    port, proxies = url.port or _PORTS[url.scheme], getproxies()
    named = proxies.get(url.scheme) or proxies.get("all")
    if not named or proxy_bypass(url.hostname) or proxy_bypass(url.netloc.rpartition("@")[2]):
        return _Route(url.scheme == "https", url.hostname, port, None)
    proxy = urlsplit(named if "://" in named else f"http://{named}")
    if proxy.scheme != "http" or not proxy.hostname:
        raise InvalidURL("the proxy that the environment names is not an http:// one")
    return _Route(url.scheme == "https", url.hostname, port, proxy)


def _credentials(header: str, url: SplitResult) -> dict[str, str]:
    if url.username is None:
        return {}
    return {header: "Basic " + b64encode(unquote_to_bytes(f"{url.username}:{url.password or ''}")).decode()}


@cache
def _tls_context() -> ssl.SSLContext:
    return ssl.create_default_context()


def _connect(route: _Route) -> HTTPConnection:
    host, port = (str(route.proxy.hostname), route.proxy.port or 80) if route.proxy else (route.host, route.port)
    if not route.is_secure:
        return HTTPConnection(host, port, timeout=_TIMEOUT)
    connection = HTTPSConnection(host, port, timeout=_TIMEOUT, context=_tls_context())
    if route.proxy:
        connection.set_tunnel(route.host, route.port, _credentials("Proxy-Authorization", route.proxy))
    return connection


class Connections:
    """Keeps connections open between requests. It takes no lock, so that a fork cannot inherit a held one."""

    def __init__(self) -> None:
        self._idle: dict[tuple[int, _Route], list[HTTPConnection]] = {}

    @contextmanager
    def request(self, method: str, location: str, headers: dict[str, str]) -> Iterator[HTTPResponse]:
        url = urlsplit(location)
        route = _route(url)
        # Only what cannot be sent at all is quoted: spaces, and letters outside ASCII.
        target = quote(os.fsencode((url.path or "/") + (url.query and f"?{url.query}")), safe=string.punctuation)
        headers = {"User-Agent": f"rlzarc/{__version__}", **_credentials("Authorization", url), **headers}
        if route.proxy and not route.is_secure:
            target = f"http://{url.netloc.rpartition('@')[2]}{target}"
            headers |= _credentials("Proxy-Authorization", route.proxy)
        idle = self._idle.setdefault((os.getpid(), route), [])  # A child must not talk on its parent's connections.
        try:
            connection = idle.pop()
        except IndexError:
            connection = _connect(route)
        try:
            with _exchange(connection, method, target, headers) as response:
                yield response
                is_drained = response.isclosed() or response.length == 0
        except BaseException:
            connection.close()
            raise
        if is_drained:
            idle.append(connection)
        else:
            connection.close()

    def close(self) -> None:
        idle, self._idle = self._idle, {}
        for connections in idle.values():
            for connection in connections:
                connection.close()

    def __del__(self) -> None:
        self.close()


def _exchange(connection: HTTPConnection, method: str, target: str, headers: dict[str, str]) -> HTTPResponse:
    if connection.sock:
        with suppress(ConnectionError, ssl.SSLEOFError):  # A server may drop an idle connection at any time.
            connection.request(method, target, headers=headers)
            return connection.getresponse()
        connection.close()
    connection.request(method, target, headers=headers)
    return connection.getresponse()
