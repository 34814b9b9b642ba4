"""`/sequence/...`: GA4GH refget 2.0."""

import asyncio
import json
import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Mapping

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from rlzarc.access.responses import STEP, content_range, parse_range, stream, unsatisfiable
from rlzarc.access.sequences import Sequence, SequenceIndex
from rlzarc.version import __version__

_PLAIN, _JSON = "text/vnd.ga4gh.refget.v2.0.0+plain", "application/vnd.ga4gh.refget.v2.0.0+json"
_GENERIC = {_PLAIN: "text/plain", _JSON: "application/json"}
_MD5 = re.compile(r"(?:md5:)?([0-9a-f]{32})", re.IGNORECASE)
_GA4GH = re.compile(r"(?:ga4gh:)?SQ\.([A-Za-z0-9_-]{32})")
_POSITION = re.compile(r"[0-9]{1,18}")
_POLL_SECONDS = 0.02


def _content_type(request: Request, ours: str) -> dict[str, str]:
    accepted = {kind.partition(";")[0].strip().lower() for kind in (request.headers.get("Accept") or "*/*").split(",")}
    if not accepted & {ours, _GENERIC[ours], ours.partition("/")[0] + "/*", "*/*"}:
        raise HTTPException(406, f"this is served only as {ours}")
    return {"Content-Type": f"{ours}; charset=us-ascii"}


async def _find(index: SequenceIndex, request: Request) -> Sequence:
    identifier = request.path_params["identifier"]
    if match := _MD5.fullmatch(identifier):
        digest = bytes.fromhex(match[1])
    elif match := _GA4GH.fullmatch(identifier):
        digest = urlsafe_b64decode(match[1])
    else:
        raise HTTPException(404, "that is neither an MD5 nor a ga4gh digest")
    index.start()
    while not index.is_complete and digest not in index.sequences:
        await asyncio.sleep(_POLL_SECONDS)
    if digest in index.sequences:
        return index.sequences[digest]
    if index.has_gaps:
        raise HTTPException(500, "no sequence that could be read has this digest, but some could not be read")
    raise HTTPException(404, "no sequence has this digest")


def _slice(query: Mapping[str, str], length: int) -> range:
    if not all(_POSITION.fullmatch(query.get(name, "0")) for name in ("start", "end")):
        raise HTTPException(400, "start and end must be whole numbers")
    start, end = int(query.get("start", 0)), int(query.get("end", length))
    if start > length:
        raise HTTPException(400, "start lies past the end of the sequence")
    if end > length:
        raise unsatisfiable(length, "end lies past the end of the sequence")
    if start > end:
        raise HTTPException(501, "start is greater than end, and circular sequences are not supported")
    return range(start, end)


async def send_sequence(index: SequenceIndex, request: Request) -> Response:
    headers, sequence = _content_type(request, _PLAIN), await _find(index, request)
    is_sliced = "start" in request.query_params or "end" in request.query_params
    headers["Accept-Ranges"] = "none" if is_sliced else "bytes"
    if "Range" not in request.headers:
        span = _slice(request.query_params, sequence.length)
    elif is_sliced:
        raise HTTPException(400, "give a Range or start and end, not both")
    elif span := parse_range(request.headers["Range"], sequence.length):
        headers |= content_range(span, sequence.length)
    else:
        raise HTTPException(400, "the range lies past the end of the sequence")
    return await stream(request, lambda: sequence.steps(span.start, span.stop, STEP), len(span), headers)


async def send_metadata(index: SequenceIndex, request: Request) -> Response:
    headers, sequence = _content_type(request, _JSON), await _find(index, request)
    digests, is_sam = sequence.digests, sequence.keeps_symbols
    metadata = {
        "md5": (digests.md5 if is_sam else digests.letters_md5).hex(),
        "ga4gh": None if is_sam else f"SQ.{urlsafe_b64encode(digests.ga4gh).decode()}",
        "length": sequence.length,
        "aliases": [{"alias": name, "naming_authority": sample} for name, sample in sequence.aliases],
    }
    return Response(json.dumps({"metadata": metadata}), headers=headers)


async def send_service_info(request: Request) -> Response:
    service = {
        "id": "rlzarc.refget",
        "name": "rlzarc",
        "type": {"group": "org.ga4gh", "artifact": "refget", "version": "2.0.0"},
        "organization": {"name": "Whoever runs this server", "url": str(request.base_url)},
        "version": __version__,
        "refget": {
            "circular_supported": False,
            "algorithms": ["md5", "ga4gh"],
            "identifier_types": [],
            "subsequence_limit": None,
        },
    }
    return Response(json.dumps(service), headers=_content_type(request, _JSON))
