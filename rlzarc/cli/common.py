"""The arguments and the summary line that several commands share."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Iterable, Sequence

from rlzarc.cli import COMMANDS
from rlzarc.errors import InputError, RlzarcWarning
from rlzarc.hints import TYPE_CHECKING, Any, NoReturn
from rlzarc.io.outputs import Output
from rlzarc.io.sources import without_secrets
from rlzarc.read.memory import check_memory
from rlzarc.read.opening import open_store
from rlzarc.read.store import Store

if TYPE_CHECKING:
    from rlzarc.jobs.gathering import Inputs
    from rlzarc.jobs.pack import Summary


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(without_secrets(message))


def new_parser(command: str, *examples: str, description: str | None = None) -> argparse.ArgumentParser:
    summary = COMMANDS.get(command, "")
    return _Parser(
        prog=f"rlzarc {command}".strip(),
        description=description or f"{summary[0].upper()}{summary[1:]}.",
        epilog="examples:\n" + "\n".join(f"  {example}" for example in examples),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # An abbreviation that works today would stand in the way of a later flag.
    )


def parse(parser: argparse.ArgumentParser, arguments: list[str]) -> argparse.Namespace:
    """Flags may follow operands."""
    options = parser.parse_args(arguments) if "--" in arguments else parser.parse_intermixed_args(arguments)
    if getattr(options, "quiet", False):
        warnings.simplefilter("ignore", RlzarcWarning)
    return options


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(text)


def _size(text: str) -> int:
    from rlzarc.write.settings import Settings

    try:
        return Settings(memory=text).memory
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_threads(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-@", "--threads", type=_count, metavar="N", help="threads to use (default: all cores)")


def add_archive(parser: argparse.ArgumentParser, *, samples: bool = False, reference: bool = True) -> None:
    parser.add_argument("archive", metavar="ARCHIVE", help="a file, a URL, or - for stdin")
    if samples:
        parser.add_argument("samples", nargs="*", metavar="SAMPLE", help="only these (default: all)")
    if reference:
        add_external_reference(parser)


def _reading_size(text: str) -> int:
    try:
        return check_memory(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_reading_memory(parser: argparse.ArgumentParser) -> None:
    meaning = "a cap on what is kept decoded, such as 500M (default: half the RAM, up to 1600M)"
    parser.add_argument("--memory", type=_reading_size, metavar="SIZE", help=meaning)


def open_archive(options: argparse.Namespace) -> Store:
    """For a command that has `add_archive` and `add_reading_memory`."""
    return open_store(options.archive, options.reference, memory=options.memory)


def add_external_reference(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--reference", metavar="FASTA", help="where the archive's external reference is")


def add_digests(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--digests", action="store_true", help="store each record's MD5 and refget digest")


def add_force(parser: argparse.ArgumentParser, meaning: str = "overwrite existing files") -> None:
    parser.add_argument("-f", "--force", action="store_true", help=meaning)


def add_output(parser: argparse.ArgumentParser, meaning: str = "the file to write", *, required: bool = True) -> None:
    parser.add_argument("-o", "--output", required=required, metavar="OUT", help=f"{meaning}, or - for stdout")
    add_force(parser)


def add_quiet(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="no progress, summary or warnings")


def add_packing(parser: argparse.ArgumentParser) -> None:
    named = {
        1: (["--fast"], "fastest; -2 to -8 lie between, and -6 is the default"),
        9: (["--best"], "smallest"),
    }
    for level in range(1, 10):
        aliases, meaning = named.get(level, ([], argparse.SUPPRESS))
        parser.add_argument(f"-{level}", *aliases, dest="level", action="store_const", const=level, help=meaning)
    parser.set_defaults(level=6)
    add_threads(parser)
    add_memory(parser)
    add_quiet(parser)


def add_memory(parser: argparse.ArgumentParser) -> None:
    meaning = "a cap on memory, such as 2G (default: half the RAM, up to 8G)"
    parser.add_argument("--memory", type=_size, metavar="SIZE", help=meaning)


def packing(options: argparse.Namespace) -> dict[str, Any]:
    """The flags of `add_packing`, as keywords for a job."""
    return {"level": options.level, "threads": options.threads, "memory": options.memory}


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="plain, gzip, bzip2, xz or zstd; - is stdin")
    parser.add_argument("-T", "--files-from", metavar="LIST", help="take more files from this list, one a line")
    parser.add_argument("-r", "--recursive", action="store_true", help="take the sequence files below each folder")
    parser.add_argument("--expand", action="store_true", help="take the sequence files inside each tar or zip file")
    parser.add_argument("--paired", action="store_true", help="take the files two by two, as mates")
    parser.add_argument("--to-fastq", action="store_true", help="store SAM, BAM or CRAM as FASTQ, dropping alignments")
    parser.add_argument("--rm", action="store_true", help="remove the inputs once verified; a link needs -f")


def input_paths(parser: argparse.ArgumentParser, options: argparse.Namespace) -> list[str]:
    if options.rm and options.to_fastq:
        parser.error("--rm is not allowed with --to-fastq, which does not keep all of its input")
    paths = list(options.files)
    if options.files_from:
        return paths + read_lines(options.files_from)
    if not paths and os.isatty(0):
        parser.error("name the files to pack, or pipe one in")
    return paths or ["-"]


def gather(paths: list[str], options: argparse.Namespace) -> Inputs:
    """What the flags of `add_inputs` make of the paths."""
    from rlzarc.jobs.gathering import Inputs

    flags = {name: getattr(options, name) for name in ("recursive", "expand", "paired", "to_fastq")}
    return Inputs(paths, **flags)


def read_lines(path: str) -> list[str]:
    """A list that a person made, perhaps on Windows."""
    from rlzarc.io.lists import entries_of

    return entries_of(path)


def format_size(size: float) -> str:
    for unit in ("B", "kB", "MB", "GB"):
        if size < 999.95:
            return f"{size:.0f} B" if unit == "B" else f"{size:.1f} {unit}"
        size /= 1000
    return f"{size:.1f} TB"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def report(options: argparse.Namespace, target: str, summary: Summary, seconds: float) -> None:
    if not options.quiet:
        records = sum(member.records for member in summary.members)
        print(
            f"{'stdout' if target == '-' else target}: {counted(len(summary.members), 'sample')}, "
            f"{counted(records, 'record')}, {format_size(summary.text_size)} -> {format_size(summary.archive_size)} "
            f"({summary.text_size / summary.archive_size:.1f}x) in {seconds:.1f} s",
            file=sys.stderr,
        )


def write_lines(lines: Iterable[Sequence[object]]) -> None:
    """Tab-separated, with names in the bytes they came in."""
    output = Output("-")
    for line in lines:
        output.write(os.fsencode("\t".join(map(str, line)) + "\n"))
