"""Making an archive."""

import errno
import os
from collections.abc import Iterable, Sequence
from typing import IO, TYPE_CHECKING, NamedTuple

from rlzarc.errors import InputError
from rlzarc.format.member import Member
from rlzarc.io.names import ARCHIVE_SUFFIX, bundle_stem, plain_name
from rlzarc.io.outputs import Output
from rlzarc.io.sources import refuse_url
from rlzarc.jobs.gathering import Inputs
from rlzarc.methods.parser_choice import choose_parser
from rlzarc.read.origins import with_references
from rlzarc.system.progress import Progress
from rlzarc.system.workers import Workers
from rlzarc.write.packer import Entry, Options, Packer
from rlzarc.write.settings import DEFAULT_LEVEL, Settings

if TYPE_CHECKING:
    from distributed import Client

Path = str | os.PathLike[str]
_USUAL_RATIO = 4  # Of a FASTA file to its compressed form.


class Summary(NamedTuple):
    """What a job wrote: the members, and the bytes that they take in the archive."""

    members: Sequence[Member]
    archive_size: int

    @property
    def text_size(self) -> int:
        return sum(member.size for member in self.members)


def plan_inputs(inputs: Path | Iterable[Path], options: Options, recursive: bool, expand: bool) -> Inputs:
    """Finds and names the inputs, and refuses at once what would otherwise fail hours into the work."""
    if not isinstance(inputs, Inputs):
        paths = [os.fspath(inputs)] if isinstance(inputs, (str, os.PathLike)) else [os.fspath(one) for one in inputs]
        inputs = Inputs(paths, recursive=recursive, expand=expand, paired=options.paired, to_fastq=options.to_fastq)
    if [*inputs, options.reference].count("-") > 1:
        raise InputError("stdin can be read only once")
    if not options.embed and not (options.reference and os.path.isfile(options.reference)):
        raise InputError("--no-embed needs a --reference that is a file")
    if path := options.reference:
        refuse_url(path)
        if path != "-" and os.stat(path) and os.path.isdir(path):
            raise IsADirectoryError(errno.EISDIR, "is a folder, and a reference is one file", path)
    return inputs


def stored_size(entries: Iterable[Entry]) -> int | None:
    paths = [str(entry.location) for entry in entries]
    return sum(map(os.path.getsize, paths)) if all(map(os.path.isfile, paths)) else None


def default_output(paths: Sequence[str], is_expanded: bool = False) -> str:
    if len(paths) != 1:
        raise InputError("several files need a name for their archive; give it with -o")
    (path,) = paths
    if path == "-":
        return path
    if not os.path.isdir(path):
        return (bundle_stem if is_expanded else plain_name)(path) + ARCHIVE_SUFFIX
    if not os.path.basename(path.rstrip(os.sep)).strip("."):
        raise InputError(f"{path}: this folder gives no name for its archive; give one with -o")
    return path.rstrip(os.sep) + ARCHIVE_SUFFIX


def open_archive_output(output: Path | IO[bytes], force: bool, inputs: Iterable[str | None]) -> Output:
    target = os.fspath(output) if isinstance(output, (str, os.PathLike)) else output
    opened = Output(target, list(filter(None, inputs)), force=force)
    if opened.isatty():
        raise InputError(f"{opened.name}: an archive is never written to a terminal; redirect it, or use -o")
    return opened


def pack(
    inputs: Path | Iterable[Path],
    output: Path | IO[bytes] | None = None,
    *,
    level: int = DEFAULT_LEVEL,
    threads: int | None = None,
    memory: int | str | None = None,
    reference: Path | None = None,
    embed: bool = True,
    parser: str | None = None,
    look_ahead: int | None = None,
    delta_bits: int | None = None,
    explicit_length: int | None = None,
    paired: bool = False,
    to_fastq: bool = False,
    digests: bool = False,
    recursive: bool = False,
    expand: bool = False,
    force: bool = False,
    progress: bool = False,
    client: "Client | str | None" = None,
) -> Summary:
    """Packs files into a new archive, as `rlzarc pack` does. One input may leave `output` to its own name.

    `recursive` takes the sequence files below each folder, and `expand` those in each tar or zip file.
    `client` is a Dask client or a scheduler's address; `threads` and `memory` then hold for each of its tasks.
    The string "auto" as `reference` picks the most typical input. `parser` and its parameters are as in `factorize`.
    """
    is_auto, parameters = reference == "auto", (look_ahead, delta_bits, explicit_length)
    named = os.fspath(reference) if reference and not is_auto else None
    options = Options(Settings(level, memory), named, embed, paired, to_fastq, digests=digests)
    if parser or parameters != (None, None, None):
        from rlzarc.methods.exact_writer import ExactParser

        options = options._replace(parser=ExactParser(choose_parser(parser, *parameters)))
    found = plan_inputs(inputs, options, recursive, expand)
    entries, paths, has_bundles = found.entries, list(found), bool(found.bundles or found.pipes)
    if has_bundles and (client or is_auto or (options.parser and not named)):
        flag = "--scheduler" if client else "--reference auto" if is_auto else "--parser without --reference"
        raise InputError(f"{paths[-1]}: {flag} needs files of their own; extract the bundle, and use -r")
    output = output or default_output(found.named, has_bundles)
    with (
        open_archive_output(output, force, [*paths, *found.folders, *with_references(filter(None, [named]))]) as target,
        Progress(progress, stored_size(entries)) as bar,
    ):
        options = options._replace(archive_folder=target.folder)
        if is_auto or options.parser:
            from rlzarc.methods.typical_input import settle_reference

            options = options._replace(reference=settle_reference(paths, options, is_auto, threads))
        if client:
            from rlzarc.jobs.cluster import forget_parts, pack_on_cluster

            summary = Summary(*pack_on_cluster(client, entries, options, target, threads or 1, bar.advance))
        else:
            summary = _pack_here(found, options, target, threads, bar)
        if len(entries) == 1 and not has_bundles:
            target.set_attributes(summary.members[0].mode, summary.members[0].modified)
    if client:
        forget_parts(target.name)
    return summary


def _pack_here(inputs: Inputs, options: Options, target: Output, threads: int | None, bar: Progress) -> Summary:
    entries = inputs.entries
    with Workers(threads) as workers:
        packer = Packer(target.write, workers, options)
        if len(entries) > 2 and not options.paired and _estimate_text(entries) > options.settings.window:
            from rlzarc.write.grouping.local import add_grouped

            add_grouped(packer, entries, workers, bar.advance)
        else:
            inputs.add_to(packer, bar.advance)
        packer.finish()
    return Summary(packer.members, packer.size)


def _estimate_text(entries: list[Entry]) -> int:
    """0 unless all are files, which can be read twice."""
    paths = [str(entry.location) for entry in entries]
    if not all(map(os.path.isfile, paths)):
        return 0
    return sum(os.path.getsize(path) * (1 if plain_name(path) == path else _USUAL_RATIO) for path in paths)
