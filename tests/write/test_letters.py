"""Protein copies from all the protein before it."""

import json
import random
from pathlib import Path

import pytest

import rlzarc
from crafting import dissect
from rlzarc.format.constants import LETTERS
from rlzarc.read.opening import open_store
from rlzarc.write import letters as letter_writer
from rlzarc.write.settings import Settings
from shapes import AMINO_ACIDS, letters, mutated, wrapped
from spec.decoder.archive import decode


def write_proteomes(count, proteins=300, rate=0.02):
    """Each descends from the one before, and has its proteins in another order."""
    chance, made = random.Random(6), {}
    records = {f"p{number}": letters(chance, chance.randint(50, 900), AMINO_ACIDS) for number in range(proteins)}
    for number in range(count):
        names = chance.sample(sorted(records), len(records))
        records = made[f"s{number}.faa"] = {
            name: mutated(chance, records[name], rate, AMINO_ACIDS, indels=0.05) for name in names
        }
        Path(f"s{number}.faa").write_text("".join(f">{name}\n{wrapped(text)}" for name, text in records.items()))
    return made


def joined(files):
    return b"".join(Path(name).read_bytes() for name in files)


def letter_sizes(path):
    segments = dissect(Path(path).read_bytes())
    return [sum(len(frame.payload) for frame in frames if frame.kind == LETTERS) for _, frames in segments]


def test_a_relative_costs_little_whether_packed_or_appended(run):
    first, *others = files = list(write_proteomes(4))
    rlzarc.pack(first, "grown.rlz")
    for name in others:
        rlzarc.append("grown.rlz", name)
    rlzarc.pack(files, "all.rlz")
    alone, *appended = letter_sizes("grown.rlz")
    assert alone < 0.54 * len(joined([first]))
    assert len(appended) == 3
    assert max(appended) < alone / 7
    assert sum(letter_sizes("all.rlz")) < 1.6 * alone
    assert run("cat", "grown.rlz").out == run("cat", "all.rlz").out == joined(files)


def test_threads_do_not_change_the_bytes(folder, monkeypatch):
    monkeypatch.setattr(letter_writer, "_LEAST_CHUNKS_IN_ROUND", 6)
    files = list(write_proteomes(7, rate=0.005))
    for threads in 1, 3:
        rlzarc.pack(files, f"{threads}.rlz", threads=threads)
    assert Path("1.rlz").read_bytes() == Path("3.rlz").read_bytes()


def test_regions_come_from_any_frame(run, monkeypatch):
    monkeypatch.setattr(letter_writer, "_FRAME_BYTES", 1)
    made, chance = write_proteomes(5), random.Random(1)
    rlzarc.pack(list(made), "all.rlz")
    with open_store("all.rlz") as store:
        (part,) = store.parts
        whole = "".join(text for records in made.values() for text in records.values()).encode()
        assert len(part.streams[LETTERS]) > 4
        for _ in range(300):
            start = chance.randrange(len(whole) - 3000)
            end = start + chance.choice([1, 30, 3000])
            assert part.residues.read(start, end, chance.random() < 0.1) == whole[start:end]


def test_depth_stays_bounded_down_a_long_lineage(run):
    files = list(write_proteomes(400, proteins=3, rate=0.004))
    rlzarc.pack(files[:200], "all.rlz", level=2)
    rlzarc.append("all.rlz", files[200:])
    with open_store("all.rlz") as store:
        assert 10 < max(store.parts[0].letters.depths()) < 128
    assert run("cat", "all.rlz").out == joined(files)


@pytest.mark.parametrize("most_bases", [1 << 30, 0])
def test_little_memory_forgets_old_letters(run, monkeypatch, most_bases):
    class Small(Settings):
        def __init__(self, *given):
            super().__init__(*given)
            self.letter_memory, self.most_bases_beside_letters = 1 << 20, most_bases

    monkeypatch.setattr(letter_writer, "_LEAST_MEMORY", 1 << 19)
    for job in "pack", "append":
        monkeypatch.setattr(f"rlzarc.jobs.{job}.Settings", Small)
    Path("genes.fa").write_text(f">gene\n{letters(random.Random(1), 500)}\n")
    files = list(write_proteomes(8))
    files.insert(4, "genes.fa")
    rlzarc.pack(files[:-1], "all.rlz")
    rlzarc.append("all.rlz", files[-1])
    assert run("cat", "all.rlz").out == joined(files)


@pytest.mark.parametrize("unit", ["X" * 63 + "E", "PQ", "EFIL" * 9 + "Q"])
def test_tandem_repeats(packed, unit):
    text = f">repeat\n{unit * (200_000 // len(unit))}\n".encode()
    archive = Path(packed(text)).read_bytes()
    assert len(archive) < 3000
    assert decode(archive)[0].text == text


def test_other_commands_see_the_letters(run):
    made, genome = write_proteomes(3, proteins=30), letters(random.Random(2), 3000)
    for name in "old.fa", "new.fa", "genes.fa":
        Path(name).write_text(f">{name}\n{genome}\n")
    files, protein = ["s0.faa", "genes.fa", "s1.faa", "s2.faa"], made["s2.faa"]["p7"]
    rlzarc.pack(files, "all.rlz", reference="old.fa", embed=False)
    assert run("rebase", "all.rlz", "--reference", "new.fa", "-o", "moved.rlz").status == 0
    assert run("repack", "moved.rlz", "-o", "again.rlz").status == 0
    for archive in "moved.rlz", "again.rlz":
        assert run("verify", archive).status == 0
        assert run("cat", archive).out == joined(files)
    assert decode(Path("moved.rlz").read_bytes(), [joined(["new.fa"])])[-1].text == joined(files[-1:])
    assert b"p7\t10\t40\t" in run("locate", "--literal", "all.rlz", protein[10:40]).out
    assert json.loads(run("info", "--json", "all.rlz").out)["streams"]["letters"] > sum(letter_sizes("all.rlz"))


def test_damage_to_a_frame_spares_the_samples_before_it(run):
    files = list(write_proteomes(2, proteins=30))
    rlzarc.pack(files[0], "all.rlz")
    rlzarc.append("all.rlz", files[1])
    archive = bytearray(Path("all.rlz").read_bytes())
    (frame,) = (frame for frame in dissect(bytes(archive))[1][1] if frame.kind == LETTERS)
    archive[archive.index(frame.payload) + 50] ^= 1
    Path("all.rlz").write_bytes(archive)
    assert run("verify", "all.rlz").failed_with("1 of 2 samples are affected: s1")
    assert run("cat", "all.rlz", "s0")[:2] == (0, joined(files[:1]))
