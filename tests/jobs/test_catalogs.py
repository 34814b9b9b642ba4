"""A remote fetch takes few requests, however the archive came by its segments."""

import random
from pathlib import Path

import pytest

import rlzarc
from rlzarc.format.catalog import catalog_places, chain_of_catalogs
from rlzarc.read import catalogs
from rlzarc.read.opening import open_store
from sequences import fasta
from spec.decoder.archive import decode

OPTIONS = {"level": 1, "threads": 1, "memory": "128M"}


@pytest.fixture
def grow(folder, monkeypatch):
    """Appends drafts to an archive, each a relative of an earlier one. `grow.records` has the records of them all."""
    monkeypatch.setattr("os.fsync", lambda _: None)
    chance = random.Random(1)
    genomes = [chance.choices(b"ACGT", k=4000)]

    def call(archive, count):
        for _ in range(count):
            sample, genome = f"s{len(genomes)}", chance.choice(genomes).copy()
            for _ in range(20):
                genome[chance.randrange(len(genome))] = chance.choice(b"ACGT")
            genomes.append(genome)
            records = {f"{chance.getrandbits(64):x}": bytes(genome[at : at + 100]) for at in range(0, 4000, 100)}
            call.records |= records
            Path(f"{sample}.fa").write_bytes(fasta(records))
            if Path(archive).exists():
                rlzarc.append(archive, f"{sample}.fa", **OPTIONS)
            else:
                rlzarc.pack(f"{sample}.fa", archive, **OPTIONS)

    call.records = {}
    return call


@pytest.fixture
def requests(serve, run, grow, monkeypatch):
    """Checks an archive and its records, and returns the most requests that it takes to find that a name is not there.

    Each read is a request here, as it would be if the segments were large.
    """
    monkeypatch.setattr("rlzarc.io.remote._LARGEST_WINDOW", 400)
    monkeypatch.setattr("rlzarc.io.remote._WINDOW", 400)

    def call(archive):
        assert run("verify", archive).status == 0
        server = serve()
        with open_store(f"{server.url}/{archive}") as store:
            assert not list(store.find("absent"))
            assert store.members_named("s1")
            taken = len(server.paths)
            for name, bases in list(grow.records.items())[::37]:
                assert [record.residues(0, 100) for record in store.find(name)] == [bases]
        return taken

    return call


def catalog_bytes(archive):
    with open_store(archive) as store:
        return sum(size for segment in store.segments for _, size in catalog_places(store.source, segment))


def test_a_fetch_takes_at_most_twelve_requests(grow, serve, run):
    server = serve()
    for _ in range(4):
        grow("a.rlz", 10)
        for name in list(grow.records)[39::200]:
            server.paths.clear()
            assert run("faidx", "-n", 100, f"{server.url}/a.rlz", name).out.split()[1] == grow.records[name]
            assert len(server.paths) <= 12


def test_the_chain_stays_short_and_its_space_far_from_quadratic(grow, requests):
    sizes = []
    for _ in range(60):
        grow("a.rlz", 1)
        sizes.append(catalog_bytes("a.rlz"))
        with open_store("a.rlz") as store:
            assert len(list(chain_of_catalogs(store.source, reversed(store.segments)))) <= 4
    assert sizes[2] == 0 < sizes[3]
    assert sizes[59] < 3 * sizes[29]
    assert requests("a.rlz") <= 9


def test_an_append_takes_in_what_no_catalog_describes(grow, requests, monkeypatch):
    grow("a.rlz", 6)
    grow("b.rlz", 6)
    Path("c.rlz").write_bytes(Path("a.rlz").read_bytes() + Path("b.rlz").read_bytes())
    with monkeypatch.context() as released:
        released.setattr(catalogs, "_FEWEST_SEGMENTS", 1000)
        grow("c.rlz", 8)
    assert requests("c.rlz") > 20
    grow("c.rlz", 1)
    assert requests("c.rlz") <= 9
    assert len(decode(Path("c.rlz").read_bytes())) == 21


def test_a_merge_gets_one_catalog(grow, requests):
    paths = [f"{number}.rlz" for number in range(8)]
    for path in paths:
        grow(path, 5 if path == "2.rlz" else 1)
    assert rlzarc.merge(paths, "all.rlz").archive_size == Path("all.rlz").stat().st_size
    assert requests("all.rlz") <= 4
    assert len(decode(Path("all.rlz").read_bytes())) == 12


@pytest.mark.parametrize("damaged", [0, -1])
def test_a_damaged_catalog_costs_nothing(grow, serve, run, damaged):
    grow("a.rlz", 6)
    text, archive = run("cat", "a.rlz").out, bytearray(Path("a.rlz").read_bytes())
    with open_store("a.rlz") as store:
        archive[catalog_places(store.source, store.segments[3:][damaged])[0][0] + 30] ^= 1
    Path("a.rlz").write_bytes(archive)
    assert run("verify", "a.rlz").failed_with("checksum", "6 samples are intact")
    assert run("cat", f"{serve().url}/a.rlz")[:2] == (0, text)
    grow("a.rlz", 1)
    Path("cut.rlz").write_bytes(archive[:-5])
    run("unpack", "--salvage", "-d", "saved", "cut.rlz")
    assert b"".join(path.read_bytes() for path in sorted(Path("saved").iterdir())) == text


def test_verify_sees_past_the_copies(grow, serve, run):
    grow("a.rlz", 5)
    archive = bytearray(Path("a.rlz").read_bytes())
    with open_store("a.rlz") as store:
        archive[store.segments[1].directory_offset - 9] ^= 1
    Path("a.rlz").write_bytes(archive)
    url = f"{serve().url}/a.rlz"
    assert run("verify", url).failed_with("damaged archive")
    assert run("merge", "-o", "b.rlz", url).failed_with("damaged archive")
