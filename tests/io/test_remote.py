import pickle
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import rlzarc
from sequences import fasta, random_bases

GENOME = random_bases(4_000_000)


class Handler(BaseHTTPRequestHandler):
    """The first word of the path says how to behave."""

    def do_HEAD(self):
        self.reply(send=False)

    def do_GET(self):
        self.reply(send=True)

    def reply(self, send):
        _, manner, name = self.path.split("/")
        if not (self.server.folder / name).exists():
            self.send_error(404)
            return
        data, wanted = (self.server.folder / name).read_bytes(), self.headers["Range"]
        is_partial = wanted and manner != "no-ranges"
        if is_partial:
            first, last = map(int, wanted.removeprefix("bytes=").split("-"))
            data = data[first : last + 1]
        is_cut = manner in ("cut", "short") and send and len(data) > 100_000
        self.send_response(206 if is_partial else 200)
        self.send_header("Content-Length", len(data) - 1000 * (is_cut and manner == "short"))
        self.end_headers()
        if send:
            self.server.sent += len(data)
            self.wfile.write(data[:-1000] if is_cut else data)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(folder, packed):
    packed(fasta({"chr": GENOME}), level=1)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as serving:
        serving.folder, serving.sent, serving.url = folder, 0, f"http://127.0.0.1:{serving.server_port}"
        thread = threading.Thread(target=serving.serve_forever, args=(0.01,))
        thread.start()
        yield serving
        serving.shutdown()
        thread.join()


def test_a_fetch_downloads_only_what_it_needs(server, run):
    assert run("faidx", f"{server.url}/ok/in.fa.rlz", "chr:2000001-2000020").out.split()[1] == GENOME[2000000:2000020]
    assert server.sent < Path("in.fa.rlz").stat().st_size / 4


def test_readers_take_urls_and_survive_pickling(server):
    with rlzarc.FastaFile(f"{server.url}/ok/in.fa.rlz") as first, pickle.loads(pickle.dumps(first)) as second:
        assert second.fetch("chr", 5, 50) == GENOME[5:50].decode()


def test_a_server_that_ignores_ranges_is_asked_once(server, run):
    result = run("cat", f"{server.url}/no-ranges/in.fa.rlz")
    assert result.out == fasta({"chr": GENOME})
    assert "ignores ranges" in result.err
    assert server.sent == Path("in.fa.rlz").stat().st_size


@pytest.mark.parametrize("manner", ["cut", "short"])
def test_a_reply_cut_short_is_an_error_of_the_transfer(server, run, manner):
    url = f"{server.url}/{manner}/in.fa.rlz"
    result = run("faidx", url, "chr:2000001-2000020")
    assert result.failed_with(url)
    assert "damaged" not in result.err


def test_a_missing_file_is_named(server, run):
    assert run("list", f"{server.url}/ok/none.rlz").failed_with("none.rlz", "404")
