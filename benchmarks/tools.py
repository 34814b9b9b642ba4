"""How each tool packs a data set and restores it."""

import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from measuring import THREADS

Command = Sequence[object]


class DataSet(NamedTuple):
    files: list[Path]
    reference: Path | None
    joined: Path  # For the tools that take one stream.
    is_reads: bool

    @classmethod
    def of(cls, folder: Path, work: Path) -> "DataSet":
        paths = sorted(path.absolute() for path in folder.iterdir() if path.is_file())
        reads = [path for path in paths if path.suffix in (".fq", ".fastq")]
        with (work / "joined").open("wb") as joined:
            for path in reads or paths:
                with path.open("rb") as stream:
                    shutil.copyfileobj(stream, joined)
        reference = next((path for path in paths if reads and path not in reads), None)
        return cls(reads or paths, reference, work / "joined", bool(reads))

    @property
    def size(self) -> int:
        return self.joined.stat().st_size


class Job(NamedTuple):
    archive: Path
    pack: Command
    unpack: Command
    packs_to_stdout: bool = False
    restored: Sequence[Path] = ()  # The files that unpacking writes, if not stdout.
    last_sample: Command = ()


class Tool(NamedTuple):
    name: str
    program: str
    plan: Callable[[DataSet, Path], list[Job]]  # Several, if it cannot take all the files at once.


def _rlzarc(level: int, threads: int, data: DataSet, work: Path) -> list[Job]:
    archive, flags = work / "archive.rlz", ["--reference", data.reference] if data.reference else []
    pack = ["rlzarc", "pack", f"-{level}", "-@", threads, "-o", archive, *flags, *data.files]
    unpack = ["rlzarc", "cat", "-@", threads, archive]
    has_samples = len(data.files) > 1 and not data.is_reads
    return [Job(archive, pack, unpack, last_sample=[*unpack, data.files[-1].name] if has_samples else ())]


def _stream(packing: str, unpacking: str, data: DataSet, work: Path) -> list[Job]:
    archive = work / "archive.gz"
    pack, unpack = [*packing.split(), "-c", data.joined], [*unpacking.split(), "-dc", archive]
    return [Job(archive, pack, unpack, packs_to_stdout=True)]


def _mbgc(flags: str, data: DataSet, work: Path) -> list[Job]:
    archive, listing = work / "archive", work / "list"
    listing.write_text("".join(f"{path}\n" for path in data.files))
    inputs = [listing] if len(data.files) > 1 else ["-i", data.files[0]]
    pack = ["mbgc", "c", "-t", THREADS, *flags.split(), *inputs, archive]
    return [Job(archive, pack, ["mbgc", "d", "-t", THREADS, archive, "-"])]


def _agc(flags: str, data: DataSet, work: Path) -> list[Job]:
    archive = work / "archive"
    pack = ["agc", "create", *flags.split(), "-t", THREADS, "-o", archive, *data.files]
    last = ["agc", "getset", "-t", THREADS, archive, data.files[-1].stem]
    return [Job(archive, pack, ["agc", "getcol", "-t", THREADS, archive], last_sample=last)]


def _naf(data: DataSet, work: Path) -> list[Job]:
    archive = work / "archive"
    pack = ["ennaf", "-19", "--long", 31, "--temp-dir", work, "-o", archive, data.joined]
    return [Job(archive, pack, ["unnaf", archive])]


def _spring(data: DataSet, work: Path) -> list[Job]:
    jobs = []
    for first in range(0, len(data.files), 2):
        archive, mates = work / f"archive{first}", data.files[first : first + 2]
        restored = [work / mate.name for mate in mates]
        with mates[0].open("rb") as stream:
            is_long = any(len(line) > 500 for line in stream.readlines(1 << 20))
        pack = ["spring", "-c", "-t", THREADS, *["-l"] * is_long, "-i", *mates, "-o", archive]
        unpack = ["spring", "-d", "-t", THREADS, "-i", archive, "-o", *restored]
        jobs.append(Job(archive, pack, unpack, restored=restored))
    return jobs


def tools_for(data: DataSet) -> list[Tool]:
    general = [
        Tool("rlzarc", "rlzarc", partial(_rlzarc, 6, THREADS)),
        Tool("rlzarc -1", "rlzarc", partial(_rlzarc, 1, THREADS)),
        Tool("rlzarc -9", "rlzarc", partial(_rlzarc, 9, THREADS)),
        Tool("rlzarc -@1", "rlzarc", partial(_rlzarc, 6, 1)),
        Tool("bgzip", "bgzip", partial(_stream, f"bgzip -@{THREADS}", f"bgzip -@{THREADS}")),
        Tool("bgzip -l2", "bgzip", partial(_stream, f"bgzip -l2 -@{THREADS}", f"bgzip -@{THREADS}")),
        Tool("zstd", "zstd", partial(_stream, f"zstd -3 --long=31 -T{THREADS}", "zstd --long=31")),
        Tool("xz", "xz", partial(_stream, f"xz -6 -T{THREADS}", f"xz -T{THREADS}")),
        Tool("NAF", "ennaf", _naf),
    ]
    if data.is_reads:
        return [*general, Tool("SPRING", "spring", _spring)]
    # AGC takes a file for each sample.
    agc = [Tool("AGC", "agc", partial(_agc, "")), Tool("AGC -a", "agc", partial(_agc, "-a"))]
    return [
        *general,
        Tool("MBGC", "mbgc", partial(_mbgc, "-m 1")),
        Tool("MBGC -m3", "mbgc", partial(_mbgc, "-m 3")),
        *(agc if len(data.files) > 1 else []),
    ]
