"""Without a command, rlzarc takes gzip's flags and acts on each file by itself."""

import errno
import os
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import AbstractContextManager

from rlzarc.cli import COMMANDS, common, describe, say
from rlzarc.errors import InputError, RlzarcError
from rlzarc.format.constants import SIGNATURE
from rlzarc.io.leftovers import is_unfinished
from rlzarc.io.locations import open_source
from rlzarc.io.names import ARCHIVE_SUFFIX
from rlzarc.io.outputs import Claims, Output
from rlzarc.io.sources import Source
from rlzarc.read.opening import open_store, store_of
from rlzarc.read.origins import files_behind
from rlzarc.read.store import Store, warn
from rlzarc.read.text import joined_text
from rlzarc.version import __version__

_STEP = 1 << 20
_DESCRIPTION = """A lossless archiver for FASTA and FASTQ, with random access.

commands (each has its own --help):
{commands}

Without a command it works as gzip does: FILE becomes FILE.rlz, and with -d the other way round."""


def _parser() -> ArgumentParser:
    commands = "\n".join(f"  {name:<10} {summary}" for name, summary in COMMANDS.items())
    parser = common.new_parser(
        "",
        "rlzarc pack -o ecoli.rlz *.fna.gz",
        "rlzarc faidx ecoli.rlz U00096.3:100-200",
        "rlzarc -k genome.fa && rlzarc -dc genome.fa.rlz | head",
        "tar -I rlzarc -cf project.tar.rlz project",
        description=_DESCRIPTION.format(commands=commands),
    )
    parser.usage = "rlzarc COMMAND ...\n       rlzarc [-cdfklqrtv] [-1..-9] [FILE...]"
    parser.add_argument("files", nargs="*", metavar="FILE", help="(default: stdin to stdout)")
    parser.add_argument(
        "-c", "--stdout", "--to-stdout", action="store_true", help="write to stdout, and keep the input"
    )
    parser.add_argument("-d", "--decompress", "--uncompress", action="store_true", help="restore each FILE.rlz")
    common.add_force(parser, "overwrite existing files, and remove links")
    parser.add_argument("-k", "--keep", action="store_true", help="keep the input (default: remove it once verified)")
    parser.add_argument("-l", "--list", action="store_true", help="show sizes and ratios")
    parser.add_argument("-n", "--no-name", action="store_true", help="accepted for gzip's sake")
    parser.add_argument("-r", "--recursive", action="store_true", help="go into folders")
    parser.add_argument("-t", "--test", action="store_true", help="check every byte")
    parser.add_argument("-v", "--verbose", action="store_true", help="report on each file")
    parser.add_argument("-V", "--version", action="version", version=f"rlzarc {__version__}")
    common.add_packing(parser)
    return parser


def _compress(path: str, options: Namespace, claims: Claims) -> None:
    from rlzarc.jobs.pack import default_output, pack
    from rlzarc.jobs.removal import check_removable, check_replaceable, remove_packed

    output = "-" if options.stdout else default_output([path])
    removes = output != "-" and not options.keep
    if output != "-" and path.endswith(ARCHIVE_SUFFIX) and not options.force:
        warn(f"{path}: already has the suffix {ARCHIVE_SUFFIX}; unchanged")
        return
    claims.refuse(output)
    if removes:
        check_removable([path], output, force=options.force)
        check_replaceable(output, [os.path.basename(output).removesuffix(ARCHIVE_SUFFIX)])
    started = time.monotonic()
    summary = pack(path, output, force=options.force, progress=not options.quiet, **common.packing(options))
    claims.add_output(output)
    if removes:
        remove_packed([(path, summary.members[0])], output, options.threads, memory=options.memory)
    if options.verbose:
        common.report(options, output, summary, time.monotonic() - started)


def _decompress(path: str, options: Namespace, claims: Claims) -> None:
    target = "-" if options.stdout or path == "-" else path.removesuffix(ARCHIVE_SUFFIX)
    if target == "-":
        claims.refuse(target)
    elif target == path or not os.path.basename(target):
        os.stat(path)
        raise InputError(f"{path}: does not end in {ARCHIVE_SUFFIX}; use -c, or `rlzarc unpack`")
    opened: AbstractContextManager[Store]
    if target == "-" or options.keep:
        source = open_source(path)  # Only once, since it may be a pipe.
        if target == "-" and options.force and _pass_through(source):
            return
        opened = store_of(source, memory=options.memory)
    else:
        from rlzarc.jobs.removal import check_removable, removed_once_restored

        check_removable([path], target, force=options.force)
        opened = removed_once_restored(path, target, options.memory)
    with opened as store:
        claims.refuse(target)
        members, inputs = store.members, [] if target == "-" else files_behind(store)
        with Output(target, inputs, force=options.force, durable=not options.keep) as output:
            if len(members) == 1:
                output.set_attributes(members[0].mode, members[0].modified)
            for step in joined_text(store, members, options.threads):
                output.write(step)
        claims.add_output(target)
    if options.verbose:
        say(f"{path}: {common.format_size(sum(member.size for member in members))} written to {output.name}")


def _pass_through(source: Source) -> bool:
    """As `zcat -f`, copies a file that is no archive."""
    if source.read(0, len(SIGNATURE))[1:] == SIGNATURE[1:] or source.name.endswith(ARCHIVE_SUFFIX):
        return False
    with Output("-") as output:
        for offset in range(0, source.size, _STEP):
            output.write(source.read(offset, _STEP))
    return True


def _test(path: str, options: Namespace, _: Claims) -> None:
    from rlzarc.cli.verify import check

    news = check(path, None, options.threads, options.memory, progress=not options.quiet)
    if options.verbose:
        say(news)


def _list(path: str, options: Namespace, _: Claims) -> None:
    with open_store(path) as store:
        size, text = store.source.size, sum(member.size for member in store.members)
    name = "stdout" if path == "-" else store.name.removesuffix(ARCHIVE_SUFFIX)
    common.write_lines([[f"{size:>19} {text:>19} {1 - size / text if text else 0:>6.1%} {name}"]])


def _walk(paths: list[str], options: Namespace, wants_archives: bool) -> Iterator[str | OSError]:
    """The files to act on, and the error for each folder that cannot be listed."""
    for path in paths:
        if path == "-" or not os.path.isdir(path):
            yield path
            continue
        if not options.recursive:
            advice = "" if wants_archives else ", or `rlzarc pack -r` for one archive of them all"
            yield IsADirectoryError(errno.EISDIR, f"is a folder; use -r for each file in it{advice}", path)
            continue
        try:
            entries = sorted(os.scandir(path), key=lambda entry: entry.name)
        except OSError as error:
            yield error
            continue
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                yield from _walk([entry.path], options, wants_archives)
            elif entry.name.endswith(ARCHIVE_SUFFIX) != wants_archives or is_unfinished(entry.name):
                continue
            elif entry.is_symlink() and not (options.force or options.stdout or options.test or options.list):
                warn(f"{entry.path}: is a symbolic link; unchanged")
            elif os.path.isfile(entry.path):
                yield entry.path


def main(arguments: list[str]) -> int:
    parser = _parser()
    options = common.parse(parser, arguments)
    act = _list if options.list else _test if options.test else _decompress if options.decompress else _compress
    if not options.files and (os.isatty(0) and (act is not _compress or os.isatty(1))):
        parser.print_help(sys.stderr)
        return 2
    if (
        act is _compress
        and options.files
        and options.files[0] == arguments[0] != "-"
        and not os.path.lexists(arguments[0])
    ):
        from rlzarc.system.suggestions import suggest

        # The other words may be files that a mistyped command was only meant to read.
        raise InputError(f"{arguments[0]}: no such file or command{suggest(arguments[0], COMMANDS)}")
    if options.files and (word := options.files[0]) in COMMANDS and not os.path.lexists(word):
        raise InputError(f"{word}: no such file; a command must come first, before its flags")
    if act is _list and not options.quiet:
        common.write_lines([[f"{'compressed':>19} {'uncompressed':>19}  ratio uncompressed_name"]])
    paths = list(_walk(options.files or ["-"], options, act is not _compress))
    status, claims = 0, Claims(path for path in paths if isinstance(path, str))
    for path in paths:
        try:
            if isinstance(path, OSError):
                raise path
            act(path, options, claims)
        except BrokenPipeError:
            raise
        except (RlzarcError, OSError) as error:
            say(describe(error))
            status = 1
    return status
