"""Both decoders on every frozen archive."""

import hashlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

from conformance import (
    FEATURES,
    FEATURES_INVALID,
    FEATURES_VALID,
    FIXTURES,
    FROZEN,
    INVALID,
    REFERENCES,
    ROOT,
    VALID,
    ZERO_TAIL,
    checksums,
    feature_causes,
    fixture,
)
from spec.decoder.archive import decode
from spec.decoder.conventions import RefusedError


def label(path):
    return f"{path.parent.name}-{path.stem}"


REFERENCE = FIXTURES / "written" / "reference.fa"
REFERENCE_TEXTS = [path.read_bytes() for path in REFERENCES]
every_valid = pytest.mark.parametrize("path", VALID + FEATURES_VALID, ids=label)


def test_no_fixture_is_passed_over():
    assert sorted([*VALID, ZERO_TAIL, *(case.path for case in INVALID)]) == sorted(FIXTURES.rglob("*.rlz"))
    assert sorted(path.with_suffix(".txt") for path in VALID) == sorted(FIXTURES.rglob("*.txt"))
    assert sorted(path.with_suffix(".txt") for path in FEATURES_VALID) == sorted(FEATURES.rglob("*.txt"))
    assert sorted(case.path for case in feature_causes()) == FEATURES_INVALID, "run fixtures/freeze.py"


def test_no_frozen_file_changes_or_vanishes():
    frozen = checksums()
    assert {path: hashlib.sha256(path.read_bytes()).hexdigest() for path in frozen} == frozen
    assert sorted(frozen) == FROZEN, "run fixtures/freeze.py"


def test_the_first_release_has_no_fixture_added():
    assert len(list(FIXTURES.rglob("*.rlz"))) == 171


@pytest.mark.parametrize("folder", ["container", "bases", "text", "reads"])
def test_the_fixtures_of_the_first_format_require_no_feature(folder):
    assert {path.read_bytes()[12:16] for path in (FEATURES / folder).glob("*.rlz")} == {bytes(4)}


@every_valid
def test_both_decoders_give_the_text(run, path):
    members, expected = decode(path.read_bytes(), REFERENCE_TEXTS), path.with_suffix(".txt").read_bytes()
    assert b"".join(member.text for member in members) == expected
    assert run("cat", path)[:2] == (0, expected)
    rows = [b"%s\t%d\t%d\t%s\n" % (member.sample, member.records, member.size, member.name) for member in members]
    assert run("list", path)[:2] == (0, b"".join(rows))
    assert run("info", path).status == 0
    verdict = run("verify", path)
    assert verdict.failed_with("unfinished append") if "-append-" in path.name else verdict.status == 0


@every_valid
def test_each_can_be_appended_to(run, path):
    expected = path.with_suffix(".txt").read_bytes()
    added = b">new\nGATTACA" + b"".join(re.findall(b"[ACGT]+", expected))[:300] + b"\n"
    Path("new.fa").write_bytes(added)
    Path("grown.rlz").write_bytes(path.read_bytes())
    reference = path.with_suffix(".fa") if path.with_suffix(".fa").exists() else REFERENCE
    assert run("append", "--reference", reference, "grown.rlz", "new.fa").status == 0
    assert run("cat", "--reference", reference, "grown.rlz")[:2] == (0, expected + added)


@pytest.mark.parametrize("case", INVALID, ids=str)
def test_both_decoders_refuse(run, case):
    with pytest.raises(RefusedError, match=re.escape(case.plain)):
        decode(case.path.read_bytes())
    assert run("verify" if case.layer == "verifier" else "cat", case.path).failed_with(case.rlzarc)


@pytest.mark.parametrize("case", feature_causes(), ids=lambda case: label(case.path))
def test_both_decoders_refuse_a_broken_feature(run, case):
    with pytest.raises(RefusedError, match=re.escape(case.plain)):
        decode(case.path.read_bytes(), REFERENCE_TEXTS)
    assert run("verify", case.path).failed_with(case.rlzarc)
    assert case.layer == "verifier" or run("cat", case.path).failed_with()


def test_trailing_zeros_are_an_unfinished_append(run):
    archive = ZERO_TAIL.read_bytes()
    (member,) = decode(archive)
    assert member.text == fixture("frames-in-reverse").with_suffix(".txt").read_bytes()
    assert run("cat", ZERO_TAIL)[:2] == (0, member.text)


def test_the_plain_decoder_is_a_command():
    def command(*paths):
        return subprocess.run([sys.executable, "-m", "spec.decoder", *paths], cwd=ROOT, capture_output=True)

    path = fixture("external-reference")
    found, missing = command(path, REFERENCE), command(path)
    assert (found.returncode, found.stdout) == (0, path.with_suffix(".txt").read_bytes())
    assert (missing.returncode, missing.stdout, missing.stderr.count(b"\n")) == (1, b"", 1)


def test_the_annotated_example_is_the_fixture():
    page, path, shown = (ROOT / "spec" / "EXAMPLE.md").read_text(), fixture("example"), b""
    for offset, row in re.findall(r"^ *(\d+) ((?: [0-9a-f]{2})+)", page, re.MULTILINE):
        assert int(offset) == len(shown)
        shown += bytes.fromhex(row)
    assert shown == path.read_bytes()
    assert path.with_suffix(".txt").read_text() in page
