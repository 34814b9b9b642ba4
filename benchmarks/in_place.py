"""Times `rlzarc mount` and `rlzarc serve` beside plain and bgzipped files.

    python benchmarks/in_place.py ecoli/ [--seconds 60]

The folder holds plain FASTA files. It needs FUSE, bgzip, bedtools, samtools and wrk.
"""

import argparse
import os
import random
import re
import subprocess
import tempfile
import threading
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pysam

from measuring import THREADS, hardware, measure, print_table

_REGIONS, _CONNECTIONS, _RANGE_SIZE = 5000, 64, 4096
# Each request is for a random range, and each answer is compared with the bytes that it says it has.
_WRK_SCRIPT = """
local file = io.open("%(path)s", "rb")
local size, threads = file:seek("end"), {}
wrong = 0
function setup(thread) table.insert(threads, thread) end
function request()
    local first = math.random(0, size - %(size)d)
    return wrk.format("GET", nil, {Range = "bytes=" .. first .. "-" .. first + %(size)d - 1})
end
function response(status, headers, body)
    file:seek("set", tonumber((headers["content-range"] or ""):match("bytes (%%d+)") or 0))
    if status ~= 206 or body ~= file:read(%(size)d) then wrong = wrong + 1 end
end
function done(summary)
    local errors, total = summary.errors, 0
    for _, thread in ipairs(threads) do total = total + thread:get("wrong") end
    print("counts", summary.requests, errors.connect + errors.read + errors.write + errors.timeout, total)
end
"""


@contextmanager
def running(*words: object) -> Iterator[tuple[str, int]]:
    """Where it says that it is, and its process."""
    command = ["rlzarc", *map(str, words), "-@", str(THREADS)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process.stderr.readline().rpartition(" at ")[2].strip(), process.pid
        finally:
            process.terminate()


def write_regions(fasta: Path, bed: Path) -> None:
    choose = random.Random(0)
    with pysam.FastaFile(str(fasta)) as genome:
        records = [(name, size) for name, size in zip(genome.references, genome.lengths, strict=True) if size > 100]
    picks = choose.choices(records, [size for _, size in records], k=_REGIONS)
    bed.write_text("".join(f"{name}\t{(at := choose.randrange(size - 100))}\t{at + 100}\n" for name, size in picks))


def time_mount(paths: list[Path], archive: Path, work: Path) -> None:
    point, last, size = work / "mounted", work / paths[-1].name, sum(path.stat().st_size for path in paths)
    point.mkdir()
    measure("bgzip", f"-@{THREADS}", "-c", last, output=(bgzipped := work / "last.fa.gz"))
    measure("sh", "-c", f'cat "$@" | bgzip -l2 -@{THREADS}', "sh", *paths, output=work / "all.gz")
    pysam.faidx(str(bgzipped))
    write_regions(last, bed := work / "regions.bed")

    rows = [line.split("\t") for line in bed.read_text().splitlines()]
    (listed := work / "regions.txt").write_text(
        "".join(f"{name}:{int(start) + 1}-{end}\n" for name, start, end in rows)
    )
    tools = ["bedtools", "getfasta", "-bed", bed, "-fi"], ["samtools", "faidx", "-r", listed]
    pysam.faidx(str(last))

    def regions(tool: list[object], fasta: Path) -> str:
        """Some builds of bedtools take a bgzipped file for plain text."""
        measure(*tool, last, output=work / "expected")
        seconds = measure(*tool, fasta, output=work / "found").seconds
        return f"{seconds:.2f}" if (work / "found").read_bytes() == (work / "expected").read_bytes() else "wrong bases"

    def speed(*command: object) -> str:
        return f"{size / measure(*command).seconds / 1e6:,.0f}"

    # Each has a fresh mount, so that the kernel has nothing cached.
    with running("mount", archive, point):
        mounted = [speed("cat", *(point / path.name for path in paths))]
    for tool in tools:
        with running("mount", archive, point):
            mounted.append(regions(tool, point / last.name))
    print_table(
        ["From", "All the text, MB/s", f"{_REGIONS:,} regions by bedtools, s", "By samtools, s"],
        [
            ["Plain files", speed("cat", *paths), *(regions(tool, last) for tool in tools)],
            [
                "bgzip",
                speed("bgzip", "-dc", f"-@{THREADS}", work / "all.gz"),
                *(regions(one, bgzipped) for one in tools),
            ],
            ["`rlzarc cat`", speed("rlzarc", "cat", "-@", THREADS, archive), "", ""],
            ["`rlzarc mount`", *mounted],
        ],
    )


def resident_megabytes(process: int) -> float:
    return int(Path(f"/proc/{process}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def load_server(last: Path, archive: Path, work: Path, seconds: int) -> None:
    (script := work / "ranges.lua").write_text(_WRK_SCRIPT % {"path": last, "size": _RANGE_SIZE})
    with running("serve", "--port", 0, archive) as (url, process):
        url, memory = f"{url}files/{last.name}", []
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as answer:
            if answer.read() != last.read_bytes():
                raise ValueError("the file differs")
        for quarter in 1, 2, 3, 4:
            threading.Timer(seconds * quarter / 4 - 0.5, lambda: memory.append(resident_megabytes(process))).start()
        command = ["wrk", "-t1", f"-c{_CONNECTIONS}", f"-d{seconds}", "--timeout", "10", "-s", script, url]
        report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    requests, errors, wrong = map(int, re.search(r"counts\s+(.*)", report)[1].split())
    print_table(
        ["Ranges a second", "Errors", "Wrong answers", "Memory after each quarter, MB"],
        [[f"{requests / seconds:,.0f}", errors, wrong, ", ".join(f"{size:.0f}" for size in memory)]],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=int, default=60)
    options = parser.parse_args()
    paths = sorted(path for path in options.folder.resolve().glob("*.f*") if path.suffix != ".fai")
    print(hardware(), end="\n\n")
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        (last := work / paths[-1].name).write_bytes(paths[-1].read_bytes())
        measure("rlzarc", "pack", "-@", THREADS, "-o", archive := work / "all.rlz", *paths)
        time_mount(paths, archive, work)
        load_server(last, archive, work, options.seconds)


if __name__ == "__main__":
    main()
