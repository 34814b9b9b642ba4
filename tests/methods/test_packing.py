import random

import pytest

import rlzarc
from rlzarc.cli import main
from rlzarc.write.settings import Settings
from strains import fasta_bases, random_bases, reverse_complement, write_fasta, write_strains

PARSERS = ["greedy", "lookahead", "rlzap"]


def check(archive, paths):
    with rlzarc.Archive(archive) as opened:
        opened.verify()
        assert opened.read() == b"".join(path.read_bytes() for path in paths)
        return opened.info()


@pytest.mark.parametrize("parser", PARSERS)
def test_any_text_comes_back_whatever_the_threads(tmp_path, parser):
    paths = write_strains(tmp_path, 3, 150_000)
    genome = fasta_bases(paths[0])
    odd = {"turned": reverse_complement(genome[:900]), "masked": "NNN" + genome[-500:].lower() + "-*", "empty": ""}
    paths += [write_fasta(tmp_path / "odd.fa", odd), tmp_path / "reads.fq"]
    paths[-1].write_text(f"@read\n{genome[:50]}\n+\n{'I' * 50}\n")
    for threads in (1, 3):
        rlzarc.pack(paths, tmp_path / f"{threads}.rlz", parser=parser, threads=threads)
    assert (tmp_path / "1.rlz").read_bytes() == (tmp_path / "3.rlz").read_bytes()
    assert check(tmp_path / "1.rlz", paths)["literals"] < 1.1 * len(genome)


@pytest.mark.parametrize("parser", PARSERS)
def test_copies_come_from_the_reference_alone(tmp_path, parser):
    reference, *paths = write_strains(tmp_path)
    rlzarc.pack(paths, tmp_path / "a.rlz", parser=parser, reference=reference, embed=False)
    assert check(tmp_path / "a.rlz", paths)["maximum_depth"] <= 2  # It is a bound, taken over 64 bases at a time.
    rlzarc.append(tmp_path / "a.rlz", [reference])
    check(tmp_path / "a.rlz", [*paths, reference])


def test_a_diagonal_that_runs_from_one_strand_into_the_other(tmp_path):
    genome = random_bases(random.Random(2), 500)
    paths = [
        write_fasta(tmp_path / f"{len(one)}.fa", {"a": one}) for one in (genome, reverse_complement(genome) + genome)
    ]
    rlzarc.pack(paths, tmp_path / "a.rlz", parser="greedy")
    check(tmp_path / "a.rlz", paths)


def test_looking_ahead_beats_greedy_on_point_mutations(tmp_path):
    reference, *paths = write_strains(tmp_path, 4, 100_000)
    greedy, lookahead, rlzap = (
        rlzarc.pack(paths, tmp_path / parser, parser=parser, reference=reference, embed=False).archive_size
        for parser in PARSERS
    )
    assert max(lookahead, rlzap) < 0.8 * greedy


def test_each_part_keeps_its_reference(tmp_path, monkeypatch):
    def small(*arguments):
        settings = Settings(*arguments)
        settings.window = 100_000
        return settings

    monkeypatch.setattr("rlzarc.jobs.pack.Settings", small)
    paths = write_strains(tmp_path, 20, 8_000)
    rlzarc.pack(paths, tmp_path / "a.rlz", parser="greedy")
    assert check(tmp_path / "a.rlz", paths)["parts"] > 1
    too_long = write_fasta(tmp_path / "longer.fa", {"a": random_bases(random.Random(1), 200_000)})
    with pytest.raises(rlzarc.InputError, match="raise --memory"):
        rlzarc.pack([paths[0], too_long], tmp_path / "b.rlz", parser="greedy")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--parser", "greedy", "-"], "stdin: cannot be read twice"),
        (["--reference", "auto", "-"], "stdin: --reference auto needs files"),
        (["--parser", "greedy", "--paired", "strain0.fa", "strain1.fa"], "--parser is for genomes"),
        (["--delta-bits", "3", "strain0.fa"], "only the parser rlzap"),
        (["--parser", "rlzap", "--look-ahead", "5000", "strain0.fa"], "must be from 0"),
    ],
)
def test_refusals(tmp_path, monkeypatch, capsys, arguments, message):
    write_strains(tmp_path, 2, 1000)
    monkeypatch.chdir(tmp_path)
    assert main(["pack", "-o", "a.rlz", *arguments]) == 1
    assert message in capsys.readouterr().err
    assert len(list(tmp_path.iterdir())) == 2
