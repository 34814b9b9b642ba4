import random

import numpy
import pytest

import rlzarc
from rlzarc._native.kernels import Grammar
from rlzarc.cli import main
from rlzarc.methods.repeats import supermaximal_repeats
from rlzarc.methods.typical_input import most_representative
from strains import fasta_bases, mutated, random_bases, reverse_complement, write_fasta, write_strains

METHODS = ["novel", "comrad", "repeats"]


def codes(sequence, dtype=numpy.uint8):
    return numpy.array(["ACGT".index(base) for base in sequence.upper()], dtype)


def test_auto_picks_the_ancestor(tmp_path):
    generator = random.Random(1)
    ancestor = random_bases(generator, 60_000)
    genomes = [random_bases(generator, 200_000), *(mutated(generator, ancestor, 500) for _ in range(4))]
    genomes.insert(3, ancestor)
    paths = [write_fasta(tmp_path / f"{number}.fa", {"a": genome}) for number, genome in enumerate(genomes)]
    assert most_representative(list(map(str, paths)), 1) == str(paths[3])
    rlzarc.pack(paths, tmp_path / "auto.rlz", reference="auto")
    rlzarc.pack(paths, tmp_path / "named.rlz", reference=paths[3])
    assert (tmp_path / "auto.rlz").read_bytes() == (tmp_path / "named.rlz").read_bytes()


def test_auto_needs_nucleotides(tmp_path):
    path = write_fasta(tmp_path / "protein.fa", {"a": "MEEPQSDPSVEPPLSQEFSDLWKLLPENNVLSPLPSQ"})
    with pytest.raises(rlzarc.InputError, match="nucleotide FASTA"):
        rlzarc.pack([path], tmp_path / "a.rlz", reference="auto")


def test_supermaximal_repeats_against_brute_force():
    generator = random.Random(2)
    for _ in range(150):
        text = random_bases(generator, generator.randrange(1, 60), generator.choice(["A", "AC", "ACGT"]))
        pieces = {text[start:end] for end in range(len(text) + 1) for start in range(end)}
        repeats = {piece for piece in pieces if text.find(piece) != text.rfind(piece)}
        maximal = [one for one in repeats if not any(one in other for other in repeats - {one})]
        starts, lengths = supermaximal_repeats(codes(text), 2)
        expected = sorted((text.find(one), len(one)) for one in maximal if len(one) >= 2)
        assert list(zip(starts.tolist(), lengths.tolist(), strict=True)) == expected


def test_the_comrad_example_of_the_thesis():
    """Its figures 5.2 to 5.6. The last two sequences hold one repeat, on opposite strands."""
    sequences = [codes(one, numpy.uint32) for one in ["ctaccgtgttat", "ataccgtgttag", "ttaacttggtaa", "gtaccaagttat"]]
    grammar = Grammar(4, 2)
    for length in (6, 3):
        for sequence in sequences:
            grammar.count(sequence.data)
        sequences = [numpy.frombuffer(grammar.substitute(sequence.data), numpy.uint32) for sequence in sequences]
        grammar.next_iteration()
        assert [len(sequence) for sequence in sequences] == [length] * 4
    assert sequences[0][1] == sequences[1][1]
    assert sequences[2][1] == sequences[3][1] ^ 1
    assert list(grammar.expand()) == codes("taacttggta" + "taccgtgtta").tolist()


@pytest.mark.parametrize("method", METHODS)
def test_a_built_reference_holds_what_the_first_genome_lacks(tmp_path, method):
    generator = random.Random(3)
    core, island = random_bases(generator, 20_000), random_bases(generator, 10_000)
    genomes = [core, *(mutated(generator, core + island, 20) for _ in range(6))]
    genomes[-1] = reverse_complement(genomes[-1])
    paths = [write_fasta(tmp_path / f"{number}.fa", {"a": genome}) for number, genome in enumerate(genomes)]
    built = tmp_path / "built.fa"
    assert main(["build-ref", "-q", "-o", str(built), "--method", method, *map(str, paths)]) == 0
    assert 0.95 < len(fasta_bases(built)) / len(core + island) < 3
    first, better = (
        rlzarc.pack(paths, f"{reference}.rlz", parser="lookahead", reference=reference).archive_size
        for reference in (paths[0], built)
    )
    assert better < 0.7 * first


@pytest.mark.parametrize("method", METHODS)
def test_bad_input_leaves_no_file(tmp_path, capsys, method):
    (tmp_path / "reads.fq").write_text("@a\nACGT\n+\nIIII\n")
    (tmp_path / "empty.fa").write_text("")
    write_fasta(tmp_path / "short.fa", {"a": "A"})
    for name, message in [("reads.fq", "FASTQ"), ("empty.fa", "no nucleotide"), ("short.fa", "nothing long")]:
        assert main(["build-ref", "-o", str(tmp_path / "out.fa"), "--method", method, str(tmp_path / name)]) == 1
        assert message in capsys.readouterr().err
    assert len(list(tmp_path.iterdir())) == 3


def test_nothing_is_overwritten(tmp_path, capsys):
    first, second = map(str, write_strains(tmp_path, 2, 1000))
    assert main(["build-ref", "-o", first, second]) == 1
    assert main(["build-ref", "-f", "-o", first, first, second]) == 1
    assert "also an input" in capsys.readouterr().err
