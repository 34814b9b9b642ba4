"""Runs rlzarc and its peers in turn on folders of data, and prints a table for each.

    python benchmarks/compare.py ecoli/ reads/ --plot size-and-speed.png

A folder holds plain FASTA files, or one FASTQ file or two of mates; a FASTA file beside reads is their reference.
Peers that are not on PATH are left out.
"""

import argparse
import hashlib
import random
import shutil
import subprocess
import tempfile
import time
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import pysam

import rlzarc
from measuring import Cost, hardware, measure, median_cost, print_table
from tools import DataSet, Job, Tool, tools_for

_FETCHES, _FETCH_LENGTH = 2000, 100
_MARKERS, _PEER_COLORS = "o<>sDXP*^vh", "0245679"  # Of matplotlib's colours, those unlike rlzarc's red.


class Outcome(NamedTuple):
    tool: str
    size: int
    pack: Cost
    unpack: Cost
    is_exact: bool
    fetch_seconds: float | None


def digest(paths: Iterable[Path]) -> bytes:
    found = hashlib.sha256()
    for path in paths:
        with path.open("rb") as stream:
            while block := stream.read(1 << 22):
                found.update(block)
    return found.digest()


def run_once(tool: Tool, data: DataSet, expected: bytes) -> Outcome:
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        job = tool.plan(data, work)
        pack = measure(*job.pack, output=job.archive if job.packs_to_stdout else None, folder=work)
        unpack = measure(*job.unpack, output=None if job.restored else work / "text", folder=work)
        restored = job.restored or [work / "text"]
        is_exact = all(path.exists() for path in restored) and digest(restored) == expected
        return Outcome(tool.name, job.archive.stat().st_size, pack, unpack, is_exact, fetch_seconds(tool, job, data))


def fetch_seconds(tool: Tool, job: Job, data: DataSet) -> float | None:
    """A short region from Python, with the archive just opened. A name that files share means the first."""
    if data.is_reads or tool.program not in ("rlzarc", "bgzip"):
        return None
    opener = rlzarc.FastaFile if tool.program == "rlzarc" else pysam.FastaFile
    try:
        reader = opener(str(job.archive))
    except OSError:  # samtools cannot index every FASTA file.
        return None
    with reader, warnings.catch_warnings(action="ignore"):
        lengths, choose = dict(zip(reader.references, reader.lengths, strict=True)), random.Random(0)
        names = choose.choices(list(lengths), list(lengths.values()), k=_FETCHES)
        regions = [(name, at := choose.randrange(lengths[name]), at + _FETCH_LENGTH) for name in names]
        started = time.perf_counter()
        for region in regions:
            reader.fetch(*region)
        return (time.perf_counter() - started) / _FETCHES


def compare(folder: Path, rounds: int, skipped: Sequence[str]) -> list[Outcome]:
    with tempfile.TemporaryDirectory() as work:
        data = DataSet.of(folder, Path(work))
        tools = [tool for tool in tools_for(data) if shutil.which(tool.program) and tool.name not in skipped]
        runs, expected = {tool.name: list[Outcome]() for tool in tools}, digest([data.joined])
        for tool in tools * rounds:
            try:
                runs[tool.name].append(run_once(tool, data, expected))
            except subprocess.CalledProcessError as error:
                print(f"{tool.name} failed on {folder.name} with status {error.returncode}.\n")
        print(f"### {folder.name}: {data.joined.stat().st_size:,} bytes\n")
    return [
        done[0]._replace(pack=median_cost([run.pack for run in done]), unpack=median_cost([run.unpack for run in done]))
        for done in runs.values()
        if done
    ]


def report(outcomes: Sequence[Outcome]) -> None:
    """Times are multiples of the first tool's, which is rlzarc at its default level."""
    ours = outcomes[0]
    headings = "Tool", "Bytes", "Pack time", "Unpack time", "Pack MB", "Unpack MB", "Fetch time", "Exact"
    rows = [
        (
            one.tool,
            f"{one.size:,}",
            f"{ours.pack.seconds:.2f} s" if one is ours else f"{one.pack.seconds / ours.pack.seconds:.2f}x",
            f"{ours.unpack.seconds:.2f} s" if one is ours else f"{one.unpack.seconds / ours.unpack.seconds:.2f}x",
            f"{one.pack.megabytes:.0f}",
            f"{one.unpack.megabytes:.0f}",
            ""
            if not one.fetch_seconds or not ours.fetch_seconds
            else f"{ours.fetch_seconds * 1e6:.0f} µs"
            if one is ours
            else f"{one.fetch_seconds / ours.fetch_seconds:.1f}x",
            "yes" if one.is_exact else "no",
        )
        for one in outcomes
    ]
    print_table(headings, rows)


def plot(results: dict[str, list[Outcome]], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

    tools = list(dict.fromkeys(one.tool for outcomes in results.values() for one in outcomes))
    columns, points = min(4, len(results)), {}
    rows = -(-len(results) // columns)
    figure = Figure(figsize=(3.2 * columns + 1.5, 2.8 * rows), layout="constrained")
    for number, (name, outcomes) in enumerate(results.items(), 1):
        axes, ours = figure.add_subplot(rows, columns, number, title=name, xscale="log"), outcomes[0]
        for one in outcomes:
            index, place = tools.index(one.tool), (one.pack.seconds / ours.pack.seconds, one.size / ours.size)
            color = "tab:red" if one.tool.startswith("rlzarc") else f"C{_PEER_COLORS[index % len(_PEER_COLORS)]}"
            points[one.tool] = axes.scatter(*place, marker=_MARKERS[index % len(_MARKERS)], color=color)
        if max(one.size for one in outcomes) > 4 * ours.size:
            axes.set_yscale("log")
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())
    figure.supxlabel("pack time, against rlzarc")
    figure.supylabel("size, against rlzarc")
    figure.legend(points.values(), points, loc="outside right upper")
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--rounds", type=int, default=1, help="times are the median of so many")
    parser.add_argument("--skip", action="append", default=[], metavar="TOOL", help="as the table names it")
    parser.add_argument("--plot", type=Path, help="draw size against pack time here")
    given = parser.parse_args()
    pysam.set_verbosity(0)
    print(f"{hardware()}\n")
    results = {}
    for folder in given.folders:
        results[folder.name] = compare(folder, given.rounds, given.skip)
        report(results[folder.name])
    if given.plot:
        plot(results, given.plot)


if __name__ == "__main__":
    main()
