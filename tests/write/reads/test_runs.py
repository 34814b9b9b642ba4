"""Runs of up to four files, under the names that sequencers and archives give them."""

import random
from itertools import permutations
from pathlib import Path

import pytest

import rlzarc
from read_names import illumina_texts
from read_sets import record
from rlzarc.errors import InputError
from rlzarc.format.constants import MEMBERS
from rlzarc.write.reads.runs import RunFinder, paired_stretches

I1, I2, R1, R2 = TEXTS = illumina_texts(1500, (10, 10, 28, 90), (1, 2, 1, 2))
FILES = dict(zip(("s_L1_I1_001.fq", "s_L1_I2_001.fq", "s_L1_R1_001.fq", "s_L1_R2_001.fq"), TEXTS, strict=True))

# Each file with its read length, and then the mates. The other files are index reads.
SCHEMES = [
    ("a_S1_L001_I1_001.fastq:8 a_S1_L001_R1_001.fastq:28 a_S1_L001_R2_001.fastq:91", 1, 2),
    ("a.I1.fq:40 a.I2.fq:40 a.R1.fq:20 a.R2.fq:20", 2, 3),
    ("I1_R1.fq:50 I1_R2.fq:50 I1_I1.fq:8", 0, 1),
    ("atac_I1.fq:8 atac_R1.fq:50 atac_R2.fq:16 atac_R3.fq:49", 1, 3),
    ("x_R1.fq:150 x_R2.fq:8 x_R3.fq:8 x_R4.fq:150", 0, 3),
    ("SRR9_1.fastq:8 SRR9_2.fastq:26 SRR9_3.fastq:98", 1, 2),
    ("SRR9_1.fastq:10 SRR9_2.fastq:10 SRR9_3.fastq:28 SRR9_4.fastq:90", 2, 3),
    ("SRR9_1.fastq:28 SRR9_2.fastq:91 SRR9_3.fastq:8", 0, 1),
    ("forward.fastq:250 reverse.fastq:250 barcodes.fastq:12", 0, 1),
    ("s.read1.fq:75 s.read2.fq:75 s.index1.fq:19 s.umi.fq:16", 0, 1),
    ("sampleR1.fq:75 sampleR2.fq:75 sampleI1.fq:20", 0, 1),
]


def head(length, lane=1, mark=b"", salt=0):
    choose = random.Random(salt)
    return b"".join(record(b"M:%d:%d%s" % (lane, n, mark), bytes(choose.choices(b"ACGT", k=length))) for n in range(5))


def runs(heads, paired=False):
    names, texts = list(heads), list(heads.values())
    found = RunFinder(names, texts.__getitem__).runs(paired)
    return sorted(([names[mate] for mate in run.mates], sorted(names[index] for index in run.indexes)) for run in found)


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize(("files", "first", "second"), SCHEMES)
def test_the_mates_are_found_in_any_order(files, first, second, paired):
    heads = {file.split(":")[0]: head(int(file.split(":")[1]), salt=file) for file in files.split()}
    mates = [list(heads)[first], list(heads)[second]]
    for order in permutations(heads):
        assert runs({name: heads[name] for name in order}, paired) == [(mates, sorted(set(heads) - set(mates)))]


def test_files_under_any_names_are_told_apart_by_their_reads():
    heads = {
        "a.fq": head(90, mark=b"/3"),
        "b.fq": head(8, mark=b"/2"),
        "c.fq": head(90, mark=b"/1"),
        "d.fq": head(9, 2),
    }
    assert runs(heads) == [(["c.fq", "a.fq"], ["b.fq"]), (["d.fq"], [])]


def test_lanes_may_be_mixed():
    lengths = {"R2": 90, "I1": 8, "R1": 28}
    heads = {f"L{lane}_{kind}.fq": head(length, lane) for kind, length in lengths.items() for lane in (1, 2)}
    expected = [([f"L{lane}_R1.fq", f"L{lane}_R2.fq"], [f"L{lane}_I1.fq"]) for lane in (1, 2)]
    assert runs(heads) == runs(heads, paired=True) == expected


def test_an_index_read_is_no_mate_of_a_single_read():
    assert runs({"s_I1.fq": head(8), "s_R1.fq": head(50)}) == [(["s_R1.fq"], ["s_I1.fq"])]
    assert runs({"s_1.fq": head(50), "s_2.fq": head(8)}) == [(["s_1.fq"], ["s_2.fq"])]


@pytest.mark.parametrize("names", ["a_1 a_2 b_1 b_2", "s_1 s_2 s_3 s_4", "w x y z"])
@pytest.mark.parametrize("paired", [False, True])
def test_samples_with_the_same_read_names_stay_apart(names, paired):
    names = names.split()
    assert runs({name: head(50, salt=name) for name in names}, paired) == [(names[:2], []), (names[2:], [])]


def test_a_cluster_keeps_runs_whole():
    assert paired_stretches(["x", "y", "a_I1", "a_R1", "a_R2", "b_I1", "b_R1", "b_R2"]) == [[0, 1], [2, 3, 4, 5, 6, 7]]
    with pytest.raises(InputError, match="z: has no mate"):
        paired_stretches(["x", "y", "z"])


def write(files):
    for name, text in files.items():
        Path(name).write_bytes(text)
    return list(files)


def records(text):
    lines = text.splitlines(keepends=True)
    return [b"".join(lines[start : start + 4]) for start in range(0, len(lines), 4)]


INTERLEAVED = b"".join(map(b"".join, zip(records(R1), records(R2), strict=True)))


def test_four_files_store_their_names_once(run):
    order = [write(FILES)[number] for number in (3, 0, 2, 1)]
    run("pack", "-o", "run.rlz", *order)
    run("pack", "-o", "pair.rlz", *list(FILES)[2:])
    run("repack", "-o", "again.rlz", "run.rlz")
    alone = rlzarc.Archive("pair.rlz").info()["streams"]["read_names"]
    for archive in "run.rlz", "again.rlz":
        assert rlzarc.Archive(archive).info()["streams"]["read_names"] < alone + 300
        assert run("cat", archive).out == b"".join(FILES[name] for name in order)
        assert (
            run("cat", "--interleave", archive).out == run("cat", "--interleave", archive, order[0]).out == INTERLEAVED
        )
    assert run("cat", "--interleave", "run.rlz", order[1]).failed_with("I1_001.fq holds index reads", "s_L1_R1_001")


@pytest.mark.parametrize("dropped", [[0], [2], [2, 3]])
def test_any_file_of_a_run_can_be_dropped(run, dropped):
    names = write(FILES)
    run("pack", "-o", "run.rlz", *names)
    rlzarc.repack("run.rlz", "less.rlz", drop=[names[number] for number in dropped])
    assert run("cat", "less.rlz").out == b"".join(text for number, text in enumerate(TEXTS) if number not in dropped)


@pytest.mark.parametrize(
    "index",
    [I1, I1[: len(I1) // 2], I1 + I2, b"".join([*records(I1)[:1200], b"junk\n" * 9, *records(I1)[1207:]])],
    ids=len,
)
def test_index_reads_that_fall_out_of_step_come_back(run, small_frames, index):
    files = FILES | {"s_L1_I1_001.fq": index}
    rlzarc.pack(write({"g.fa": b">g\nACGT\n"}), "run.rlz")
    assert run("append", "run.rlz", *write(files)).status == 0
    assert run("cat", "run.rlz").out == b">g\nACGT\n" + b"".join(files.values())
    assert run("cat", "--reads", "700", "run.rlz", "s_L1_I2_001").out == records(I2)[699]


def test_salvage_tells_the_files_of_a_run_apart_without_their_list(run, small_frames):
    run("pack", "-o", "run.rlz", *write(FILES))
    with rlzarc.Archive("run.rlz") as archive:
        offset = archive._store.parts[0].streams[MEMBERS].offsets[0]
    damaged = bytearray(Path("run.rlz").read_bytes())
    damaged[offset + 70] ^= 1
    Path("run.rlz").write_bytes(damaged)
    assert run("unpack", "--salvage", "-d", "out", "run.rlz").status == 1
    assert sorted(path.read_bytes() for path in Path("out").iterdir()) == sorted(TEXTS)


@pytest.mark.parametrize("others", ["merged.fq", "a.fq b.fq", "a.fq b.fq c.fq", "x_R1.fa x_R2.fa", "x_R1_val_1.fq"])
def test_other_files_of_the_same_reads_do_not_part_the_mates(others):
    for order in permutations([*others.split(), "x_R1.fq", "x_R2.fq"]):
        found = runs({name: head(100, salt=name) for name in order})
        assert (["x_R1.fq", "x_R2.fq"], []) in found
        assert sorted(name for mates, _ in found for name in mates) == sorted(order)
