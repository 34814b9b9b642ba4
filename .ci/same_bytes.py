"""Usage: same_bytes.py FIXTURES

Decodes every fixture and compares its text. Then packs the demo's files, and prints the archives' digests, which must
be the same on every processor.
"""

import hashlib
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import rlzarc


def text_of(path):
    with rlzarc.Archive(path) as archive:
        return archive.read()


def main(fixtures, output):
    warnings.simplefilter("ignore", rlzarc.RlzarcWarning)  # Some fixtures end in an unfinished append.
    texts = sorted(path for path in fixtures.rglob("*.txt") if path.with_suffix(".rlz").exists())
    assert {path.relative_to(fixtures).parts[0] for path in texts} >= {"v1", "features"}
    for path in texts:
        assert text_of(path.with_suffix(".rlz")) == path.read_bytes(), path

    inputs = sorted((fixtures / "demo").iterdir())
    for level in (1, 6, 9):
        rlzarc.pack(inputs, output, level=level, memory="256M", force=True)
        assert text_of(output) == b"".join(path.read_bytes() for path in inputs), level
        print(f"level {level}: {hashlib.sha256(output.read_bytes()).hexdigest()}")
    print(f"{len(texts)} fixtures decode to their texts, and packing gives the same bytes")


with TemporaryDirectory() as scratch:
    main(Path(sys.argv[1]), Path(scratch, "demo.rlz"))
