"""The frozen fixtures."""

from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "fixtures" / "v1"


class Invalid(NamedTuple):
    path: Path
    layer: str
    rlzarc: str
    plain: str

    def __str__(self):
        return self.path.stem


def _rows(path):
    return [line.split("\t") for line in path.read_text().splitlines()[1:]]


# The frozen table has the first release's words. Where those are no longer the words, this one has today's.
_CAUSES = dict(_rows(ROOT / "tests" / "spec" / "causes.tsv"))
_ROWS = [
    (name, layer, _CAUSES.get(name, words), plain)
    for name, layer, words, plain in _rows(FIXTURES / "invalid" / "errors.tsv")
]
ZERO_TAIL = FIXTURES / "invalid" / "006-trailing-bytes.rlz"  # Only release 1 refuses it; see the fixtures' README.
INVALID = [Invalid(FIXTURES / "invalid" / name, *expected) for name, *expected in _ROWS if name != ZERO_TAIL.name]
VALID = [path for group in ("written", "crafted") for path in sorted((FIXTURES / group).glob("*.rlz"))]

# What has been added to version 1, a folder for each feature.
FEATURES = ROOT / "fixtures" / "features"
FEATURES_INVALID = sorted(FEATURES.glob("*/invalid-*.rlz"))
FEATURES_VALID = [path for path in sorted(FEATURES.glob("*/*.rlz")) if path not in FEATURES_INVALID]

ARCHIVES = [*VALID, *FEATURES_VALID, ZERO_TAIL, *(case.path for case in INVALID), *FEATURES_INVALID]
REFERENCES = sorted([*FIXTURES.rglob("*.fa"), *FEATURES.rglob("*.fa")])

CAUSES, MANIFEST = FEATURES / "causes.tsv", ROOT / "fixtures" / "SHA256SUMS"
FROZEN = sorted([*FIXTURES.glob("*/*"), *FEATURES.glob("*/*")])


def feature_causes():
    return [Invalid(FEATURES / name, layer, rlzarc, plain) for name, layer, plain, rlzarc in _rows(CAUSES)]


def checksums():
    return {MANIFEST.parent / line[66:]: line[:64] for line in MANIFEST.read_text().splitlines()}


def fixture(name):
    (path,) = FIXTURES.glob(f"*/???-{name}.rlz")
    return path
