import os
import pickle
import random
import shutil
import socket
import ssl
import subprocess
import traceback
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate
from itertools import count
from pathlib import Path

import pytest

import rlzarc
from rlzarc.io.remote import RemoteSource
from sequences import fasta, random_bases

GENOME = random_bases(4_000_000)
REGION, BASES = "chr:2000001-2000020", GENOME[2000000:2000020]


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("remote")
    (folder / "in.fa").write_bytes(fasta({"chr": GENOME}))
    rlzarc.pack(folder / "in.fa", folder / "g.rlz", level=1)
    return (folder / "g.rlz").read_bytes()


@pytest.fixture(autouse=True)
def published(folder, archive):
    Path("g.rlz").write_bytes(archive)


@pytest.fixture
def fetches(run):
    return lambda url: run("faidx", url, REGION)[:2] == (0, b">%s\n%s\n" % (REGION.encode(), BASES))


def test_a_fetch_downloads_only_what_it_needs_on_one_connection(serve, fetches, archive):
    server = serve()
    assert fetches(f"{server.url}/g.rlz")
    assert server.sent < len(archive) / 4
    assert len(server.paths) <= 5
    assert len(set(server.requests)) == 1


def test_any_ranges_are_right_in_any_thread(serve, archive):
    source, chance = RemoteSource(f"{serve().url}/g.rlz"), random.Random(1)
    ranges = [(chance.randrange(len(archive) + 9), chance.choice([0, 20, 9000, 70_000])) for _ in range(300)]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(source.read, *zip(*ranges, strict=True))) == [archive[at:][:size] for at, size in ranges]
    source.close()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_readers_survive_pickling_and_forks(serve):
    server = serve()
    with rlzarc.FastaFile(f"{server.url}/g.rlz") as first, pickle.loads(pickle.dumps(first)) as second:
        assert second.fetch("chr", 5, 50) == GENOME[5:50].decode()
        connections = set(server.requests)
        if not (child := os.fork()):
            try:
                os._exit(first.fetch(region=REGION) != BASES.decode())
            finally:
                os._exit(1)
        assert os.waitpid(child, 0)[1] == 0
        assert server.requests[-1] not in connections
        assert first.fetch(region=REGION) == BASES.decode()


def test_a_server_that_ignores_ranges_is_asked_once(serve, run, archive):
    server = serve(lambda handler: handler.answer(200, archive))
    result = run("cat", f"{server.url}/g.rlz")
    assert result.out == fasta({"chr": GENOME})
    assert "ignores ranges" in result.err
    assert server.sent == len(archive)


def test_a_server_need_not_say_which_range_it_sends(serve, fetches):
    assert fetches(serve(lambda handler: handler.answer(*handler.usual()[:2])).url + "/g.rlz")


def with_validator(name, make):
    """A server that heeds no conditions, and tells versions apart by another header, or not at all."""

    def hook(handler):
        del handler.headers["If-Match"]
        status, body, headers = handler.usual()
        tag = headers.pop("ETag", "")
        return handler.answer(status, body, headers | ({name: make(tag)} if name and tag else {}))

    return hook


@pytest.mark.parametrize(
    ("hook", "change"),
    [
        (None, lambda old: old[::-1]),
        (with_validator("ETag", str), lambda old: old[::-1]),
        (with_validator("ETag", "W/{}".format), lambda old: old[::-1]),
        (with_validator("Last-Modified", lambda tag: formatdate(int(tag[1:-1], 16))), lambda old: old[::-1]),
        (with_validator(None, None), lambda old: old + old),
        (with_validator(None, None), lambda old: old[:100]),
        (None, None),
    ],
)
def test_a_file_that_changes_is_an_error_that_says_so(serve, archive, hook, change):
    with rlzarc.FastaFile(f"{serve(hook).url}/g.rlz") as reader:
        assert reader.fetch("chr", 0, 9) == GENOME[:9].decode()
        Path("g.rlz").write_bytes(change(archive)) if change else os.unlink("g.rlz")
        with pytest.raises(rlzarc.ArchiveError, match=r"g\.rlz: the file has changed") as raised:
            reader.fetch(region=REGION)
        assert not isinstance(raised.value, rlzarc.DamagedArchiveError)


def hang_up(handler):
    handler.close_connection = True
    return True


def cut(handler):
    status, body, headers = handler.usual()
    return handler.answer(status, body[:-9], headers | {"Content-Length": len(body)}) and hang_up(handler)


FAILURES = [hang_up, cut, *(lambda handler, status=status: handler.answer(status) for status in (429, 500, 503))]


@pytest.mark.parametrize("failure", FAILURES)
def test_passing_failures_are_tried_again(serve, fetches, failure):
    turns = count(1)
    assert fetches(serve(lambda handler: next(turns) % 4 and failure(handler)).url + "/g.rlz")


@pytest.mark.parametrize("failure", FAILURES)
def test_lasting_failures_end_after_growing_pauses(serve, run, failure):
    result = run("list", f"{serve(failure).url}/g.rlz")
    assert result.failed_with("g.rlz: cannot be read", "7 attempts")
    assert serve.pauses == sorted(serve.pauses)
    assert 6 < sum(serve.pauses) < 13


def test_the_server_may_set_the_pause(serve, fetches):
    waits = ["100000", "7"]
    assert fetches(
        serve(lambda handler: waits and handler.answer(503, b"", {"Retry-After": waits.pop()})).url + "/g.rlz"
    )
    assert serve.pauses == [7, 60]


def test_an_idle_connection_that_was_dropped_costs_no_pause(serve, fetches):
    assert fetches(serve(lambda handler: handler.answer(*handler.usual()) and hang_up(handler)).url + "/g.rlz")
    assert serve.pauses == []


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((404,), "cannot be opened (HTTP 404"),
        ((403,), "HTTP 403"),
        ((416,), "it is empty"),
        ((206, b"short", {"Content-Range": "bytes 0-4/99999"}), "the server sent 5"),
        ((206, b"late", {"Content-Range": "bytes 5-8/99999"}), "other bytes"),
        ((200, b"", {"Content-Encoding": "gzip"}), "compresses"),
        ((302, b"", {"Location": "/g.rlz"}), "redirected"),
        ((302, b"", {"Location": "file:///g.rlz"}), "HTTP server"),
    ],
)
def test_other_failures_are_named_at_once(serve, run, answer, words):
    assert run("list", serve(lambda handler: handler.answer(*answer)).url + "/g.rlz").failed_with("g.rlz: ", words)
    assert serve.pauses == []


@pytest.mark.parametrize("path", ["/run%3d1/a%2Cb/%7E/../x::y//g.rlz?key=AK%2f2026&at=10%3A00&sum=a+b=/", "/g.rlz?a?b"])
def test_a_url_is_sent_as_it_was_given(serve, fetches, path):
    server = serve()
    assert fetches(server.url + path + "#fragment")
    assert set(server.paths) == {path}


def test_what_cannot_be_sent_is_quoted(serve, fetches):
    os.rename("g.rlz", "my gén.rlz")
    assert fetches(f"{serve().url}/my gén.rlz")


def test_a_host_may_be_an_ipv6_address(serve, fetches):
    try:
        server = serve(host="::1")
    except OSError:
        pytest.skip("this machine has no IPv6")
    assert fetches(f"{server.url}/g.rlz")


def test_a_redirect_is_followed_once_and_again_when_its_link_expires(serve, fetches):
    store = serve(lambda handler: store.paths.count(handler.path) > 2 and handler.answer(403))
    front = serve(lambda handler: handler.answer(307, b"", {"Location": f"{store.url}/g.rlz?{len(front.paths)}"}))
    assert fetches(front.url.replace("//", "//me:p%40ss@") + "/g.rlz")
    assert len(front.paths) == 2
    assert front.requests[0].headers["Authorization"] == "Basic " + b64encode(b"me:p@ss").decode()
    assert not any("Authorization" in request.headers for request in store.requests)


def test_proxies_come_from_the_environment(serve, fetches, monkeypatch):
    walled, proxy = serve(lambda handler: handler.answer(403)), serve()
    monkeypatch.setenv("http_proxy", proxy.url.replace("//", "//me:pass@"))
    assert fetches(f"{walled.url}/g.rlz?a%2fb")
    assert set(proxy.paths) == {f"{walled.url}/g.rlz?a%2fb"}
    assert proxy.requests[0].headers["Proxy-Authorization"] == "Basic " + b64encode(b"me:pass").decode()
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    assert not fetches(f"{walled.url}/g.rlz")
    assert walled.paths


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_tls_is_checked_and_goes_through_a_proxy(serve, shell, monkeypatch):
    words = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out certificate -subj /CN=test"
    subprocess.run(["openssl", *words.split(), "-addext", "subjectAltName=IP:127.0.0.1"], check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain("certificate", "key")
    server, proxy = serve(tls=tls), serve()
    command = f"rlzarc faidx {server.url}/g.rlz {REGION}"
    assert shell(command).failed_with("certificate verify failed")
    assert shell(f"SSL_CERT_FILE=certificate https_proxy={proxy.url} {command}").out.split()[1] == BASES
    assert proxy.paths == [server.url.removeprefix("https://")]


@pytest.mark.parametrize(
    "line",
    [
        *("faidx URL", "faidx URL none", "dict URL", "verify URL", "-l URL", "-d URL", "unpack URL none", "info URL"),
        *("merge -o new.rlz URL URL", "pack -o new.rlz URL", "append URL g.rlz", "list URL URL", "list MISSING"),
    ],
)
def test_a_query_and_a_password_stay_secret(serve, run, line):
    url = serve().url.replace("//", "//me:secret@") + "/g.rlz?signature=secret/secret"
    result = run(*line.replace("URL", url).replace("MISSING", url.replace("g.rlz", "none")).split())
    assert "secret" not in f"{result}{os.listdir()}"
    assert os.path.exists("g.rlz.fai") == (line == "faidx URL")


def test_python_keeps_the_secret_too(serve):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for url in (serve().url + "/none", f"http://127.0.0.1:{deaf.getsockname()[1]}/", "http://127.0.0.1:port/"):
            with pytest.raises(OSError, match="cannot be") as raised:
                rlzarc.Archive(url + "?secret")
            assert "secret" not in "".join(traceback.format_exception(raised.value, limit=0))
    with rlzarc.Archive(serve().url + "/g.rlz?secret") as opened:
        assert "secret" not in repr(opened)
    for job in (rlzarc.pack, rlzarc.append):
        with pytest.raises(rlzarc.InputError, match=r"g\.rlz: is a URL"):
            job(serve().url + "/g.rlz?secret", "g.rlz")
