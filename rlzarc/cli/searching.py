"""The arguments that count and locate share."""

import argparse

from rlzarc.cli import common
from rlzarc.errors import InputError


def add_search(parser: argparse.ArgumentParser) -> None:
    common.add_archive(parser)
    common.add_reading_memory(parser)
    parser.add_argument("patterns", nargs="*", metavar="PATTERN", help="bases and IUPAC codes, in either case")
    parser.add_argument("-f", "--pattern-file", metavar="FILE", help="more patterns, as FASTA or one a line")
    parser.add_argument("--sample", action="append", metavar="SAMPLE", help="only in this one; may be repeated")
    parser.add_argument("--literal", action="store_true", help="for proteins: no IUPAC codes, and one strand")


def named_patterns(parser: argparse.ArgumentParser, options: argparse.Namespace) -> tuple[list[str], list[str]]:
    """Their names and their letters. One that is not from FASTA is its own name."""
    if not options.patterns and not options.pattern_file:
        parser.error("give a pattern, or a file of them with -f")
    if options.pattern_file == options.archive == "-":
        parser.error("stdin can be read only once")
    named = [(pattern, pattern) for pattern in options.patterns]
    if options.pattern_file:
        named += _read_patterns(options.pattern_file)
    return [name for name, _ in named], [pattern for _, pattern in named]


def _read_patterns(path: str) -> list[tuple[str, str]]:
    lines = common.read_lines(path)
    if not lines:
        raise InputError(f"{path}: there are no patterns in it")
    if not lines[0].startswith(">"):
        return [(line, line) for line in lines]
    records: list[tuple[str, list[str]]] = []
    for line in lines:
        if line.startswith(">"):
            records.append(("".join(line[1:].split()[:1]), []))
        else:
            records[-1][1].extend(line.split())
    for name, pieces in records:
        if not pieces:
            raise InputError(f"{path}: the pattern {name!r} is empty")
    return [(name, "".join(pieces)) for name, pieces in records]
