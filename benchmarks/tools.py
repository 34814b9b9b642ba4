"""How each tool packs a data set and restores it."""

import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from measuring import THREADS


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


class Job(NamedTuple):
    archive: Path
    pack: Sequence[object]
    unpack: Sequence[object]
    packs_to_stdout: bool = False
    restored: Sequence[Path] = ()  # The files that unpacking writes, if not stdout.


class Tool(NamedTuple):
    name: str
    program: str
    plan: Callable[[DataSet, Path], Job]


def _rlzarc(level: int, threads: int, data: DataSet, work: Path) -> Job:
    archive, flags = work / "archive.rlz", ["--reference", data.reference] if data.reference else []
    pack = ["rlzarc", "pack", f"-{level}", "-@", threads, "-o", archive, *flags, *data.files]
    return Job(archive, pack, ["rlzarc", "cat", "-@", threads, archive])


def _stream(packing: str, unpacking: str, data: DataSet, work: Path) -> Job:
    archive = work / "archive.gz"
    return Job(
        archive, [*packing.split(), "-c", data.joined], [*unpacking.split(), "-dc", archive], packs_to_stdout=True
    )


def _mbgc(mode: int, data: DataSet, work: Path) -> Job:
    archive, listing = work / "archive", work / "list"
    listing.write_text("".join(f"{path}\n" for path in data.files))
    inputs = [listing] if len(data.files) > 1 else ["-i", data.files[0]]
    return Job(
        archive, ["mbgc", "c", "-t", THREADS, "-m", mode, *inputs, archive], ["mbgc", "d", "-t", THREADS, archive, "-"]
    )


def _agc(data: DataSet, work: Path) -> Job:
    archive = work / "archive"
    pack = ["agc", "create", "-a", "-t", THREADS, "-o", archive, *data.files]
    return Job(archive, pack, ["agc", "getcol", "-t", THREADS, archive])


def _naf(data: DataSet, work: Path) -> Job:
    archive = work / "archive"
    return Job(
        archive, ["ennaf", "-19", "--long", 31, "--temp-dir", work, "-o", archive, data.joined], ["unnaf", archive]
    )


def _spring(data: DataSet, work: Path) -> Job:
    archive, restored = work / "archive", [work / f"mate{number}" for number in range(len(data.files))]
    with data.files[0].open("rb") as stream:
        is_long = any(len(line) > 500 for line in stream.readlines(1 << 20))
    pack = ["spring", "-c", "-t", THREADS, *["-l"] * is_long, "-i", *data.files, "-o", archive]
    return Job(archive, pack, ["spring", "-d", "-t", THREADS, "-i", archive, "-o", *restored], restored=restored)


def tools_for(data: DataSet) -> list[Tool]:
    general = [
        Tool("rlzarc", "rlzarc", partial(_rlzarc, 6, THREADS)),
        Tool("rlzarc -1", "rlzarc", partial(_rlzarc, 1, THREADS)),
        Tool("rlzarc -9", "rlzarc", partial(_rlzarc, 9, THREADS)),
        Tool("rlzarc -@1", "rlzarc", partial(_rlzarc, 6, 1)),
        Tool("bgzip", "bgzip", partial(_stream, f"bgzip -@{THREADS}", f"bgzip -@{THREADS}")),
        Tool("zstd", "zstd", partial(_stream, f"zstd -3 --long=31 -T{THREADS}", "zstd --long=31")),
        Tool("xz", "xz", partial(_stream, f"xz -6 -T{THREADS}", f"xz -T{THREADS}")),
        Tool("NAF", "ennaf", _naf),
    ]
    if data.is_reads:
        return [*general, Tool("SPRING", "spring", _spring)]
    return [
        *general,
        Tool("MBGC", "mbgc", partial(_mbgc, 1)),
        Tool("MBGC -m3", "mbgc", partial(_mbgc, 3)),
        Tool("AGC", "agc", _agc),
    ]
