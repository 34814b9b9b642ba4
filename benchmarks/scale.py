"""How rlzarc scales, on simulated data grown from real sequence. Needs about 10 GB of temporary space.

python benchmarks/scale.py --sequence chromosome.fa --genomes ecoli/ --reads real.fastq [EXPERIMENT...]
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy

from measuring import THREADS, Cost, hardware, measure, median_cost
from simulate_genomes import (
    BASES,
    BLOCK,
    chromosomes,
    lineage,
    mutate,
    population,
    read_letters,
    write_genome,
    write_record,
)

Lines = Iterator[str]


def pack(archive: Path, inputs: Sequence[Path], *flags: object) -> Cost:
    listing = archive.with_suffix(".list")
    listing.write_text("".join(f"{path}\n" for path in inputs))
    return measure("rlzarc", "pack", "-f", "-@", THREADS, "-o", archive, "-T", listing, *flags)


def check_round_trip(archive: Path, inputs: Sequence[Path]) -> None:
    script = 'rlzarc cat "$0" | cmp - <(cat "$@")'
    subprocess.run(["bash", "-o", "pipefail", "-c", script, archive, *inputs], check=True)


def haplotypes(work: Path, given: argparse.Namespace) -> Lines:
    paths, length = [work / f"haplotype{number}.fa" for number in range(given.haplotypes)], 0
    for number, founder in enumerate(chromosomes(read_letters(given.sequence), given.haplotype_size), 1):
        length += len(founder)
        for path, letters in zip(paths, population(founder, len(paths), number), strict=True):
            with path.open("ab") as stream:
                write_record(stream, f"chr{number}", [letters])
    one, every = work / "one.rlz", work / "every.rlz"
    first, cost = pack(one, paths[:1]), pack(every, paths)
    check_round_trip(every, paths)
    size, others = one.stat().st_size / 1e6, len(paths) - 1
    added, slower = (every.stat().st_size / 1e6 - size) / others, (cost.seconds - first.seconds) / others
    yield f"{len(paths)} haplotypes of {length:,} bases: pack {cost.seconds:.0f} s, {cost.megabytes:,.0f} MB"
    yield f"the first takes {size:.1f} MB and {first.seconds:.1f} s, each further one {added:.2f} MB and {slower:.1f} s"
    for name, samples in ("all", []), ("the last", [paths[-1].name]):
        cost = measure("rlzarc", "cat", "-@", THREADS, every, *samples)
        yield f"cat of {name}: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB"


def long_record(work: Path, given: argparse.Namespace) -> Lines:
    unit = read_letters(given.sequence)[: 4 * BLOCK]
    count = (1 << 32) // len(unit) + 2
    path = write_genome(work / "long.fa", "long", (mutate(unit, 0.0001, number) for number in range(count)))
    archive, length = work / "long.rlz", count * len(unit)
    pack(archive, [path])
    check_round_trip(archive, [path])
    measure("rlzarc", "faidx", "-n", 0, archive, f"long:{length - 99}-{length}", output=work / "end")
    is_right = (work / "end").read_bytes().split()[1] == mutate(unit, 0.0001, count - 1)[-100:].tobytes()
    yield f"a record of {length:,} bases round-trips, and its last 100 fetch {'right' if is_right else 'WRONG'}"


def look_ups(work: Path, given: argparse.Namespace) -> Lines:
    real = read_letters(given.sequence)
    starts = numpy.random.default_rng(0).integers(len(real) - 500, size=1_000_000)
    genes = [b">gene%d simulated\n%s\n" % (number, real[at : at + 400].tobytes()) for number, at in enumerate(starts)]
    (work / "few.fa").write_bytes(b"".join(genes[:100]))
    (work / "many.fa").write_bytes(b"".join(genes))
    viruses = enumerate(lineage(real[:30_000], 20_000, 0.0001))
    members = [write_genome(work / f"virus{number}.fa", f"v{number}", [genome]) for number, genome in viruses]
    calls = {
        "100 records": ([work / "few.fa"], "gene99:1-100"),
        "a million records": ([work / "many.fa"], "gene999999:1-100"),
        "20,000 members": (members, "v19999:1-100"),
        "20,000 members, by sample": (members, "v19999@virus19999:1-100"),
    }
    archives = {name: work / f"{inputs[0].stem}.rlz" for name, (inputs, _) in calls.items()}
    for name, (inputs, _) in list(calls.items())[:3]:
        pack(archives[name], inputs)
    rounds = [[measure("rlzarc", "faidx", archives[name], calls[name][1]) for name in calls] for _ in range(21)]
    seconds = [median_cost(costs).seconds for costs in zip(*rounds, strict=True)]
    for name, taken in list(zip(calls, seconds, strict=True))[1:]:
        size = archives[name].stat().st_size
        yield f"one faidx call, {name} ({size:,} B): {taken / seconds[0]:.2f}x that on 100 records"


def genome_count(work: Path, given: argparse.Namespace) -> Lines:
    genomes = enumerate(lineage(read_letters(min(given.genomes.iterdir())), 300, 0.001))
    paths = [write_genome(work / f"genome{number}.fa", "chr", [genome]) for number, genome in genomes]
    few, many = pack(work / "few.rlz", paths[:30]), pack(work / "many.rlz", paths)
    yield f"300 genomes against 30: {many.seconds / few.seconds:.1f}x the time"
    for cap in ("128M", "256M"):
        capped, size = pack(work / "capped.rlz", paths, "--memory", cap), (work / "capped.rlz").stat().st_size
        growth = size / (work / "many.rlz").stat().st_size
        yield f"with --memory {cap}: {capped.megabytes / 1.048576:.0f}M at its peak, and {growth:.2f}x the size"


def awkward(work: Path, given: argparse.Namespace) -> Lines:
    genomes, choose = sorted(given.genomes.iterdir()), numpy.random.default_rng(0)
    real, count = read_letters(given.sequence), 80
    unit = pack(work / "real.rlz", genomes).seconds / sum(path.stat().st_size for path in genomes)
    lower = numpy.resize(numpy.array([0, 32], numpy.uint8), BLOCK)
    kinds = {
        "satellite (171 bases, 2% diverged)": (mutate(numpy.resize(real[:171], BLOCK), 0.02, n) for n in range(count)),
        "satellite (ATTCC)": [numpy.frombuffer(b"ATTCC" * (BLOCK // 5), numpy.uint8)] * count,
        "homopolymer": [numpy.full(BLOCK, ord("A"), numpy.uint8)] * count,
        "random bases": (choose.choice(BASES, BLOCK) for _ in range(count)),
        "alternating case": (block | lower for block in lineage(real[:BLOCK], count, 0.001)),
    }
    for name, blocks in kinds.items():
        path = write_genome(work / "awkward.fa", "awkward", blocks)
        seconds = pack(work / "awkward.rlz", [path]).seconds
        check_round_trip(work / "awkward.rlz", [path])
        yield f"{name}: {seconds / path.stat().st_size / unit:.1f}x the time a base of the real genomes"


def appends(work: Path, given: argparse.Namespace) -> Lines:
    genomes, grown_archive = sorted(given.genomes.iterdir()), work / "grown.rlz"
    half, whole = len(genomes) // 2, pack(work / "whole.rlz", genomes)
    pack(grown_archive, genomes[:half])
    costs = [measure("rlzarc", "append", "-@", THREADS, grown_archive, genome) for genome in genomes[half:]]
    check_round_trip(grown_archive, genomes)
    growth = grown_archive.stat().st_size / (work / "whole.rlz").stat().st_size
    yield f"{len(costs)} real genomes appended one by one: {growth:.3f}x the size of packing all {len(genomes)} at once"
    yield f"the last append: {costs[-1].seconds / whole.seconds:.2f}x the time of that pack"


def rebase(work: Path, given: argparse.Namespace) -> Lines:
    real = sorted(given.genomes.iterdir())
    moved, fresh = work / "moved.rlz", work / "fresh.rlz"
    founder = read_letters(given.sequence)[: 4 * BLOCK]
    simulated = enumerate(population(founder, 300, 0))
    cohort = [write_genome(work / f"haplotype{number}.fa", "chr", [letters]) for number, letters in simulated]
    patched = write_genome(work / "patched.fa", "chr", [mutate(founder, 0.0001, 0)])
    cases = {
        "1 real genome": (*real[:2], real[2:3]),
        f"{len(real) - 2} real genomes": (*real[:2], real[2:]),
        "299 haplotypes, to a corrected reference": (cohort[0], patched, cohort[1:]),
    }
    for name, (old, new, inputs) in cases.items():
        pack(work / "old.rlz", inputs, "--no-embed", "--reference", old)
        moving = measure("rlzarc", "rebase", "-f", "-@", THREADS, "-o", moved, "--reference", new, work / "old.rlz")
        packing = pack(fresh, inputs, "--no-embed", "--reference", new)
        check_round_trip(moved, inputs)
        time, size = moving.seconds / packing.seconds, moved.stat().st_size / fresh.stat().st_size
        yield f"{name}: {time:.2f}x the time and {size:.2f}x the size of a fresh pack"


def reads(work: Path, given: argparse.Namespace) -> Lines:
    genome, mates, archive = min(given.genomes.iterdir()), [work / "R1.fq", work / "R2.fq"], work / "reads.rlz"

    def simulate(coverage: int) -> None:
        script = Path(__file__).with_name("simulate_reads.py")
        measure(sys.executable, script, genome, given.reads, *mates, "--coverage", coverage)

    def bits() -> float:
        return float(
            json.loads(subprocess.check_output(["rlzarc", "info", "--json", archive]))["sequence_bits_per_base"]
        )

    simulate(30)
    pack(archive, mates, "--reference", genome)
    yield f"30x of 2 x 150 bases, reference given: {bits():.3f} bits a base, the reference included"
    once = pack(archive, mates)
    check_round_trip(archive, mates)
    yield f"without a reference: {bits():.3f} bits a base; {once.seconds:.0f} s, {once.megabytes:.0f} MB"
    simulate(300)
    tenfold = pack(archive, mates)
    yield f"300x: {tenfold.seconds / once.seconds:.1f}x the time, {tenfold.megabytes / once.megabytes:.2f}x the memory"


EXPERIMENTS: dict[str, Callable[[Path, argparse.Namespace], Lines]] = {
    experiment.__name__: experiment
    for experiment in (haplotypes, long_record, look_ups, genome_count, awkward, appends, rebase, reads)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("experiments", nargs="*", metavar="EXPERIMENT", help=f"any of {', '.join(EXPERIMENTS)}")
    parser.add_argument("--sequence", type=Path, required=True, help="plain FASTA with at least 5 million bases")
    parser.add_argument("--genomes", type=Path, required=True, help="a folder of bacterial genomes, as plain FASTA")
    parser.add_argument("--reads", type=Path, required=True, help="Illumina FASTQ to draw qualities from")
    parser.add_argument("--haplotypes", type=int, default=3, help="how many; at least 2")
    parser.add_argument("--haplotype-size", type=int, default=3_000_000_000, help="at most 24 times --sequence")
    given = parser.parse_args()
    print(hardware())
    for name in given.experiments or EXPERIMENTS:
        with tempfile.TemporaryDirectory() as work:
            for line in EXPERIMENTS[name](Path(work), given):
                print(f"{name}: {line}", flush=True)


if __name__ == "__main__":
    main()
