"""`rlzarc serve`, over loopback. The sequences and the statuses under /sequence are from the refget specification."""

import hashlib
import http.client
import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, closing
from pathlib import Path
from urllib.parse import quote, urlsplit

import pysam
import pytest
from starlette.applications import Starlette

import rlzarc
from rlzarc.access import server

EXAMPLE = b"CAACAGAGACTGCTGCTGACAGTGGGCGGGGGAGTAGTTTGCTTGGCCCGTGGTTGAGGA"
FOUR = "SQ.aKF498dAxcJAqme6QYQ7EZ07-fiw8Kw2"


def md5(sequence):
    return hashlib.md5(sequence).hexdigest()


def client(process):
    def ask(path, method="GET", **headers):
        with closing(http.client.HTTPConnection(urlsplit(process.place).netloc, timeout=120)) as connection:
            connection.request(method, path, headers={name.replace("_", "-"): value for name, value in headers.items()})
            answer = connection.getresponse()
            answer.body = answer.read()
            return answer

    ask.url = process.place
    return ask


@pytest.fixture(scope="module")
def get(collection, start):
    return client(start("serve", "--port", 0, collection / "all.rlz"))


def test_each_file_comes_whole(get, plain):
    for name, text in plain.items():
        path = "/files/" + quote(os.fsencode(name))
        head = get(path, "HEAD")
        assert (head.status, head.headers["Content-Length"], head.headers["Accept-Ranges"]) == (
            200,
            str(len(text)),
            "bytes",
        )
        assert get(path).body == text


@pytest.mark.parametrize("name", ["large.fna", "R2.fq"])
@pytest.mark.parametrize(
    ("header", "wanted"),
    [("0-0", slice(1)), ("70-", slice(70, None)), ("-9", slice(-9, None)), ("5-99999999999", slice(5, None))],
)
def test_a_range(get, plain, name, header, wanted):
    answer, span = get(f"/files/{name}", Range=f"bytes={header}"), range(len(plain[name]))[wanted]
    assert (answer.status, answer.body) == (206, plain[name][wanted])
    assert answer.headers["Content-Range"] == f"bytes {span[0]}-{span[-1]}/{len(plain[name])}"


@pytest.mark.parametrize(
    ("header", "status"),
    [
        *((f"bytes={text}", 416) for text in ("9-3", "99999999-", "-0")),
        *((f"bytes={text}", 400) for text in ("", "-", "a-b", "1--2", "0-1,4-5", "1" * 5000 + "-", "+1-2")),
        ("lines=1-2", 400),
    ],
)
def test_a_bad_range(get, header, status):
    assert get("/files/small.fa", Range=header).status == status


@pytest.mark.parametrize(
    "path",
    ["nope", "", "..", "../all.rlz", "%2e%2e%2fall.rlz", "small.fa/", "/etc/passwd", "%00", "%ff", "ragged.fa.fai"],
)
def test_an_unknown_name(get, path):
    assert get(f"/files/{path}").status == 404


def test_tags_and_methods(get):
    tag = get("/files/small.fa", "HEAD").headers["ETag"]
    assert len({tag, *(get(f"/files/{name}", "HEAD").headers["ETag"] for name in ("small.fa.fai", "R1.fq"))}) == 3
    assert get("/files/small.fa", If_None_Match=f'"x", {tag}').status == 304
    assert [get("/files/small.fa", If_Match=given).status for given in (tag, '"x"')] == [200, 412]
    assert [get("/files/small.fa", Range="bytes=1-2", If_Range=given).status for given in (tag, '"x"')] == [206, 200]
    assert get("/files/small.fa", "PUT").status == 405


def test_htslib_reads_it(get, shell, plain):
    Path("large.fna").write_bytes(plain["large.fna"])
    pysam.faidx("large.fna")
    assert get("/files/large.fna.fai").body == Path("large.fna.fai").read_bytes()
    if shell("command -v samtools").status:
        pytest.skip("there is no samtools")
    served = shell(f"no_proxy=127.0.0.1 samtools faidx {get.url}files/large.fna large:2000001-2000200")
    assert served == shell("samtools faidx large.fna large:2000001-2000200")


def test_many_read_at_once(get, plain):
    def read(offset):
        return get("/files/large.fna", Range=f"bytes={offset}-{offset + 299_999}").body

    offsets = range(0, 2_400_000, 77_777)
    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(read, offsets)) == [plain["large.fna"][at : at + 300_000] for at in offsets]


@pytest.mark.parametrize("name", [FOUR, f"ga4gh:{FOUR}", md5(b"ACGT"), md5(b"ACGT").upper(), f"md5:{md5(b'ACGT')}"])
def test_a_sequence_by_each_of_its_names(get, name):
    answer = get(f"/sequence/{name}")
    assert (answer.status, answer.body) == (200, b"ACGT")
    assert answer.headers["Content-Type"] == "text/vnd.ga4gh.refget.v2.0.0+plain; charset=us-ascii"
    aliases = [{"alias": "four", "naming_authority": "refget"}]
    expected = {"md5": md5(b"ACGT"), "ga4gh": FOUR, "length": 4, "aliases": aliases}
    assert json.loads(get(f"/sequence/{name}/metadata").body) == {"metadata": expected}


@pytest.mark.parametrize(
    ("query", "headers", "status", "body"),
    [
        ("?start=5&end=15", {}, 200, b"GAGACTGCTG"),
        ("", {"Range": "bytes=5-14"}, 206, b"GAGACTGCTG"),
        ("?start=0&end=0", {}, 200, b""),
        ("?start=57", {}, 200, b"GGA"),
        ("?end=3", {"Accept": "text/plain"}, 200, b"CAA"),
        ("", {"Accept": "text/vnd.ga4gh.refget.v2.0.0+plain; charset=us-ascii"}, 200, EXAMPLE),
        ("?start=61", {}, 400, None),
        ("?start=abc", {}, 400, None),
        ("?end=-1", {}, 400, None),
        ("?start=1", {"Range": "bytes=5-14"}, 400, None),
        ("", {"Range": "bytes=60-70"}, 400, None),
        ("", {"Range": "bytes=0-1,5-6"}, 400, None),
        ("", {"Range": "bytes=14-5"}, 416, None),
        ("?end=61", {}, 416, None),
        ("?start=15&end=5", {}, 501, None),
        ("", {"Accept": "embl/some_json"}, 406, None),
        ("/metadata", {"Accept": "text/plain"}, 406, None),
    ],
)
def test_a_slice(get, query, headers, status, body):
    answer = get(f"/sequence/{md5(EXAMPLE)}{query}", **headers)
    assert answer.status == status
    if body is not None:
        assert (answer.body, answer.headers["Accept-Ranges"]) == (body, "none" if query else "bytes")


def test_symbols_are_left_out_but_for_the_digest_of_sam(get):
    assert get(f"/sequence/{md5(b'TTGAC')}?start=1&end=4").body == b"TGA"
    assert get(f"/sequence/{md5(b'TT-GA.C')}").body == b"TT-GA.C"


def test_an_unknown_digest_and_the_service(get):
    assert {get(f"/sequence/{name}").status for name in (md5(b"?"), f"{md5(b'?')}/metadata", "..", "SQ.x")} == {404}
    answer = get("/sequence/service-info", Accept="application/json")
    assert answer.headers["Content-Type"].startswith("application/vnd.ga4gh.refget.v2.0.0+json")
    service = json.loads(answer.body)
    assert service["type"] == {"group": "org.ga4gh", "artifact": "refget", "version": "2.0.0"}
    assert (service["refget"]["algorithms"], service["refget"]["circular_supported"]) == (["md5", "ga4gh"], False)


def test_other_hosts_and_origins_are_kept_out(get):
    hosts = {"localhost:1": 200, "127.0.0.1": 200, "[::1]:8": 200, "example.org": 400, "localhost.example.org": 400}
    assert {host: get("/files/small.fa", Host=host).status for host in hosts} == hosts
    assert "Access-Control-Allow-Origin" not in get("/files/small.fa", Origin="https://example.org").headers


def test_flags_let_them_in_and_stored_digests_are_used(collection, start, tmp_path):
    rlzarc.pack(collection / "plain" / "refget.fa", tmp_path / "a.rlz", digests=True)
    allowed = "--allow-origin", "https://example.org", "--allow-host", "Refs.example.org"
    get = client(process := start("serve", "--port", 0, *allowed, tmp_path / "a.rlz"))
    answer = get(f"/sequence/{FOUR}", Origin="https://example.org", Host="refs.example.org")
    assert (answer.body, answer.headers["Access-Control-Allow-Origin"]) == (b"ACGT", "https://example.org")
    asking = {"Access_Control_Request_Method": "GET", "Access_Control_Request_Headers": "range"}
    origins = "https://example.org", "https://example.com"
    assert [get("/files/refget.fa", "OPTIONS", Origin=origin, **asking).status for origin in origins] == [200, 400]
    process.send_signal(signal.SIGTERM)
    assert (process.wait(60), process.stderr.read()) == (0, "")


def test_damage_is_never_a_whole_answer(collection, start, plain):
    get = client(process := start("serve", "--port", 0, collection / "damaged.rlz"))
    assert get("/files/large.fna", Range="bytes=1820000-1820100").status == 500
    with pytest.raises(http.client.IncompleteRead) as cut:
        get("/files/large.fna")
    assert plain["large.fna"].startswith(cut.value.partial)
    assert (get(f"/sequence/{FOUR}").body, get(f"/sequence/{md5(b'?')}").status) == (b"ACGT", 500)
    process.terminate()
    said = process.stderr.read()
    assert said.count("damaged archive: the pool frame at byte") == 3
    assert "computing the digests" in said
    assert "Traceback" not in said


def test_any_host_but_loopback_is_warned_of(run, genomes, monkeypatch):
    monkeypatch.setattr(server, "run", lambda *_: None)
    assert "warning" not in run("serve", "--port", 0, "all.rlz").err
    assert "warning: anyone who can reach 0.0.0.0" in run("serve", "--host", "0.0.0.0", "--port", 0, "all.rlz").err


def test_a_port_in_use_is_one_line(get, run, genomes):
    assert run("serve", "--port", urlsplit(get.url).port, "all.rlz").failed_with("127.0.0.1:", "in use")


def test_the_missing_extra_is_named(run, genomes, monkeypatch):
    monkeypatch.delitem(sys.modules, "rlzarc.access.server")
    monkeypatch.delattr(rlzarc.access, "server")
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert run("serve", "all.rlz").failed_with("pip install 'rlzarc[serve]'")


def test_a_signal_that_falls_inside_the_application_stops_the_server():
    steps = []

    @asynccontextmanager
    async def lifespan(_):
        signal.raise_signal(signal.SIGUSR1)
        steps.append("undisturbed")
        yield

    before = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with server.listen("127.0.0.1", 0) as listener:
            server.run(Starlette(lifespan=lifespan), listener)
        assert (steps, signal.getsignal(signal.SIGUSR1)) == (["undisturbed"], signal.default_int_handler)
    finally:
        signal.signal(signal.SIGUSR1, before)
