"""Object stores, as mocks that never reach a network."""

import sys
from pathlib import Path

import fsspec
import pytest
from fsspec.registry import _registry

import rlzarc
from sequences import fasta, random_bases

GENOME = random_bases(1_500_000)


class FileExpired(OSError):
    """As s3fs calls it."""


class Bucket(fsspec.AbstractFileSystem):
    cachable = False
    key, version, failures, questions = "generation", 1, 0, 0

    def info(self, path, **_):
        type(self).questions += 1
        return {"name": path, "type": "file", "size": Path("in.fa.rlz").stat().st_size, self.key: self.version}

    def cat_file(self, path, start=None, end=None):
        if self.failures:
            type(self).failures -= 1
            raise ConnectionResetError
        return Path("in.fa.rlz").read_bytes()[start:end]

    def _open(self, path, mode, **options):
        return ConditionalFile(self, path, mode, **options)


class ConditionalFile(fsspec.spec.AbstractBufferedFile):
    def _fetch_range(self, start, end):
        if self.details[self.fs.key] != self.fs.version:
            raise FileExpired
        return self.fs.cat_file(self.path, start, end)


@pytest.fixture(params=[("s3", "ETag"), ("gs", "generation")], ids=["s3", "gs"])
def bucket(request, packed, serve, monkeypatch):
    packed(fasta({"chr": GENOME}), level=1)
    protocol, key = request.param
    mock = type("Mock", (Bucket,), {"protocol": protocol, "key": key, "url": f"{protocol}://bucket/in.fa.rlz"})
    monkeypatch.setitem(_registry, protocol, mock)
    return mock


def test_an_object_is_pinned_to_one_version(bucket):
    with rlzarc.FastaFile(bucket.url) as reader:
        assert reader.fetch("chr", 0, 50) == GENOME[:50].decode()
        assert bucket.questions == 2 or bucket.protocol != "s3"
        bucket.version += 1
        with pytest.raises(rlzarc.ArchiveError, match="has changed"):
            reader.fetch("chr", 700_000, 700_050)


def test_a_broken_connection_is_tried_again(bucket, run):
    bucket.failures = 3
    assert run("cat", bucket.url).out == fasta({"chr": GENOME})


@pytest.mark.parametrize(("protocol", "library"), [("s3", "s3fs"), ("gs", "gcsfs"), ("gcs", "gcsfs")])
def test_a_missing_library_is_named(run, monkeypatch, protocol, library):
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.delitem(_registry, protocol, raising=False)
    assert run("list", f"{protocol}://bucket/in.rlz").failed_with("bucket/in.rlz", f"pip install {library}")


def test_a_missing_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "fsspec.core", None)
    assert run("list", "memory://in.rlz").failed_with("`remote` extra")


def test_other_file_systems_work(run, packed, folder):
    assert run("cat", f"file://{folder / packed(b'>a')}").out == b">a"
    assert run("list", "memory://none.rlz").failed_with("none.rlz", "no such file")
