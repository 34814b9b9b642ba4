"""Waiting on a stream that another process has made non-blocking, as ssh and node do."""

import io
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
    is_pipe = isinstance(stream, io.BufferedReader) and isinstance(stream.raw, io.FileIO) and not stream.seekable()
    while (data := _read_pipe(stream, size) if is_pipe else stream.read(size)) is None:
        wait_for(stream, writing=False)
    return data


def _read_pipe(stream: Any, size: int) -> bytes | None:
    """As `stream.read`, which loops in C. A signal between two of its reads would wait for as long as the pipe does."""
    buffer, filled = memoryview(bytearray(min(size, _BLOCK))), 0
    while filled < len(buffer) and (count := stream.readinto1(buffer[filled:])) != 0:
        if count is None:
            return bytes(buffer[:filled]) or None
        filled += count
    return bytes(buffer[:filled])


def blocks_of(stream: Readable) -> Iterator[bytes]:
    return iter(lambda: read_some(stream, _BLOCK), b"")
