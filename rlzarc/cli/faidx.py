"""`faidx` follows samtools' flags and exit statuses, and has to start fast. So it does without argparse."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from rlzarc.cli import say
from rlzarc.cli.flags import read_flags
from rlzarc.errors import InputError
from rlzarc.io.outputs import Output
from rlzarc.read.lookup import Lookup
from rlzarc.read.opening import open_store
from rlzarc.read.records import Record
from rlzarc.read.store import Store
from rlzarc.samtools.faidx import RegionWriter, index_lines
from rlzarc.samtools.regions import TO_THE_END, RegionError, parse_region

USAGE = """usage: rlzarc {command} [options] ARCHIVE [REGION...]

Fetch regions, as samtools {command} does. With no region, write ARCHIVE.fai, the index of the original text.
A region is NAME, NAME:FROM or NAME:FROM-TO, counted from 1; NAME may be NAME@SAMPLE.

options:
  -o, --output FILE         write here; BGZF if it ends in .gz, .bgz or .bgzf
  -n, --length N            residues on a line (default: as stored; 0 for one line)
  -c, --continue            go on after a region that is not found
  -r, --region-file FILE    take regions from here first, one a line
  -i, --reverse-complement  write the other strand
  --mark-strand TYPE        add to headers: rc (default), no, sign, or custom,FORWARD,REVERSE
  -f, --fastq               write FASTQ, as fqidx does
  --fai-idx FILE            with no region, write the index here
  --write-index             index the output too
  --bed FILE                take regions from a BED file, each on its own strand
  --sample SAMPLE           look only in this sample
  --all-samples             fetch each region from every sample that has the name
  --reference FASTA         where the archive's external reference is
  --memory SIZE             a cap on what is kept decoded, such as 500M
  -@, --gzi-idx, --output-fmt-option  accepted as in samtools, and not needed

examples:
{examples}"""
_EXAMPLES = {
    "faidx": "  rlzarc faidx ecoli.rlz U00096.3:100-200\n  rlzarc faidx --all-samples yeast.rlz chrII:5000-6000",
    "fqidx": "  rlzarc fqidx run.rlz SRR7517498.36439:1-50",
}
_SHORT_FLAGS = {
    "o": "--output",
    "n": "--length",
    "c": "--continue",
    "r": "--region-file",
    "i": "--reverse-complement",
    "f": "--fastq",
    "h": "--help",
    "@": "--threads",
}
_LONG_FLAGS = [
    *("--output=", "--length=", "--continue", "--region-file=", "--reverse-complement", "--mark-strand=", "--fastq"),
    *("--help", "--fai-idx=", "--gzi-idx=", "--threads=", "--output-fmt-option=", "--write-index"),
    *("--bed=", "--sample=", "--all-samples", "--reference="),
]
_LATER_FLAGS = ["--memory="]
_MARKS = {"rc": ("", "/rc"), "no": ("", ""), "sign": ("(+)", "(-)")}
_DEFAULT_WIDTH = 60


def _width(text: str | None) -> int | None:
    if text is None:
        return None
    text = text.strip().removeprefix("+")
    digits = text.removeprefix("-")
    width = int(digits[: len(digits) - len(digits.lstrip("0123456789"))][:18] or 0)
    if width and text.startswith("-"):
        say(f"warning: bad line length {text!r}; using {_DEFAULT_WIDTH}")
        return _DEFAULT_WIDTH
    return width


def _marks(text: str) -> tuple[str, str]:
    if text.startswith("custom,"):
        forward, _, reverse = text.removeprefix("custom,").partition(",")
        return forward, reverse
    if text not in _MARKS:
        raise InputError(f"--mark-strand must be rc, no, sign or custom,FORWARD,REVERSE, not {text!r}")
    return _MARKS[text]


class _Fetcher:
    def __init__(self, lookup: Lookup, flags: dict[str, str], write: Callable[[bytes], object]) -> None:
        self._lookup, self._flags = lookup, flags
        marks = _marks(flags.get("--mark-strand", "rc"))
        self._writer = RegionWriter(write, _width(flags.get("--length")), "--fastq" in flags, marks)

    def _find(self, name: str, with_reads: bool = True) -> tuple[str, list[Record]] | None:
        lookup = self._lookup
        if "--all-samples" not in self._flags:
            record = lookup.get(name) if with_reads else lookup.sequence(name)
            return (name, [record]) if record else None
        by_member: dict[int, Record] = {}
        for record in lookup.store.find(name) if with_reads else lookup.store.find_sequences(name):
            by_member.setdefault(record.member.stored.number, record)
        return (name, list(by_member.values())) if by_member else None

    def _resolve(self, region: str | tuple[str, int, int]) -> tuple[tuple[str, list[Record]], int, int]:
        if isinstance(region, str):
            # Ruling out a read's name takes decoding them all, so the sequences alone are tried first.
            try:
                return parse_region(region, lambda name: self._find(name, with_reads=False))
            except RegionError:
                return parse_region(region, self._find)
        if not (found := self._find(region[0])):
            raise RegionError(f"there is no sequence {region[0]!r}", region[0])
        return found, region[1], region[2]

    def fetch(self, region: str | tuple[str, int, int], reverse: bool) -> bool:
        """A region as typed, or as a name and bounds. Returns whether to go on."""
        title = region if isinstance(region, str) else f"{region[0]}:{region[1] + 1}-{region[2]}"
        reverse ^= "--reverse-complement" in self._flags
        try:
            (name, records), start, end = self._resolve(region)
        except RegionError as error:
            goes_on = "--continue" in self._flags
            self._writer.missing(title, reverse, goes_on)
            cause = f"{title}: {error}" if error.name is None else f"{error}{self._lookup.hint(error.name)}"
            say(f"{'warning: ' * goes_on}{self._lookup.store.name}: {cause}")
            return goes_on
        for record in records:
            label = (
                title.replace(name, f"{name}@{record.member.sample}", 1) if "--all-samples" in self._flags else title
            )
            low, high = min(start, record.length) if start >= 0 else record.length, min(end, record.length)
            if low >= high:
                say(f"warning: zero length sequence: {label}")
            elif high < end < TO_THE_END:
                say(f"warning: truncated sequence: {label}")
            self._writer.region(label, record, low, max(low, high), reverse)
        return True


def _regions(flags: dict[str, str], operands: list[str]) -> Iterator[tuple[str | tuple[str, int, int], bool]]:
    if "--region-file" in flags:
        from rlzarc.io.lists import entries_of

        lines = entries_of(flags["--region-file"])
        if not lines:
            raise InputError(f"{flags['--region-file']}: there are no regions in it")
        yield from ((line, False) for line in lines)
    if "--bed" in flags:
        from rlzarc.io.bed import bed_regions

        yield from bed_regions(flags["--bed"])
    yield from ((region, False) for region in operands)


def main(arguments: list[str], command: str = "faidx") -> int:
    flags, operands = read_flags(arguments, _SHORT_FLAGS, _LONG_FLAGS, _LATER_FLAGS)
    if "--help" in flags or not operands:
        print(USAGE.format(command=command, examples=_EXAMPLES[command]))
        return 0
    if command == "fqidx":
        flags["--fastq"] = ""
    if "--all-samples" in flags and "--sample" in flags:
        raise InputError("--sample and --all-samples exclude each other")
    archive, *regions = operands
    with open_store(archive, flags.get("--reference"), memory=flags.get("--memory")) as store:
        lookup = Lookup(store, flags.get("--sample"))
        if not regions and "--region-file" not in flags and "--bed" not in flags:
            stem = store.name.rpartition("/")[2] if store.source.is_remote else archive
            default = "-" if archive == "-" else f"{stem}.fai"
            with _output(flags.get("--output") or flags.get("--fai-idx", default), store, flags) as output:
                for line in index_lines(lookup):
                    output.write(line)
            return 0
        with _output(flags.get("--output", "-"), store, flags) as output:
            if "--output" not in flags:
                return _fetch_all(lookup, flags, regions, output.write)
            from rlzarc.io.gzip_output import written_as_samtools

            with written_as_samtools(output, "--write-index" in flags) as write:
                return _fetch_all(lookup, flags, regions, write)


def _output(path: str, store: Store, flags: dict[str, str]) -> Output:
    if path == "-":
        return Output(path, [store.name])
    from rlzarc.read.origins import files_behind

    lists = [flags[flag] for flag in ("--region-file", "--bed") if flag in flags]
    return Output(path, [*files_behind(store), *lists], force=True, durable=False)


def _fetch_all(lookup: Lookup, flags: dict[str, str], regions: list[str], write: Callable[[bytes], object]) -> int:
    fetcher = _Fetcher(lookup, flags, write)
    return 0 if all(fetcher.fetch(*region) for region in _regions(flags, regions)) else 1
