"""Waiting on a stream that another process has made non-blocking, as ssh and node do."""

import selectors
from collections.abc import Iterator
from typing import Any, Protocol

_BLOCK = 1 << 20


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def wait_for(stream: Any, *, writing: bool) -> None:
    with selectors.DefaultSelector() as selector:
        selector.register(stream, selectors.EVENT_WRITE if writing else selectors.EVENT_READ)
        selector.select()


def read_some(stream: Readable, size: int) -> bytes:
    """Empty only at the end."""
    while (data := stream.read(size)) is None:
        wait_for(stream, writing=False)
    return data


def blocks_of(stream: Readable) -> Iterator[bytes]:
    return iter(lambda: read_some(stream, _BLOCK), b"")
