"""Runs rlzarc and its peers in turn on folders of data, and prints a table for each.

    python benchmarks/compare.py ecoli/ reads/ --plot size-and-speed.png

A folder holds plain FASTA files, or FASTQ files that pair up in the order of their names; a FASTA file beside reads is
their reference. Peers that are not on PATH are left out.
"""

import argparse
import hashlib
import pickle
import random
import shutil
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import IO

import pysam

import rlzarc
from measuring import Cost, Outcome, hardware, measure, median_cost, print_table
from plotting import plot
from tools import DataSet, Job, Tool, tools_for

_FETCHES, _FETCH_LENGTH = 5000, 100


def digest(streams: Iterable[IO[bytes]]) -> bytes:
    found = hashlib.sha256()
    for stream in streams:
        with stream:
            while block := stream.read(1 << 20):
                found.update(block)
    return found.digest()


def restored_digest(jobs: Sequence[Job]) -> bytes:
    if jobs[0].restored:
        return digest(path.open("rb") for job in jobs for path in job.restored)
    (job,) = jobs
    with subprocess.Popen(list(map(str, job.unpack)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as unpacking:
        return digest([unpacking.stdout])


def load_into_cache(paths: Iterable[Path]) -> None:
    for path in paths:
        with path.open("rb") as stream:
            while stream.read(1 << 20):
                pass


def total(costs: Sequence[Cost]) -> Cost:
    return Cost(sum(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def run(tool: Tool, data: DataSet, expected: bytes | None) -> Outcome:
    """With the `expected` digest, it also checks the text and times fetches."""
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        jobs = tool.plan(data, work)
        first = jobs[0]
        load_into_cache([data.joined] if data.joined in first.pack else data.files)
        pack = [measure(*job.pack, output=job.archive if job.packs_to_stdout else None, folder=work) for job in jobs]
        load_into_cache(job.archive for job in jobs)
        unpack = [measure(*job.unpack, folder=work) for job in jobs]
        sample = measure(*first.last_sample).seconds if first.last_sample else None
        is_exact = expected is not None and restored_digest(jobs) == expected
        fetch = fetch_seconds(tool, first.archive, data) if expected else None
        size = sum(job.archive.stat().st_size for job in jobs)
        return Outcome(tool.name, size, total(pack), total(unpack), sample, fetch, is_exact)


def fetch_seconds(tool: Tool, archive: Path, data: DataSet) -> float | None:
    """A short region from Python, with the archive just opened. rlzarc is asked for those of every sample."""
    if data.is_reads or not (tool.name == "rlzarc" or tool.program == "bgzip"):
        return None
    lengths = {}
    if tool.name == "rlzarc":
        with rlzarc.Archive(archive) as opened:
            samples = opened.samples
        for sample in samples:
            with rlzarc.FastaFile(archive, sample=sample) as one:
                names = [f"{name}@{sample}" for name in one.references] if len(samples) > 1 else one.references
                lengths.update(zip(names, one.lengths, strict=True))
    try:
        reader = (rlzarc.FastaFile if tool.name == "rlzarc" else pysam.FastaFile)(str(archive))
    except OSError:  # samtools cannot index every FASTA file.
        return None
    with reader:
        lengths, choose = lengths or dict(zip(reader.references, reader.lengths, strict=True)), random.Random(0)
        names = choose.choices(list(lengths), list(lengths.values()), k=_FETCHES)
        regions = [(name, at := choose.randrange(lengths[name]), at + _FETCH_LENGTH) for name in names]
        started = time.perf_counter()
        for region in regions:
            reader.fetch(*region)
        return (time.perf_counter() - started) / _FETCHES


def compare(folder: Path, rounds: int, is_wanted: Callable[[str], bool]) -> list[Outcome]:
    with tempfile.TemporaryDirectory() as work:
        data = DataSet.of(folder, Path(work))
        tools = [tool for tool in tools_for(data) if shutil.which(tool.program) and is_wanted(tool.name)]
        runs, expected = {tool.name: list[Outcome]() for tool in tools}, digest([data.joined.open("rb")])
        for tool in tools * rounds:
            try:
                runs[tool.name].append(run(tool, data, None if runs[tool.name] else expected))
            except subprocess.CalledProcessError as error:
                print(f"{tool.name} failed on {folder.name} with status {error.returncode}.\n")
        print(f"### {folder.name}: {data.size:,} bytes\n")
    return [
        done[0]._replace(pack=median_cost([one.pack for one in done]), unpack=median_cost([one.unpack for one in done]))
        for done in runs.values()
        if done
    ]


def report(outcomes: Sequence[Outcome]) -> None:
    """Times are multiples of the first tool's, which is rlzarc at its default level."""

    def times(one: Outcome) -> list[float | None]:
        return [one.pack.seconds, one.unpack.seconds, one.sample_seconds, one.fetch_seconds]

    def cell(one: Outcome, own: float | None, ours: float | None) -> str:
        if not own or not ours:
            return ""
        if one is not outcomes[0]:
            return f"{own / ours:.2f}x"
        return f"{own:.2f} s" if own > 0.01 else f"{own * 1e6:.0f} µs"

    headings = "Tool", "Bytes", "Pack", "Unpack", "Last sample", "Fetch", "Pack MB", "Unpack MB", "Exact"
    rows = [
        (
            one.tool,
            f"{one.size:,}",
            *(cell(one, *pair) for pair in zip(times(one), times(outcomes[0]), strict=True)),
            f"{one.pack.megabytes:.0f}",
            f"{one.unpack.megabytes:.0f}",
            "yes" if one.is_exact else "no",
        )
        for one in outcomes
    ]
    print_table(headings, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--rounds", type=int, default=1, help="times are the median of so many")
    parser.add_argument("--skip", action="append", default=[], metavar="TOOL", help="as the table names it")
    parser.add_argument("--record", type=Path, help="add the results to this file, and plot all that it holds")
    parser.add_argument("--plot", type=Path, help="draw size against pack time here")
    given = parser.parse_args()
    pysam.set_verbosity(0)
    warnings.simplefilter("ignore", rlzarc.RlzarcWarning)
    print(f"{hardware()}\n")
    results = pickle.loads(given.record.read_bytes()) if given.record and given.record.exists() else {}
    for folder in given.folders:
        results[folder.name] = compare(folder, given.rounds, lambda name: name not in given.skip)
        report(results[folder.name])
        if given.record:
            given.record.write_bytes(pickle.dumps(results))
    if given.plot:
        plot(results, given.plot)


if __name__ == "__main__":
    main()
