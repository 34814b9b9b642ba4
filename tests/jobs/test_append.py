import errno
import os
from pathlib import Path

import pytest

import rlzarc
from sequences import fasta


@pytest.fixture
def old(genomes):
    """The bytes of grown.rlz, which holds s1 and s2."""
    rlzarc.pack(["s1.fa", "s2.fa"], "grown.rlz")
    return Path("grown.rlz").read_bytes()


def texts(genomes, count):
    return b"".join(map(fasta, list(genomes.values())[:count]))


def test_new_samples_copy_from_old_ones_and_old_bytes_stay(run, genomes, old):
    assert run("append", "grown.rlz", "s3.fa").status == run("append", "--rm", "grown.rlz", "s4.fa").status == 0
    assert Path("grown.rlz").read_bytes().startswith(old)
    assert os.path.getsize("grown.rlz") < len(old) + 2 * 1000
    assert run("cat", "grown.rlz").out == texts(genomes, 4)
    assert run("faidx", "grown.rlz", "chr2@s4:1-60").out.split()[1] == genomes["s4"]["chr2"][:60]
    assert not Path("s4.fa").exists()


def test_reads_can_follow_reads(run, small_frames, mates):
    for number, reads in enumerate(mates, 1):
        Path(f"more{number}.fq").write_bytes(b"".join(reads[::-1]))
    assert run("append", "run.rlz", "genome.fa", "more1.fq", "more2.fq").status == 0
    assert run("cat", "run.rlz", "more2", "R1").out == b"".join(mates[1][::-1] + mates[0])


def test_a_repeated_name_is_refused_before_anything_is_written(run, old):
    assert run("append", "grown.rlz", "s3.fa", "s2.fa").failed_with("grown.rlz", "already has a sample 's2'")
    assert Path("grown.rlz").read_bytes() == old


def test_a_bad_input_leaves_the_archive_as_it_was(run, old):
    Path("cut.fa.gz").write_bytes(b"\x1f\x8b\x08" + bytes(9))
    assert run("append", "grown.rlz", "s3.fa", "cut.fa.gz").failed_with("cut.fa.gz", "truncated")
    assert Path("grown.rlz").read_bytes() == old


def record_steps(monkeypatch, fail_at=None):
    """Lists each call that changes the archive, with the file as it was just before."""
    steps = []
    for name in ("pwrite", "fsync"):

        def spy(descriptor, *arguments, name=name, real=getattr(os, name)):  # noqa: B008
            if os.path.samestat(os.fstat(descriptor), os.stat("grown.rlz")):
                steps.append((name, Path("grown.rlz").read_bytes()))
                if len(steps) - 1 == fail_at:
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return real(descriptor, *arguments)

        monkeypatch.setattr(os, name, spy)
    return steps


def test_killed_at_any_point_it_loses_nothing(run, genomes, old, monkeypatch):
    with monkeypatch.context() as patch:
        steps = record_steps(patch)
        rlzarc.append("grown.rlz", "s3.fa")
    assert [name for name, _ in steps[-4:]] == ["pwrite", "fsync", "pwrite", "fsync"]
    assert [(name, len(state) - len(old)) for name, state in steps[:2]] == [("pwrite", 0), ("fsync", 20)]
    complete, uncommitted = steps[-1][1], steps[-2][1]
    boundaries = {len(state) for _, state in steps}
    for size in range(len(old) + 1, len(uncommitted) + 1):  # Torn writes too.
        Path("grown.rlz").write_bytes(uncommitted[:size])
        with pytest.warns(rlzarc.RlzarcWarning, match="unfinished append"), rlzarc.Archive("grown.rlz") as archive:
            assert archive.read(threads=1) == texts(genomes, 2)
        if size in boundaries:
            assert run("verify", "grown.rlz").failed_with("unfinished append", "intact (2 samples)")
            assert "removing an unfinished append" in run("append", "grown.rlz", "s3.fa").err
            assert Path("grown.rlz").read_bytes() == complete
    assert run("cat", "grown.rlz").out == texts(genomes, 3)


def test_out_of_disk_at_any_write_it_loses_nothing(run, old, monkeypatch):
    for fail_at in range(100):
        with monkeypatch.context() as patch:
            record_steps(patch, fail_at)
            result = run("append", "grown.rlz", "s3.fa")
        if result.status == 0:
            break
        assert result.failed_with("grown.rlz", "No space left")
        assert Path("grown.rlz").read_bytes() == old
    assert 8 < fail_at < 99


def test_an_archive_after_an_unfinished_append_is_never_cut_off(run, old):
    joined = old + b"\x2b" + old[1:300] + Path("all.rlz").read_bytes()
    Path("grown.rlz").write_bytes(joined)
    assert run("append", "grown.rlz", "s3.fa").failed_with("grown.rlz", "damaged")
    assert Path("grown.rlz").read_bytes() == joined


def test_concurrent_appends_both_land(shell, run, genomes, old):
    # Each waits for its input while it holds, or waits for, the lock.
    line = """mkfifo a.fa b.fa
    rlzarc append grown.rlz a.fa & first=$!
    rlzarc append grown.rlz b.fa & second=$!
    sleep 1; cat s3.fa > a.fa & cat s4.fa > b.fa &
    wait $first && wait $second"""
    assert shell(line, timeout=120).status == 0
    assert run("cat", "grown.rlz", "s1", "s2", "a", "b").out == texts(genomes, 4)
    assert run("verify", "grown.rlz").status == 0


def test_an_old_tail_is_off_the_disk_before_a_new_header_is_written(run, old, monkeypatch):
    Path("grown.rlz").write_bytes(old + b"\x2b" + old[1:300])
    steps = record_steps(monkeypatch)
    assert run("append", "grown.rlz", "s3.fa").status == 0
    assert steps[:2] == [("fsync", old), ("pwrite", old)]


def test_short_writes_are_completed(run, genomes, old, monkeypatch):
    monkeypatch.setattr(os, "pwrite", lambda descriptor, data, at, real=os.pwrite: real(descriptor, data[:7], at))
    assert run("append", "grown.rlz", "s3.fa").status == 0
    assert run("cat", "grown.rlz").out == texts(genomes, 3)


def test_the_locked_file_is_not_opened_again(shell, old):
    script = """import sys, rlzarc
sys.addaudithook(lambda event, facts: event == 'open' and 'grown.rlz' in str(facts[0]) and print('opened'))
rlzarc.append('grown.rlz', 's3.fa')"""
    assert shell(f'python -c "{script}"').out == b"opened\n"


def test_an_append_to_a_file_that_has_lost_its_name_fails(run, old, monkeypatch):
    monkeypatch.setattr("rlzarc.jobs.append.refuse_repeats", lambda *_: os.replace("all.rlz", "grown.rlz"))
    assert run("append", "grown.rlz", "s3.fa").failed_with("grown.rlz", "nothing was appended")
