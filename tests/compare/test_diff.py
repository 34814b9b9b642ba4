import json
import random
import re

import pytest

import rlzarc
from rlzarc.cli import main
from strains import mutated, random_bases, reverse_complement, write_fasta


def packed(folder, samples):
    rlzarc.pack([write_fasta(folder / f"{name}.fa", records) for name, records in samples.items()], folder / "x.rlz")
    return str(folder / "x.rlz")


def diff(capsys, *arguments):
    assert main(["diff", *arguments]) == 0
    return capsys.readouterr().out


def check_line(line, target, query):
    """Walks the CIGAR along both sequences, and returns the query's record and range."""
    name, length, start, end, strand, other, other_length, low, high, matches, columns, _, _, cigar = line.split("\t")
    assert (int(length), int(other_length)) == (len(query[name]), len(target[other]))
    ours, theirs = query[name][int(start) : int(end)].upper(), target[other][int(low) : int(high)].upper()
    assert (len(ours), len(theirs)) == (int(end) - int(start), int(high) - int(low))
    ours, theirs = iter(reverse_complement(ours) if strand == "-" else ours), iter(theirs)
    kinds = "".join(kind * int(count) for count, kind in re.findall(r"(\d+)(\D)", cigar))
    for kind in kinds:
        pair = next(ours) if kind != "D" else "", next(theirs) if kind != "I" else ""
        assert kind in "ID" or kind == ("M" if "N" in pair else "=" if pair[0] == pair[1] else "X")
    assert not [*ours, *theirs]
    assert (int(matches), int(columns)) == (kinds.count("="), len(kinds) - kinds.count("M"))
    return name, int(start), int(end)


@pytest.mark.parametrize("seed", range(6))
def test_every_line_is_a_true_alignment_in_either_order(tmp_path, capsys, seed):
    generator = random.Random(seed)
    genome = random_bases(generator, 20_000)
    other = mutated(generator, genome, 400)
    other = other[:3000] + "N" * 50 + other[3050:9000].lower() + random_bases(generator, 700) + other[9600:]
    samples = {
        "between": {"a": mutated(generator, other, 50)},
        "a": {"none": "", "left": genome[:12_000], "empty": "", "right": genome[12_000:], "last": ""},
        "b": {"x": other[:5000], "empty": "", "y": reverse_complement(other[5000:]), "last": ""},
    }
    archive = packed(tmp_path, samples)
    for target, query in ["ab", "ba"]:
        lines = diff(capsys, archive, target, query).splitlines()
        ranges = [check_line(line, samples[target], samples[query]) for line in lines]
        covered = [(name, position) for name, start, end in ranges for position in range(start, end)]
        assert len(covered) == len(set(covered)) > 18_000


def test_the_summary_counts_what_was_planted(tmp_path, capsys):
    genome = random_bases(random.Random(1), 30_000)
    pieces = [genome[at : at + 500] for at in range(0, len(genome), 500)]
    for number in range(1, 41):
        pieces[number] = reverse_complement(pieces[number][0]) + pieces[number][1:]
    for number in range(41, 50):
        pieces[number] = "GAT" + pieces[number] if number < 45 else pieces[number][20:]
    archive = packed(tmp_path, {"b": {"b": "".join(pieces)}, "a": {"a": genome}})
    summary = json.loads(diff(capsys, "--json", archive, "a", "b"))
    matches = len(genome) - 40 - 5 * 20
    expected = {"substitutions": 40, "insertions": 4, "deletions": 5, "inserted_bases": 12, "deleted_bases": 100}
    expected |= {"covered_fraction": 1, "target_covered_fraction": 1, "identity": matches / (matches + 49)}
    assert {name: summary[name] for name in expected} == expected
    assert "\nidentity\t1.000000\n" in diff(capsys, "--summary", archive, "a", "a")


def test_strangers_share_nothing(tmp_path, capsys):
    generator = random.Random(2)
    archive = packed(tmp_path, {name: {"a": random_bases(generator, 3000) + "N" * 500} for name in "ab"})
    assert diff(capsys, archive, "a", "b") == ""
    assert "\nidentity\tNA\n" in diff(capsys, "--summary", archive, "a", "b")


@pytest.mark.parametrize(("sample", "message"), [("r", "read set"), ("n", "no nucleotide"), ("z", "no sample")])
def test_refusals(tmp_path, capsys, sample, message):
    archive = packed(tmp_path, {"a": {"a": "ACGT"}, "n": {"n": "NNN"}})
    (tmp_path / "r.fq").write_text("@r\nACGT\n+\nIIII\n")
    rlzarc.append(archive, [tmp_path / "r.fq"])
    assert main(["diff", archive, "a", sample]) == 1
    assert message in capsys.readouterr().err
