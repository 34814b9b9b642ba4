"""Walking through the files of a bundle: a tar or zip file, with any that it holds in turn. Nothing is extracted."""

import io
import lzma
import os
import re
import stat
import sys
import time
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, NamedTuple

from rlzarc.errors import InputError, RlzarcError
from rlzarc.io.expansion import Expansion
from rlzarc.io.formats import FRONT_SIZE, TAR, ZIP, binary_format, is_named_as_sequence, is_sequence, what_it_is
from rlzarc.io.inputs import Input, NamedReader, Readable
from rlzarc.io.names import plain_name
from rlzarc.io.tar import TarEntry, TarReader

_STEP = 1 << 20
_LARGEST_HELD_ZIP = 1 << 28
_LONGEST_WORD = 200
_LATEST_SECOND = (1 << 63) // 10**9
# zipfile passes on what a seek to an impossible offset raises, and that differs between a file and memory.
_SEEK_FAILURES = OSError, OverflowError, ValueError
_ZIP_FAILURES = zlib.error, lzma.LZMAError, EOFError, RuntimeError, *_SEEK_FAILURES


class Bundled(NamedTuple):
    """A file in a bundle. Sequence has a `text`, which can be read until the walk goes on; the rest have a `cause`."""

    words: tuple[str, ...]  # Of its path in the bundle, each a plain file name.
    attributes: tuple[int, int]
    text: Readable | None
    cause: str = ""


Walk = Generator[Bundled, None, None]


def is_bundle(front: bytes, found_as: str | None = None) -> bool:
    """Many documents and programs are zip files inside, so one that was merely found must also be named as one."""
    found = binary_format(front)
    return found is TAR or (found is ZIP and (found_as is None or plain_name(found_as).lower().endswith(".zip")))


def _words(path: str) -> tuple[str, ...]:
    """Whatever a path says, only plain names are left of it."""
    words = (re.sub(r"[\0-\x1f]", "_", word) for word in re.split(r"[/\\]", path) if word.strip("."))
    return tuple(os.fsdecode(os.fsencode(word)[-_LONGEST_WORD:]) for word in words) or ("unnamed",)


def _attributes(mode: int, seconds: float) -> tuple[int, int]:
    return stat.S_IFREG | (mode & 0o777 or 0o644), min(max(0, int(seconds)), _LATEST_SECOND) * 10**9


def walk_file(path: str) -> Walk:
    with open(path, "rb") as file:
        size = os.fstat(file.fileno()).st_size
        source, walker = Input(file), _Walker(path, Expansion(path, lambda: size))
        front = source.peek(FRONT_SIZE)
        if source.compression:
            yield from walker.bundle(source, (), 0)
            return
        file.seek(0)
        if binary_format(front) is ZIP:
            yield from walker.zip(file, (), 0)
        else:
            yield from walker.tar(file.read, lambda count: file.seek(min(count, size), os.SEEK_CUR) <= size, (), 0)


def walk_stream(source: Input) -> Walk:
    """Of a bundle that can be read only once."""
    return _Walker(source.name, Expansion(source.name, lambda: source.stored_size)).bundle(source, (), 0)


class _Walker:
    def __init__(self, name: str, expansion: Expansion) -> None:
        self._name, self._expansion = name, expansion

    def _shown(self, words: tuple[str, ...]) -> str:
        return "/".join([self._name, *words])

    def _read(self, source: Input, size: int) -> bytes:
        self._expansion.add_text(text := source.read(size))
        return text

    def _skip(self, source: Input, size: int) -> bool:
        while size and (text := self._read(source, min(size, _STEP))):
            size -= len(text)
        return not size

    def bundle(self, source: Input, words: tuple[str, ...], depth: int) -> Walk:
        self._expansion.enter(depth)
        if binary_format(source.peek(FRONT_SIZE)) is TAR:
            yield from self.tar(partial(self._read, source), partial(self._skip, source), words, depth)
            self._skip(source, sys.maxsize)  # A compressed stream has its checksum at the end.
            return
        held = io.BytesIO()  # The directory of a zip file is at its end.
        while text := self._read(source, _STEP):
            held.write(text)
            if held.tell() > _LARGEST_HELD_ZIP:
                raise InputError(f"{source.name}: a zip file of this size can be expanded only as a file of its own")
        yield from self.zip(held, words, depth)

    def tar(
        self, read: Callable[[int], bytes], skip: Callable[[int], bool], words: tuple[str, ...], depth: int
    ) -> Walk:
        reader, name = TarReader(read, skip), self._shown(words)

        def read_whole(entry: TarEntry, size: int) -> bytes:
            data = entry.read(size)
            if reader.fault:
                raise InputError(f"{name}: the tar file {reader.fault}")
            return data

        for part in reader.parts():
            if isinstance(part, TarEntry) and not part.is_folder:
                inner, attributes = words + _words(os.fsdecode(part.path)), _attributes(part.mode, part.seconds)
                yield from self._file(inner, attributes, part.oddity or partial(read_whole, part), depth)
        if reader.fault and not reader.is_closed:
            raise InputError(f"{name}: the tar file {reader.fault}")
        if reader.fault:
            yield Bundled((*words, "(end)"), (0, 0), None, "other bytes after the end of the tar file")
        elif not reader.is_closed:
            yield Bundled((*words, "(end)"), (0, 0), None, "no end marker, so the tar file may be truncated")

    def zip(self, file: IO[bytes], words: tuple[str, ...], depth: int) -> Walk:
        import zipfile  # Slow to import, and most packs have no need of it.

        with _zip_failures(self._shown(words)):
            opened = zipfile.ZipFile(file)
        self._expansion.expect(sum(entry.file_size for entry in opened.infolist()))
        for entry in opened.infolist():
            if entry.filename.endswith(("/", "\\")):
                continue
            inner, mode = words + _words(entry.filename), entry.external_attr >> 16
            attributes = _attributes(mode, time.mktime((*entry.date_time, 0, 0, -1)))
            if stat.S_ISLNK(mode):
                yield from self._file(inner, attributes, "a link", depth)
                continue
            if entry.flag_bits & 1:
                raise InputError(f"{self._shown(inner)}: is encrypted; unzip it, and use -r")
            with _zip_failures(self._shown(inner)):
                stream = opened.open(entry)
            with stream:
                yield from self._file(inner, attributes, partial(_read_zipped, self._shown(inner), stream), depth)

    def _file(
        self, words: tuple[str, ...], attributes: tuple[int, int], read: Callable[[int], bytes] | str, depth: int
    ) -> Walk:
        """`read` is a description, if the entry has nothing to read."""
        self._expansion.add_file()
        if isinstance(read, str):
            yield Bundled(words, attributes, None, read)
            return
        name = self._shown(words)
        source = Input(NamedReader(name, read))
        front = front_of(source)
        if front is None:
            yield Bundled(words, attributes, None, f"damaged {source.compression} data")
        elif is_bundle(front, name):
            yield from self.bundle(source, words, depth + 1)
        elif is_sequence(name, front):
            yield Bundled(words, attributes, NamedReader(name, partial(self._read, source)))
        else:
            self._expansion.add_text(source.peek(source.size))
            yield Bundled(words, attributes, None, what_it_is(front))


def front_of(source: Input) -> bytes | None:
    """The start of a file that was found among others. None if it is damaged, unless its name says that it matters."""
    try:
        return source.peek(FRONT_SIZE)
    except InputError:
        matters = is_named_as_sequence(source.name) or plain_name(source.name).endswith((".tar", ".zip"))
        if matters or not source.compression:
            raise
        return None


def _read_zipped(name: str, stream: IO[bytes], size: int) -> bytes:
    with _zip_failures(name):
        return stream.read(size)


@contextmanager
def _zip_failures(name: str) -> Iterator[None]:
    from zipfile import BadZipFile

    try:
        yield
    except RlzarcError:
        raise
    except NotImplementedError as error:
        raise InputError(f"{name}: cannot be expanded ({error}); unzip it, and use -r") from None
    except (BadZipFile, *_ZIP_FAILURES) as error:
        raise InputError(f"{name}: the zip data is damaged or truncated ({error})") from None
