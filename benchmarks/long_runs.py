"""Packs simulated runs of many gigabytes from a pipe, to show how time and memory grow with the run and the genome.

    python benchmarks/long_runs.py --sequence chromosome.fa --reads real.fastq

A run is written MEGABASES:COVERAGE, with :given after it if the genome is passed as the reference. Genomes are the
start of the real sequence, made diploid. The clock is bgzip on 200 MB of such reads. Needs temporary space for a
quarter of the largest run.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from measuring import THREADS, hardware, print_table
from simulate_genomes import read_letters, write_genome

_RUNS = ("9:30", "35:30", "35:140", "35:30:given")
_HUMAN_GIGABYTES = 220  # 30x of 3.1 Gbp, with Illumina's names.
_CLOCK_BYTES = 200_000_000


class Usage(NamedTuple):
    cpu_seconds: float
    megabytes: float


def consume(producer: list[object], consumer: list[object], work: Path) -> Usage:
    """What the second command of a pipeline uses. CPU time, since the first takes its share of the cores."""
    report = work / "usage"
    with subprocess.Popen(list(map(str, producer)), stdout=subprocess.PIPE) as source:
        timed = ["time", "-f", "%U %S %M", "-o", report, *consumer]
        subprocess.run(list(map(str, timed)), stdin=source.stdout, stdout=subprocess.DEVNULL, check=True)
    if source.returncode:
        raise subprocess.CalledProcessError(source.returncode, source.args)
    user, system, kilobytes = map(float, report.read_text().split())
    return Usage(user + system, kilobytes * 1024 / 1e6)


def simulator(genome: Path, reads: Path, coverage: float) -> list[object]:
    script = Path(__file__).with_name("simulate_reads.py")
    return [sys.executable, script, genome, reads, "/dev/stdout", "--coverage", coverage, "--heterozygosity", 0.001]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("runs", nargs="*", metavar="RUN", default=_RUNS, help=f"by default {' '.join(_RUNS)}")
    parser.add_argument("--sequence", type=Path, required=True, help="plain FASTA, as long as the largest genome")
    parser.add_argument("--reads", type=Path, required=True, help="Illumina FASTQ to draw qualities from")
    given = parser.parse_args()
    real, rows, clock = read_letters(given.sequence), [], 0.0
    print(hardware())
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        archive = work / "run.rlz"
        for run in given.runs:
            megabases, coverage, *is_given = run.split(":")
            length = int(float(megabases) * 1e6)
            if length > len(real):
                parser.error(f"{given.sequence} is too short for {run}")
            genome = write_genome(work / "genome.fa", "genome", [real[:length]])
            if not clock:  # A pair takes 644 bytes and has 300 bases.
                sample = simulator(genome, given.reads, _CLOCK_BYTES * 300 / 644 / length)
                clock = consume(sample, ["bgzip", "-@", THREADS], work).cpu_seconds / (_CLOCK_BYTES / 1e9)
            pack = ["rlzarc", "pack", "-f", "-@", THREADS, "-o", archive, *["--reference", genome] * len(is_given), "-"]
            usage = consume(simulator(genome, given.reads, float(coverage)), pack, work)
            facts = json.loads(subprocess.check_output(["rlzarc", "info", "--json", archive]))
            gigabytes = facts["text_bytes"] / 1e9
            rate, bits = usage.cpu_seconds / gigabytes, facts["sequence_bits_per_base"]
            figures = (gigabytes, 1), (rate, 1), (rate / clock, 2), (usage.megabytes, 0), (bits, 3)
            hours = f"{rate * _HUMAN_GIGABYTES / 3600:.1f}"
            rows.append([run, *(f"{value:.{digits}f}" for value, digits in figures), hours])
            print(*rows[-1], file=sys.stderr)
    headings = (
        "Run",
        "GB",
        "CPU s a GB",
        "Times bgzip",
        "Peak MB",
        "Bits a base",
        f"CPU hours for {_HUMAN_GIGABYTES} GB",
    )
    print_table(headings, rows)


if __name__ == "__main__":
    main()
