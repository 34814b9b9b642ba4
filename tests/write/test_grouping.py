import os
import signal
import warnings
from pathlib import Path

import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import rlzarc
from rlzarc.format.catalog import read_catalog
from rlzarc.jobs import cluster
from rlzarc.read.container_checks import container_faults
from rlzarc.read.opening import open_store
from rlzarc.write import settings
from rlzarc.write.grouping.groups import families, group_inputs
from rlzarc.write.grouping.sketches import sketch_file
from sequences import fasta, mutate, random_bases, reverse_complement

SPECIES, STRAINS, LENGTH = 4, 3, 30_000
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}


@pytest.fixture
def mixed(folder):
    """Paths of genomes in which neighbours are never relatives."""
    paths = []
    for strain in range(STRAINS):
        for species in range(SPECIES):
            paths.append(f"species{species}-{strain}.fa")
            Path(paths[-1]).write_bytes(fasta({"chr": mutate(random_bases(LENGTH, species), strain, 0.003)}))
    return paths


def check_archive(paths, parts):
    with rlzarc.Archive("all.rlz") as archive, rlzarc.FastaFile("all.rlz") as sequences:
        assert [member.name for member in archive] == paths
        assert archive.read() == b"".join(Path(path).read_bytes() for path in paths)
        assert archive.info()["parts"] == parts
        assert archive.info()["literals"] < SPECIES * LENGTH * 1.05
        assert len(sequences["chr@species2-1"]) > LENGTH - 100
        archive.verify()


def test_relatives_are_grouped_within_the_capacity(mixed):
    sketches = [sketch_file(path) for path in mixed]
    relatives = [list(range(species, len(mixed), SPECIES)) for species in range(SPECIES)]
    assert families(sketches) == group_inputs(sketches, 4 * LENGTH) == relatives
    assert group_inputs(sketches, 7 * LENGTH) == [relatives[0] + relatives[1], relatives[2] + relatives[3]]
    assert sorted(number for group in group_inputs(sketches, 10) for number in group) == list(range(len(mixed)))


def test_past_the_memory_cap_relatives_still_meet(mixed, small_frames, monkeypatch):
    def tiny(self, *given, usual=settings.Settings.__init__):
        usual(self, *given)
        self.window = LENGTH * 5 // 2

    monkeypatch.setattr(settings.Settings, "__init__", tiny)
    rlzarc.pack(mixed, "all.rlz")
    with rlzarc.Archive("all.rlz") as archive:
        parts = archive.info()["parts"]
    check_archive(mixed, parts)


def test_a_new_family_is_stored_once_though_its_members_share_a_round(folder, small_frames):
    genomes = [mutate(random_bases(4000, number // 60), number, 0.002) for number in range(120)]
    Path("all.fa").write_bytes(fasta({f"g{number}": genome for number, genome in enumerate(genomes)}))
    rlzarc.pack("all.fa", "all.rlz")
    with rlzarc.Archive("all.rlz") as archive:
        assert archive.read() == Path("all.fa").read_bytes()
        assert archive.info()["literals"] < 3 * 4000


class Saboteur(WorkerPlugin):
    """Kills the worker that is first to start a task once a part is finished."""

    def __init__(self, folder):
        self.folder = folder

    def transition(self, key, start, finish, **_):
        if finish == "executing" and list(self.folder.glob("*.parts/*.rlz")):
            try:
                (self.folder / "killed").touch(exist_ok=False)
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


@pytest.fixture(scope="module")
def client():
    with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as local, Client(local) as connected:
        yield connected


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_survives_losing_a_worker(client, folder, mixed, monkeypatch):
    monkeypatch.setattr(cluster, "_LARGEST_PART", 4 * LENGTH)
    client.register_plugin(Saboteur(folder), name="saboteur")
    summary = rlzarc.pack(mixed, "all.rlz", client=client)
    client.unregister_worker_plugin("saboteur")
    assert Path("killed").exists()
    assert ([member.name for member in summary.members], summary.archive_size) == (mixed, os.path.getsize("all.rlz"))
    assert not Path("all.rlz.parts").exists()
    check_archive(mixed, SPECIES)
    with open_store("all.rlz") as store:
        assert read_catalog(store.source, store.segments[-1]).start == 0
        assert not any(container_faults(store))


@pytest.mark.filterwarnings("ignore")
def test_the_parts_of_a_large_family_share_their_first_genome(client, mixed, monkeypatch):
    monkeypatch.setattr(cluster, "_LARGEST_PART", 4 * LENGTH)
    founder, paths = random_bases(LENGTH, 0), list(mixed)
    for number in range(48):
        genome = mutate(founder + random_bases(200, 100 + number // 4), 100 + number, 0.002)
        genome = genome[-700:] + genome[:5000] + b"N" * number + genome[5000:-700].lower()
        paths.append(f"more{number}.fa")
        Path(paths[-1]).write_bytes(fasta({"chr": reverse_complement(genome.upper()) if number % 3 else genome}))
    rlzarc.pack(paths, "all.rlz", client=client)
    assert not Path("all.rlz.parts").exists()
    check_archive(paths, SPECIES)


@pytest.mark.filterwarnings("ignore")
def test_the_parts_share_a_reference_that_is_given(client, mixed, monkeypatch):
    monkeypatch.setattr(cluster, "_LARGEST_PART", 4 * LENGTH)
    rlzarc.pack(mixed, "all.rlz", client=client, reference=mixed[0])
    check_archive(mixed, 1)


@pytest.mark.filterwarnings("ignore")
def test_a_rerun_reuses_the_parts_that_are_still_right(client, run, mixed, monkeypatch):
    monkeypatch.setattr(cluster, "_LARGEST_PART", 4 * LENGTH)
    seen = []

    def join_that_notes_the_parts(parts, *rest, real=cluster._join):
        seen.append([os.stat(path).st_mtime_ns for path in parts])
        if len(seen) == 1:
            raise KeyboardInterrupt
        return real(parts, *rest)

    monkeypatch.setattr(cluster, "_join", join_that_notes_the_parts)
    command = "pack", "--scheduler", client.scheduler.address, "-o", "all.rlz", *mixed
    assert run(*command).status == 130
    Path(mixed[1]).write_bytes(Path(mixed[1]).read_bytes().lower())
    assert run(*command).status == 0
    assert [before == after for before, after in zip(*seen, strict=True)] == [True, False, True, True]
    check_archive(mixed, SPECIES)


@pytest.mark.filterwarnings("ignore")
def test_a_reused_part_keeps_its_warnings(client, run, mixed, monkeypatch):
    Path("notes.txt").write_text("no records")
    command = "pack", "--scheduler", client.scheduler.address, "-o", "all.rlz", *mixed, "notes.txt"
    with monkeypatch.context() as interrupted:
        interrupted.setattr(cluster, "_join", lambda *_: signal.default_int_handler(signal.SIGINT, None))
        assert run(*command).status == 130
    assert run(*command).err.count("notes.txt: stored exactly, but") == 1
    assert not Path("all.rlz.parts").exists()


@pytest.mark.filterwarnings("ignore")
def test_pack_says_that_it_waits_for_workers(mixed, monkeypatch):
    monkeypatch.setattr(cluster, "_LARGEST_PART", 4 * LENGTH)
    said = []
    with LocalCluster(n_workers=0, processes=False, protocol="tcp", **LOOPBACK) as local, warnings.catch_warnings():
        warnings.simplefilter("always", rlzarc.RlzarcWarning)
        warnings.showwarning = lambda message, *_, **__: said.append(str(message)) or local.scale(1)
        rlzarc.pack(mixed, "all.rlz", client=local.scheduler_address)
    assert ["no workers; waiting" in message for message in said] == [True]
    check_archive(mixed, SPECIES)


@pytest.mark.filterwarnings("ignore")
def test_a_worker_s_error_reaches_the_user(client, run, mixed):
    Path("cut.fa.gz").write_bytes(b"\x1f\x8b\x08" + bytes(9))
    result = run("pack", "--scheduler", client.scheduler.address, "-o", "all.rlz", *mixed, "cut.fa.gz")
    assert result.failed_with("cut.fa.gz", "truncated")
    assert not Path("all.rlz").exists()
