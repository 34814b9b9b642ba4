import os
import re
from pathlib import Path

import pytest

import rlzarc
from rlzarc.format import constants
from sequences import fasta, random_bases

UNRELATED = {
    f"g{number}": {f"g{number}c{part}": random_bases(12_000, 9 * number + part) for part in range(3)}
    for number in range(6)
}


@pytest.fixture
def streams(folder, small_frames):
    """Those of all.rlz, whose samples share nothing."""
    for sample, records in UNRELATED.items():
        Path(f"{sample}.fa").write_bytes(fasta(records))
    rlzarc.pack([f"{sample}.fa" for sample in UNRELATED], "all.rlz")
    with rlzarc.Archive("all.rlz") as archive:
        return archive._store.parts[0].streams


def flip(path, *offsets):
    data = bytearray(Path(path).read_bytes())
    for offset in offsets:
        data[offset] ^= 1
    Path(path).write_bytes(data)


def check_what_was_written():
    """Files under their own names are exact, and salvaged ones hold only true bases. Returns how many bases in all."""
    records, total = {name: bases for sample in UNRELATED.values() for name, bases in sample.items()}, 0
    for path in Path("out").iterdir():
        assert path.suffix == ".salvaged" or path.read_bytes() == fasta(UNRELATED[path.stem])
        for header, _, lines in (record.partition(b"\n") for record in path.read_bytes().split(b">")[1:]):
            name, start, _ = re.fullmatch(r"(\w+)(?::(\d+)-(\d+))?", header.decode()).groups()
            bases = lines.replace(b"\n", b"")
            assert records[name][int(start or 1) - 1 :].startswith(bases)
            total += len(bases)
    return total


def test_an_intact_archive_salvages_cleanly(run, streams):
    assert run("unpack", "--salvage", "-d", "out", "all.rlz") == (0, b"", "")
    assert check_what_was_written() == 18 * 12_000


def test_damage_is_named_and_the_rest_is_recovered(run, streams):
    pool = streams[constants.POOL]
    number = pool.literals.find(36_000 + 12_000 + 6000)
    flip("all.rlz", pool.offsets[number] + 50)

    verdict = run("verify", "all.rlz")
    assert verdict.failed_with("all.rlz", "checksum", "1 of 6 samples are affected: g1")
    lost = re.findall(r"^g1\t(g1c\d):(\d+)-(\d+)$", verdict.out.decode(), re.MULTILINE)
    lost_bases = sum(int(last) - int(first) + 1 for _, first, last in lost)
    assert "g1c1" in [name for name, _, _ in lost]
    assert 0 <= lost_bases - pool.literals.count(number) <= 512

    result = run("unpack", "--salvage", "-d", "out", "all.rlz")
    assert result.failed_with("5 samples restored exactly, 1 in part")
    assert all(f"g1: lost {name}:{first}-{last}\n" in result.err for name, first, last in lost)
    assert check_what_was_written() == 18 * 12_000 - lost_bases


@pytest.mark.parametrize("how", ["trailer cut", "trailer flipped", "header flipped"])
def test_a_lost_trailer_or_header_costs_no_text(run, streams, how):
    if how == "trailer cut":
        os.truncate("all.rlz", os.path.getsize("all.rlz") - 40)
    else:
        flip("all.rlz", -10 if how == "trailer flipped" else 3)
    assert run("unpack", "--salvage", "-d", "out", "all.rlz").failed_with("6 samples restored exactly")
    assert sorted(os.listdir("out")) == [f"{sample}.fa" for sample in UNRELATED]
    assert check_what_was_written() == 18 * 12_000


def test_half_an_archive_gives_about_half_its_bases(run, streams):
    os.truncate("all.rlz", os.path.getsize("all.rlz") // 2)
    assert run("unpack", "--salvage", "-d", "out", "all.rlz").failed_with("truncated", "left no trace")
    assert check_what_was_written() > 5 * 12_000


@pytest.mark.parametrize("trailer_too", [False, True])
@pytest.mark.parametrize("kind", [constants.MEMBERS, constants.TEXT, constants.RESIDUES, constants.FACTORS])
def test_losing_any_kind_of_frame_costs_only_its_share(run, streams, kind, trailer_too):
    flip("all.rlz", streams[kind].offsets[len(streams[kind]) // 2] + 30, *[-10] * trailer_too)
    result = run("unpack", "--salvage", "-d", "out", "all.rlz")
    assert result.failed_with("all.rlz")
    assert ": lost " in result.err
    assert check_what_was_written() >= 13 * 12_000


@pytest.mark.parametrize("kind", [constants.READ_NAMES, constants.READ_BASES, constants.READ_QUALITIES])
def test_reads_are_lost_a_block_at_a_time(run, small_frames, mates, kind):
    with rlzarc.Archive("run.rlz") as archive:
        flip("run.rlz", archive._store.parts[0].streams[kind].offsets[2] + 30, -10)
    result = run("unpack", "--salvage", "-d", "out", "run.rlz")
    first, last = map(int, re.search(r"R2: lost reads (\d+)-(\d+)", result.err).groups())
    assert 1 < first < last < 600
    assert Path("out/R2.fq.salvaged").read_bytes() == b"".join(mates[1][: first - 1] + mates[1][last:])


@pytest.mark.parametrize("threads", [1, 4])
def test_a_sample_is_not_failed_by_damage_just_after_it(run, streams, threads):
    pool = streams[constants.POOL]
    flip("all.rlz", pool.offsets[pool.literals.find(36_000) + 1] + 50)
    result = run("cat", "-@", threads, "all.rlz")
    assert result.failed_with("all.rlz", "checksum")
    assert result.out.startswith(fasta(UNRELATED["g0"]))


@pytest.mark.parametrize("form", [b"@read%d\n%b\n+\n@%b\n", b"@read%d\r\n%b\r\n+\r\n@%b\r\n", b">SRR1.%d\n%b\nA%b\n"])
@pytest.mark.parametrize("frames", [[0], [2], [1, 2, 4], [-1]])
def test_reads_in_plain_text_lose_only_their_damaged_frames(run, monkeypatch, form, frames):
    monkeypatch.setattr("rlzarc.write.plain.reads.RunChooser.is_plain", lambda *_: True)
    monkeypatch.setattr("rlzarc.write.plain.frames._FRAME_TEXT", 4000)
    reads = [form % (number, random_bases(30, number), random_bases(29, number)) for number in range(400)]
    Path("reads").write_bytes(text := b"".join(reads))
    rlzarc.pack("reads", "all.rlz")
    with rlzarc.Archive("all.rlz") as archive:
        offsets = archive._store.parts[0].streams[constants.TEXT].offsets
    flip("all.rlz", *(offsets[frame] + 50 for frame in frames))
    result = run("unpack", "--salvage", "-d", "out", "all.rlz")
    assert result.failed_with("1 in part")
    for first, last in reversed(re.findall(r"lost the reads in bytes (\d+)-(\d+)", result.err)):
        text = text[: int(first) - 1] + text[int(last) :]
    assert Path("out/reads.salvaged").read_bytes() == text == b"".join(read for read in reads if read in text)
    assert len(b"".join(reads)) - len(text) < 4300 * len(frames)
