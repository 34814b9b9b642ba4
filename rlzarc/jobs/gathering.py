"""From what the user named, which may be folders and bundles, to the entries that are packed."""

import errno
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import groupby
from typing import NamedTuple

from rlzarc.errors import InputError, RlzarcWarning
from rlzarc.format.member import Member
from rlzarc.io import alignments
from rlzarc.io.bundle_readers import BundledReader, ListedBundle
from rlzarc.io.bundles import front_of, is_bundle, walk_file, walk_stream
from rlzarc.io.folders import files_below
from rlzarc.io.formats import FRONT_SIZE, is_sequence, what_it_is
from rlzarc.io.inputs import Input, Readable
from rlzarc.io.names import absolute, bundle_stem, name_in_turn, name_inputs, plain_name
from rlzarc.io.pipes import open_pipes
from rlzarc.io.sources import refuse_url
from rlzarc.read.store import warn
from rlzarc.write.packer import Entry, Packer
from rlzarc.write.reads.runs import paired_stretches

_MOST_NAMED = 20  # In one line.


class _Found(NamedTuple):
    location: str | Readable
    path: str  # That it is named after.
    attributes: tuple[int, int] | None = None


def _settle(place: str, count: int, skipped: list[str]) -> None:
    for start in range(0, len(skipped), _MOST_NAMED):
        warn(f"{place}: left out what is not a sequence file: {', '.join(skipped[start : start + _MOST_NAMED])}")
    if not count:
        raise InputError(f"{place}: there are no FASTA or FASTQ files in it")


class Inputs:
    """Iterates over the files that will be read. `entries` has the samples of all but the bundles that are pipes."""

    def __init__(
        self, named: Iterable[str], *, recursive: bool, expand: bool, paired: bool, to_fastq: bool = False
    ) -> None:
        self.named, self._expand, self._paired, self._to_fastq = list(named), expand, paired, to_fastq
        self.bundles: list[ListedBundle] = []
        self.folders: set[str] = set()  # From each that was named down to its files, which they may keep private.
        if not self.named:
            raise InputError("there are no files to pack")
        found: list[_Found] = []
        for path in self.named:
            refuse_url(path)
            if path != "-" and os.stat(path) and os.path.isdir(path):
                if not recursive:
                    raise IsADirectoryError(errno.EISDIR, "is a folder; use -r for the sequence files in it", path)
                found += self._in_folder(path)
            elif expand and path != "-" and os.path.isfile(path) and is_bundle(_front(path)):
                found += self._in_bundle(path, may_be_empty=False)
            else:
                found.append(self._file(path))
        if paired:
            paired_stretches([plain_name(one.path) for one in found])
        self.entries = [
            Entry(one.location, *names, verbatim=bool(one.attributes), attributes=one.attributes)
            for one, names in zip(found, name_inputs([one.path for one in found]), strict=True)
        ]
        self.files = [one.location for one in found if isinstance(one.location, str)]
        # Only reading one of these shows whether it is a bundle.
        self.pipes = {
            path for path in self.files if expand and not paired and (path == "-" or not os.path.isfile(path))
        }

    def __iter__(self) -> Iterator[str]:
        return iter([*self.files, *(bundle.path for bundle in self.bundles)])

    def stored_whole(self, members: Sequence[Member]) -> list[tuple[str, Member]]:
        """The files that are each one member, with that member. Bundles are not among them, and a warning says so."""
        for bundle in self.bundles:
            warn(f"{bundle.path}: kept, because only the sequence files in it were stored")
        pairs = zip(self.entries, members, strict=True)
        return [(entry.location, member) for entry, member in pairs if isinstance(entry.location, str)]

    def _file(self, path: str) -> _Found:
        return _Found(path, alignments.SUFFIX.sub(".fastq", path) if self._to_fastq else path)

    def _in_folder(self, folder: str) -> list[_Found]:
        from pathlib import Path  # Slow to import, and most packs have no need of it.

        found, skipped = list[_Found](), []
        for path, oddity in files_below(folder):
            front, before = b"", len(found)
            if not oddity:
                with warnings.catch_warnings(action="ignore", category=RlzarcWarning), Input(path) as source:
                    readable = front_of(source)
                front, oddity = readable or b"", f"damaged {source.compression} data" if readable is None else None
            aligned = alignments.alignment_format(front, expected=bool(alignments.SUFFIX.search(path)))
            if not oddity and (self._to_fastq if aligned else is_sequence(path, front)):
                found.append(self._file(path))
            elif self._expand and is_bundle(front, path):
                found += self._in_bundle(path, may_be_empty=True)
            else:
                cause = oddity or aligned or what_it_is(front)
                flag = ", which takes --to-fastq" if aligned else ", which takes --expand" * is_bundle(front, path)
                skipped.append(f"{os.path.relpath(path, folder)} ({cause}{flag})")
            if len(found) > before:
                self.folders.update(str(Path(folder, above)) for above in Path(path).relative_to(folder).parents)
        _settle(folder, len(found), skipped)
        return found

    def _in_bundle(self, path: str, may_be_empty: bool) -> list[_Found]:
        """Names depend on each other, so the whole bundle is listed before any of it is packed."""
        bundle, stem, found, skipped = ListedBundle(path), bundle_stem(absolute(path)), [], []
        for number, file in enumerate(walk_file(path)):
            if file.text:
                reader = BundledReader(bundle, number, file.words)
                found.append(_Found(reader, os.path.join(stem, *file.words), file.attributes))
            else:
                skipped.append(f"{'/'.join(file.words)} ({file.cause})")
        _settle(path, len(found) + may_be_empty, skipped)
        self.bundles.append(bundle)
        return sorted(found, key=lambda one: one.path) if self._paired else found

    def add_to(self, packer: Packer, progress: Callable[[int], object], taken: Iterable[str] = ()) -> None:
        """`taken` has the names in the archive so far."""
        names = {*taken, *(name for entry in self.entries for name in (entry.name, entry.sample))}
        with ExitStack() as stack:
            for bundle in self.bundles:
                stack.callback(bundle.close)
            pipes = stack.enter_context(open_pipes(path for path in self.files if path in self.pipes))
            for are_pipes, group in groupby(self.entries, lambda entry: entry.location in self.pipes):
                if not are_pipes:
                    packer.add(list(group), progress)
                    continue
                waiting: list[Entry] = []  # They go in together, since they may be mates.
                for entry in group:
                    source = stack.enter_context(Input(pipes.get(str(entry.location), entry.location), progress))
                    if is_bundle(source.peek(FRONT_SIZE)):
                        packer.add(waiting)
                        _add_piped_bundle(packer, source, names)
                        waiting = []
                    else:
                        waiting.append(entry._replace(location=source))
                packer.add(waiting)


def _front(path: str) -> bytes:
    with warnings.catch_warnings(action="ignore", category=RlzarcWarning), Input(path) as source:
        return source.peek(FRONT_SIZE)


def _add_piped_bundle(packer: Packer, source: Input, taken: set[str]) -> None:
    count, skipped = 0, []
    with closing(walk_stream(source)) as files:
        for file in files:
            if file.text:
                packer.add([Entry(file.text, *name_in_turn(file.words, taken), True, file.attributes)])
                count += 1
            else:
                skipped.append(f"{'/'.join(file.words)} ({file.cause})")
    _settle(source.name, count, skipped)
