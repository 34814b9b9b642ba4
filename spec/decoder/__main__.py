"""Writes the text of an archive to stdout."""

import argparse
import sys
from pathlib import Path

from spec.decoder.archive import decode
from spec.decoder.conventions import RefusedError

parser = argparse.ArgumentParser(prog="python -m spec.decoder", description=__doc__)
parser.add_argument("archive", type=Path)
parser.add_argument("references", type=Path, nargs="*", help="external references, as plain FASTA")
options = parser.parse_args()
try:
    members = decode(options.archive.read_bytes(), [path.read_bytes() for path in options.references])
except (RefusedError, OSError) as error:
    sys.exit(f"{options.archive}: {error}")
for member in members:
    sys.stdout.buffer.write(member.text)
