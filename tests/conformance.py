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


_ROWS = [line.split("\t") for line in (FIXTURES / "invalid" / "errors.tsv").read_text().splitlines()[1:]]
ZERO_TAIL = FIXTURES / "invalid" / "006-trailing-bytes.rlz"  # Only release 1 refuses it; see the fixtures' README.
INVALID = [Invalid(FIXTURES / "invalid" / name, *expected) for name, *expected in _ROWS if name != ZERO_TAIL.name]
VALID = [path for group in ("written", "crafted") for path in sorted((FIXTURES / group).glob("*.rlz"))]

# What has been added to version 1, a folder for each feature.
FEATURES = ROOT / "fixtures" / "features"
FEATURES_INVALID = sorted(FEATURES.glob("*/invalid-*.rlz"))
FEATURES_VALID = [path for path in sorted(FEATURES.glob("*/*.rlz")) if path not in FEATURES_INVALID]


def fixture(name):
    (path,) = FIXTURES.glob(f"*/???-{name}.rlz")
    return path
