"""The same calls go to rlzarc's readers and to pysam's and pyfaidx's, and results and exceptions are compared."""

import multiprocessing
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy
import pyfaidx
import pysam
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import rlzarc
from sequences import decorate, fasta, random_bases

pytestmark = pytest.mark.filterwarnings("ignore:.*is a duplicate name")

RECORDS = {
    "c1 first one": random_bases(25),
    "gi|7|x": b"NNacgtRYKMNN",
    "HLA*01:02": b"ACGU-",
    "c2": random_bases(10, 2),
}
NAMES = some.sampled_from(["c1", "c1", "c1", "gi|7|x", "HLA*01:02", "c2", "no"])
BOUNDS = some.none() | some.integers(-30, 40)
REGIONS = some.builds(
    "{}{}".format,
    NAMES,
    some.sampled_from(["", ":2-4", ":6-5", ":7-5", ":0-3", ":22", ":2-", ":1,0-12", ":20-99", ":1-2-3"]),
)


def outcome(call, reader):
    try:
        value = call(reader)
    except Exception as error:
        return type(error)
    return described(value)


def described(value):
    if isinstance(value, pyfaidx.Sequence):
        return value.seq, value.name, value.start, value.end, value.comp
    return [described(item) for item in value] if isinstance(value, list) else value


@pytest.fixture
def archive(packed):
    return packed(fasta(RECORDS, 10))


@settings(max_examples=300)
@given(
    arguments=some.fixed_dictionaries(
        {}, optional={"reference": NAMES, "start": BOUNDS, "end": BOUNDS, "region": REGIONS}
    ),
    closed=some.sampled_from([False] * 9 + [True]),
)
def test_fetch_is_pysam_s(archive, arguments, closed):
    with rlzarc.FastaFile(archive) as ours, pysam.FastaFile("in.fa") as theirs:
        if closed:
            ours.close()
            theirs.close()
        assert outcome(lambda file: file.fetch(**arguments), ours) == outcome(
            lambda file: file.fetch(**arguments), theirs
        )


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(
    "call",
    [
        len,
        list,
        lambda file: (list(file.references), list(file.lengths), file.nreferences, file.closed, file.is_open()),
        lambda file: ("c2" in file, "no" in file, type(file.filename)),
        lambda file: file["c2"],
        lambda file: file["no"],
        lambda file: file.get_reference_length("c1"),
        lambda file: file.get_reference_length("no"),
        lambda file: type(file)("missing"),
    ],
)
def test_the_rest_of_fasta_file_is_pysam_s(archive, call, closed):
    with rlzarc.FastaFile(Path(archive)) as ours, pysam.FastaFile("in.fa") as theirs:
        if closed:
            ours.close()
            theirs.close()
        expected = outcome(call, theirs)
        assert outcome(call, ours) == (FileNotFoundError if expected is OSError else expected)


@pytest.mark.parametrize(
    "text",
    [
        fasta(RECORDS, 7) + b">empty\n>\nAC\n>  a b\nAC\n>t\tcomment  more \nA\n",
        b"@r1 a  b\r\nACGTn\r\n+r1\r\n!!II~\r\n@empty\n\n+\n\n",
        b"@wrapped\nACGT\nAC\n+\n@III\nII\n@r2\tx\nA\n+\n#",
    ],
)
def test_fastx_records_are_pysam_s(packed, text):
    def fields(reader):
        return [(read.name, read.comment, read.sequence, read.quality, str(read)) for read in reader]

    with rlzarc.FastxFile(packed(text)) as ours, pysam.FastxFile("in.fa") as theirs:
        assert fields(ours) == fields(theirs)


def test_reads_by_number_and_a_pickle_that_resumes(small_frames, mates):
    texts = [read.decode().strip() for read in mates[0] + mates[1]]
    with rlzarc.FastxFile("run.rlz") as reads:
        assert (len(reads), str(reads[777]), str(reads[-1])) == (1200, texts[777], texts[-1])
        assert list(map(str, reads[590:610:3])) == texts[590:610:3]
        with pytest.raises(IndexError):
            reads[1200]
        for _ in range(700):
            next(reads)
        with pickle.loads(pickle.dumps(reads)) as resumed:
            assert list(map(str, resumed)) == texts[700:]


OPTIONS = some.fixed_dictionaries(
    {},
    optional={
        "as_raw": some.just(True),
        "sequence_always_upper": some.just(True),
        "strict_bounds": some.just(True),
        "default_seq": some.just("N"),
        "one_based_attributes": some.just(False),
    },
)
CALLS = some.one_of(
    some.builds(
        lambda name, *bounds: lambda file: file[name][slice(*bounds)],
        NAMES,
        BOUNDS,
        BOUNDS,
        some.sampled_from([None, 2, -1]),
    ),
    some.builds(lambda name, index: lambda file: file[name][index], NAMES, some.integers(-30, 40)),
    some.builds(
        lambda *given: lambda file: file.get_seq(*given),
        NAMES,
        some.integers(0, 30),
        some.integers(0, 30),
        some.booleans(),
    ),
    some.builds(lambda name: lambda file: file.get_spliced_seq(name, [(1, 2), (4, 5)], rc=True), NAMES),
    some.builds(lambda name: lambda file: [*file[name], file[name].long_name, file[name].unpadded_len], NAMES),
    some.builds(lambda name: lambda file: (numpy.asarray(file[name]).tobytes(), file.faidx.index[name][:4]), NAMES),
    some.builds(lambda number: lambda file: (file[number].name, len(file), list(file.keys())), some.integers(-1, 5)),
)


@settings(max_examples=400)
@given(options=OPTIONS, call=CALLS)
def test_fasta_is_pyfaidx_s(archive, options, call):
    with rlzarc.Fasta(archive, **options) as ours, pyfaidx.Fasta("in.fa", **options) as theirs:
        assert outcome(call, ours) == outcome(call, theirs)


@pytest.mark.parametrize(
    "options",
    [
        *({"duplicate_action": action} for action in ("stop", "first", "last", "longest", "shortest", "drop")),
        {"duplicate_action": "first", "split_char": "|", "filt_function": lambda name: name != "gi"},
        {"duplicate_action": "last", "key_function": str.upper},
        {"read_long_names": True},
    ],
)
def test_keys_are_pyfaidx_s(packed, options):
    def contents(opener):
        with opener(**options) as file:
            return {name: str(record) for name, record in file.items()}

    archive = packed(fasta(RECORDS | {"c1 again": b"AC", "c2 again": b"ACGT" * 9}))
    ours = outcome(contents, lambda **given: rlzarc.Fasta(archive, **given))
    assert ours == outcome(contents, lambda **given: pyfaidx.Fasta("in.fa", **given))


def test_a_missing_file_is_pyfaidx_s_error(folder):
    with pytest.raises(pyfaidx.FastaNotFoundError):
        rlzarc.Fasta("none.rlz")


@pytest.fixture
def letters(packed, small_frames):
    made = decorate(random_bases(20_000) * 3, 5).decode()
    packed(fasta({"a": made.encode()}))
    return made


def fetch_many(reader, seed):
    starts = random.Random(seed).sample(range(50_000), 300)
    if isinstance(reader, rlzarc.Fasta):
        return {start: reader["a"][start : start + 3000].seq for start in starts}
    return {start: reader.fetch("a", start, start + 3000) for start in starts}


def fetch_with_inherited_reader(seed):
    return fetch_many(fetch_with_inherited_reader.reader, seed)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("kind", [rlzarc.FastaFile, rlzarc.Fasta])
def test_readers_survive_threads_fork_and_pickle(letters, kind):
    with kind("in.fa.rlz") as reader, pickle.loads(pickle.dumps(reader)) as copy:
        with ThreadPoolExecutor(4) as threads:
            results = [*threads.map(fetch_many, [reader] * 8, range(8)), fetch_many(copy, 8)]
        fetch_with_inherited_reader.reader = reader
        with multiprocessing.get_context("fork").Pool(2) as processes:
            results += processes.map(fetch_with_inherited_reader, range(4))
    assert all(found == letters[start : start + 3000] for result in results for start, found in result.items())


def test_a_batch_fills_and_pads_rows(letters):
    regions = [("a", 4990, 12_000), ("a", -3, 4), ("a", len(letters) - 2, len(letters) + 5), ("a", 7, 7)]
    expected = [letters[4990:12_000], "..." + letters[:4], letters[-2:], ""]
    with rlzarc.FastaFile("in.fa.rlz") as sequences:
        out = numpy.zeros((4, 8000), numpy.uint8)
        assert sequences.fetch_batch(regions, out, pad=b".") is out
        assert [row.tobytes().decode() for row in out] == [row.ljust(8000, ".") for row in expected]
        assert sequences.fetch_batch(regions).shape == (4, 7010)
        assert sequences.fetch_batch([]).shape == (0, 0)
        with pytest.raises(ValueError, match="at least 7010"):
            sequences.fetch_batch(regions, out[:, :10].copy())
