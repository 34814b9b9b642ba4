"""The page at `/`, and the routes under `/page/` that it alone uses."""

import os
from importlib import resources
from itertools import islice

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from rlzarc.access.files import path_of
from rlzarc.access.folder import Folder
from rlzarc.errors import DamagedArchiveError
from rlzarc.read.costs import Costs
from rlzarc.read.records import Record
from rlzarc.samtools.faidx import RegionWriter
from rlzarc.samtools.regions import RegionError, parse_region

_ROWS = 50
_LONGEST_REGION = 100_000
_SHOWN_RECORDS = 20
_ASSETS = {"/": ("index.html", "text/html"), "/page/app.js": ("app.js", "text/javascript")}
_ASSETS["/page/style.css"] = "style.css", "text/css"
_POLICY = {"Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'"}


def _shown(name: str) -> str:
    return os.fsencode(name).decode(errors="replace")


def _number(text: str, limit: int) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 19 and int(text) < limit):
        raise HTTPException(400, "a number is out of range")
    return int(text)


class Page:
    """Its methods are not coroutines, so Starlette runs them in threads."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._costs = folder, Costs(folder.store)
        self._rows = list(folder.members.items())
        self._keys = [f"{member.sample}\n{name}".casefold() for name, member in self._rows]
        self._summary = {
            "archive": _shown(os.path.basename(folder.store.name)),
            "archive_bytes": folder.store.segments[-1].end,
            "text_bytes": sum(member.size for _, member in self._rows),
            "samples": len(self._rows),
            "rows_on_a_page": _ROWS,
        }

    def routes(self) -> list[Route]:
        answers = {"samples": self._samples, "costs": self._row_costs, "sample": self._sample, "region": self._region}
        assets = [Route(path, self._asset) for path in _ASSETS]
        return [*assets, *(Route(f"/page/{name}", answer) for name, answer in answers.items())]

    def _asset(self, request: Request) -> Response:
        name, kind = _ASSETS[request.scope["path"]]
        return Response((resources.files("rlzarc.access") / "assets" / name).read_bytes(), 200, _POLICY, kind)

    def _samples(self, request: Request) -> Response:
        words = request.query_params.get("filter", "").casefold().split()
        found = list(range(len(self._rows)))
        for word in words:
            found = [number for number in found if word in self._keys[number]]
        first, rows = _number(request.query_params.get("first", "0"), len(self._rows) + 1), []
        for number in found[first : first + _ROWS]:
            name, member = self._rows[number]
            names = {"sample": _shown(member.sample), "name": _shown(name), "path": path_of(name)}
            rows.append({"number": number, "records": member.records, "bytes": member.size, **names})
        return JSONResponse({**self._summary, "matches": len(found), "rows": rows})

    def _row_costs(self, request: Request) -> Response:
        """Apart from the rows, since factors have to be decoded for them."""
        costs: dict[int, int | None] = {}
        for text in request.query_params.getlist("number")[:_ROWS]:
            number = _number(text, len(self._rows))
            try:
                costs[number] = round(sum(self._costs.of(self._rows[number][1]).values()))
            except DamagedArchiveError:
                costs[number] = None
        return JSONResponse(costs)

    def _sample(self, request: Request) -> Response:
        name, member = self._rows[_number(request.query_params.get("number", ""), len(self._rows))]
        texts = (section for section in member.sections if not section.is_read_set)
        found = (record for text in texts for record in self._folder.store.records_in(text, 0, _SHOWN_RECORDS))
        records = islice(found, _SHOWN_RECORDS)
        index = None if member.is_read_set or not self._folder.get(f"{name}.fai") else path_of(f"{name}.fai")
        return JSONResponse({"index": index, "records": [(_shown(each.name), each.length) for each in records]})

    def _region(self, request: Request) -> Response:
        _, member = self._rows[_number(request.query_params.get("number", ""), len(self._rows))]
        typed = request.query_params.get("region", "").strip()

        def find(name: str) -> Record | None:
            return next(self._folder.store.find(name, [member]), None)

        try:
            record, start, end = parse_region(typed, find)
        except RegionError as error:
            raise HTTPException(404 if error.name is not None else 400, _shown(str(error))) from None
        start, end = min(start, record.length) if start >= 0 else record.length, min(end, record.length)
        if start >= end:
            raise HTTPException(400, f"the region is empty; the sequence has {record.length:,} residues")
        if end - start > _LONGEST_REGION:
            raise HTTPException(400, f"this page shows up to {_LONGEST_REGION:,} residues; use the file's URL for more")
        lines: list[bytes] = []
        RegionWriter(lines.append, 60, False, ("", "")).region(typed, record, start, end, False)
        return PlainTextResponse(b"".join(lines))
