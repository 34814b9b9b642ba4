"""`/files/NAME`: a folder's files, as htslib and genome browsers ask for them."""

import os
from email.utils import formatdate
from urllib.parse import quote, unquote_to_bytes

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from rlzarc.access.folder import Folder
from rlzarc.access.responses import STEP, content_range, parse_range, stream, unsatisfiable

PREFIX = "/files/"


def path_of(name: str) -> str:
    return PREFIX + quote(os.fsencode(name), safe="")


def _tags(header: str) -> list[str]:
    return [tag.strip() for tag in header.split(",")]


async def send_file(folder: Folder, request: Request) -> Response:
    # A name is only ever a key, never a path. It is taken from the raw bytes, which need not be UTF-8.
    name = os.fsdecode(unquote_to_bytes(request.scope["raw_path"])).removeprefix(PREFIX)
    file = folder.get(name) if name in folder.members else await run_in_threadpool(folder.get, name)
    if file is None:
        raise HTTPException(404, "there is no such file")
    asked, tag, time = request.headers, f'"{file.version}"', formatdate(file.modified // 10**9, usegmt=True)
    headers = {"ETag": tag, "Last-Modified": time, "Accept-Ranges": "bytes", "Cache-Control": "no-cache"}
    if not {tag, "*"} & set(_tags(asked.get("If-Match", "*"))):
        raise HTTPException(412, "the file has changed")
    if {tag, f"W/{tag}", "*"} & set(_tags(asked.get("If-None-Match", ""))):
        return Response(b"", 304, headers)
    span = range(file.size)
    if "Range" in asked and asked.get("If-Range", tag) in (tag, time):
        if not (span := parse_range(asked["Range"], file.size)):
            raise unsatisfiable(file.size, "the range lies past the end of the file")
        headers |= content_range(span, file.size)
    headers["Content-Type"] = "application/octet-stream"
    return await stream(request, lambda: file.steps(span.start, span.stop, STEP), len(span), headers)
