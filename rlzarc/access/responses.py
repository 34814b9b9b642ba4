"""Byte ranges, and bodies that are decoded a step at a time."""

import re
from collections.abc import AsyncIterator, Callable, Iterator, Mapping

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

STEP = 1 << 18
_RANGE = re.compile(r"bytes=[ \t]*(?:([0-9]{1,30})-([0-9]{0,30})|-([0-9]{1,30}))[ \t]*", re.IGNORECASE)


def unsatisfiable(size: int, cause: str) -> HTTPException:
    return HTTPException(416, cause, {"Content-Range": f"bytes */{size}"})


def parse_range(header: str, size: int) -> range:
    """One range of RFC 9110, cut to the size. It is empty if it lies wholly outside."""
    if not (match := _RANGE.fullmatch(header)):
        raise HTTPException(400, "a Range must be bytes=FIRST-LAST, bytes=FIRST- or bytes=-COUNT, and only one")
    first, last, count = match.groups()
    if count:
        return range(max(0, size - int(count)), size)
    if last and int(last) < int(first):
        raise unsatisfiable(size, "the range ends before it starts")
    return range(min(int(first), size), min(int(last) + 1, size) if last else size)


def content_range(span: range, size: int) -> dict[str, str]:
    return {"Content-Range": f"bytes {span.start}-{span.stop - 1}/{size}"}


async def stream(
    request: Request, steps: Callable[[], Iterator[bytes]], size: int, headers: Mapping[str, str]
) -> Response:
    """The first step is decoded before the answer begins, so that a fault there has a status. A later one breaks the
    connection short of its Content-Length, which every client takes for an error."""
    status, headers = 206 if "Content-Range" in headers else 200, {**headers, "Content-Length": str(size)}
    if request.method == "HEAD" or not size:
        return Response(b"", status, headers)
    coming = steps()
    first = await run_in_threadpool(next, coming, b"")
    if len(first) == size:
        return Response(first, status, headers)

    async def body(step: bytes) -> AsyncIterator[bytes]:
        while step:
            yield step
            step = await run_in_threadpool(next, coming, b"")

    return StreamingResponse(body(first), status, headers)
