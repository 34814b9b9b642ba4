"""Collections that outgrow what the writer can remember."""

from pathlib import Path

import pytest

import rlzarc
from rlzarc.read import depths
from rlzarc.write import bases, settings
from sequences import fasta, mutate, random_bases, reverse_complement

LENGTH = 40_000


@pytest.fixture(autouse=True)
def room_for_four_genomes(folder, monkeypatch):
    def tiny(self, *given, usual=settings.Settings.__init__, **named):
        usual(self, *given, **named)
        self.window = 4 * LENGTH

    monkeypatch.setattr(settings.Settings, "__init__", tiny)
    monkeypatch.setattr(bases, "CHUNK", 1024)


def relatives(species, count, first=0):
    """Each lacks a different quarter of the founder, so copying from only the latest would lose it all in turn."""
    founder, paths = random_bases(LENGTH, species), []
    for number in range(first, first + count):
        lost = number % 24 // 6 * LENGTH // 4
        genome = mutate(founder[:lost] + founder[lost + LENGTH // 4 :] if number else founder, number, 0.001)
        genome = genome[:900] + b"N" * number + genome[900 + number :]
        paths.append(f"species{species}-{number}.fa")
        Path(paths[-1]).write_bytes(fasta({"chr": reverse_complement(genome) if number % 3 == 1 else genome}))
    return paths


def checked_info(paths):
    with rlzarc.Archive("all.rlz") as archive:
        assert archive.read() == b"".join(Path(path).read_bytes() for path in paths)
        archive.verify()
        return archive.info()


def test_a_first_genome_is_stored_once_however_many_follow():
    paths = relatives(1, 48)
    rlzarc.pack(paths, "one.rlz", threads=1)
    rlzarc.pack(paths, "all.rlz", threads=3)
    assert Path("one.rlz").read_bytes() == Path("all.rlz").read_bytes()
    info = checked_info(paths)
    assert info["parts"] == 1
    assert info["literals"] < 1.1 * LENGTH


@pytest.mark.filterwarnings("ignore:.*duplicate name")
def test_founders_that_nothing_copies_make_way_for_new_ones():
    paths = [path for species in range(5) for path in relatives(species, 8)]
    Path("all.fa").write_bytes(b"".join(Path(path).read_bytes() for path in paths))
    rlzarc.pack("all.fa", "all.rlz")
    assert checked_info(paths)["literals"] < 1.1 * 5 * LENGTH


def test_a_part_ends_where_beginning_again_is_cheap(small_frames):
    founder = random_bases(500)
    paths = [f"{number}.fa" for number in range(9)]
    for number, path in enumerate(paths):
        Path(path).write_bytes(fasta({f"r{n}": mutate(founder, 100 * number + n, 0.05) for n in range(100)}))
    rlzarc.pack(paths, "all.rlz")
    assert checked_info(paths)["parts"] > 1


def test_an_append_to_a_long_part_copies_from_its_first_genome():
    paths = relatives(1, 20)
    rlzarc.pack(paths, "all.rlz")
    for count in 1, 9, 2:
        paths += relatives(1, count, len(paths))
        rlzarc.append("all.rlz", paths[-count:])
    info = checked_info(paths)
    assert info["parts"] == 1
    assert info["literals"] < 1.1 * LENGTH


def test_reads_are_placed_only_on_bases_that_the_writer_has():
    paths = relatives(1, 20)
    founder = random_bases(LENGTH, 1)
    reads = b"".join(b"@r%d\n%s\n+\n%s\n" % (at, founder[at : at + 80], b"F" * 80) for at in range(0, LENGTH - 80, 20))
    for name in "first.fq", "second.fq":
        Path(name).write_bytes(reads)
    rlzarc.pack([*paths, "first.fq"], "all.rlz")
    rlzarc.append("all.rlz", "second.fq")
    assert checked_info([*paths, "first.fq", "second.fq"])["parts"] == 1


def test_the_depths_of_a_long_part_are_the_same_on_disk(monkeypatch):
    paths = relatives(1, 10)
    rlzarc.pack(paths, "all.rlz")
    in_memory = checked_info(paths)
    monkeypatch.setattr(depths, "_MOST_IN_MEMORY", 0)
    assert checked_info(paths) == in_memory
