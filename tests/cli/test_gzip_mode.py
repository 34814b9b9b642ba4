import os
from pathlib import Path

from sequences import fasta


def test_a_file_is_replaced_and_restored(run, genomes):
    os.chmod("s1.fa", 0o600)
    os.utime("s1.fa", (5, 1_000_000_000))
    assert run("-9", "s1.fa") == (0, b"", "")
    assert not Path("s1.fa").exists()
    assert os.stat("s1.fa.rlz").st_mode & 0o777 == 0o600
    assert run("-t", "s1.fa.rlz") == (0, b"", "")
    assert run("-l", "s1.fa.rlz").out.split()[4:6] == [
        b"%d" % os.path.getsize("s1.fa.rlz"),
        b"%d" % len(fasta(genomes["s1"])),
    ]
    assert run("-d", "s1.fa.rlz").status == 0
    assert not Path("s1.fa.rlz").exists()
    assert Path("s1.fa").read_bytes() == fasta(genomes["s1"])
    assert (os.stat("s1.fa").st_mode & 0o777, os.stat("s1.fa").st_mtime) == (0o600, 1_000_000_000)


def test_keep_force_and_verbose(run, genomes):
    assert "s1.fa.rlz: 1 sample" in run("-kv", "s1.fa").err
    assert run("-k", "s1.fa").failed_with("s1.fa.rlz", "exists")
    assert run("-dk", "s1.fa.rlz").failed_with("s1.fa", "exists")
    assert run("-dkf", "s1.fa.rlz").status == 0
    assert Path("s1.fa.rlz").exists()


def test_recursion_takes_each_file_once(run, folder):
    Path("tree/deep").mkdir(parents=True)
    for name in ("tree/a.fa", "tree/deep/b.fa"):
        Path(name).write_text(">x\nACGT\n")
    assert run("tree").status == 1
    assert run("-r", "tree").status == run("-r", "tree").status == 0
    assert sorted(path.name for path in folder.rglob("*.*")) == ["a.fa.rlz", "b.fa.rlz"]
    assert run("-dr", "tree").status == 0
    assert sorted(path.name for path in folder.rglob("*.*")) == ["a.fa", "b.fa"]


def test_one_bad_file_does_not_stop_the_others(run, genomes):
    assert run("-k", "s1.fa", "none.fa", "s2.fa").failed_with("none.fa")
    assert Path("s2.fa.rlz").exists()


def test_a_mistyped_command_removes_nothing(run, genomes):
    assert run("pakc", "s1.fa").failed_with("pakc", "did you mean pack")
    assert run("-q", "append", "all.rlz", "s1.fa").failed_with("append", "must come first")
    assert Path("s1.fa").exists()


def test_an_archive_of_several_files_outlives_being_run_together(run, genomes):
    assert "kept" in run("-d", "all.rlz").err
    assert Path("all").read_bytes() == b"".join(map(fasta, genomes.values()))
    assert Path("all.rlz").exists()


def test_force_passes_other_files_through(run, genomes):
    assert run("-dcf", "s1.fa").out == fasta(genomes["s1"])
    assert run("-dc", "s1.fa").failed_with("not an rlzarc archive")


def test_force_passes_a_pipe_through_and_opens_it_once(shell, genomes):
    line = "mkfifo p; cat all.rlz > p & cat s1.fa | rlzarc -dcf - p"
    assert shell(line, timeout=120).out == fasta(genomes["s1"]) + b"".join(map(fasta, genomes.values()))


def test_pipes_at_both_ends_and_joined_archives(shell, run, genomes):
    both = fasta(genomes["s1"]) + fasta(genomes["s2"])
    assert shell("(cat s1.fa | rlzarc; rlzarc < s2.fa) | tee joined.rlz | rlzarc -dc | cat") == (0, both, "")
    assert shell("rlzcat joined.rlz").out == both
    assert run("unpack", "-d", "out", "joined.rlz").status == 0
    assert sorted(os.listdir("out")) == ["stdin", "stdin_2"]


def test_tar_round_trips_a_folder(shell, genomes, mates):
    os.mkdir("project")
    result = shell("mv *.* project; tar -I rlzarc -cf p.tar.rlz project; mkdir new; tar -I rlzarc -C new -xf p.tar.rlz")
    assert result == (0, b"", "")
    assert shell("diff -r project new/project").status == 0


def test_recursion_follows_a_link_to_a_file_only_by_force(run, genomes):
    os.mkdir("tree")
    os.symlink("../s1.fa", "tree/link.fa")
    os.symlink("..", "tree/up")
    assert "link.fa: is a symbolic link" in run("-r", "tree").err
    assert run("-rf", "tree").status == 0
    assert (sorted(os.listdir("tree")), Path("s1.fa").exists()) == (["link.fa.rlz", "up"], True)
