"""Prints the table of docs/algorithms.md: the size and CPU time of every parser and reference method.

    python benchmarks/methods.py cere7.list ecoli50.list

Each list names the FASTA files of one collection, one a line. Every archive is verified, outside the timing.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

BUILT = ("novel", "comrad", "repeats")
SETTINGS = [
    ("default", "none"),
    ("default", "auto"),
    ("default", "novel"),
    ("greedy", "first"),
    ("lookahead", "first"),
    ("rlzap", "first"),
    *(("lookahead", method) for method in ("auto", *BUILT)),
]


def run(*arguments: object) -> float:
    """Runs rlzarc on one thread, and returns its CPU seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "rlzarc", *map(str, arguments), "-@1"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=os.environ | {"OMP_NUM_THREADS": "1"})
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(listing: Path, folder: Path) -> Iterator[tuple[int, float]]:
    """The bytes and the seconds of each setting. Those of a built reference count in both."""
    building: dict[str, float] = {}
    archive = folder / "measured.rlz"
    for parser, reference in SETTINGS:
        flags = [] if parser == "default" else ["--parser", parser]
        if reference in BUILT:
            fasta = folder / f"{reference}.fa"
            if reference not in building:
                building[reference] = run("build-ref", "-f", "-T", listing, "-o", fasta, "--method", reference)
            flags += ["--reference", str(fasta)]
        elif reference == "auto":
            flags += ["--reference", "auto"]
        seconds = run("pack", "-qf", "-T", listing, "-o", archive, *flags) + building.get(reference, 0)
        run("verify", archive)
        print(listing.stem, parser, reference, archive.stat().st_size, f"{seconds:.1f}", file=sys.stderr)
        yield archive.stat().st_size, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("lists", nargs="+", type=Path, metavar="LIST")
    lists = parser.parse_args().lists
    with tempfile.TemporaryDirectory() as folder:
        columns = [list(measure(listing, Path(folder))) for listing in lists]
    print("| Parser | Reference |", *(f"{listing.stem}: bytes | CPU s |" for listing in lists))
    print("|---|---|" + "--:|--:|" * len(lists))
    for row, setting in enumerate(SETTINGS):
        cells = list(setting)
        for column in columns:
            (size, seconds), (usual_size, usual_seconds) = column[row], column[0]
            cells += [f"{size:,} ({size / usual_size:.2f}x)", f"{seconds:.1f} ({seconds / usual_seconds:.1f}x)"]
        print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
