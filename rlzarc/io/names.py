"""The member and sample names that input paths get."""

import os
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import chain, count

ARCHIVE_SUFFIX = ".rlz"
_LONGEST_FILE_NAME, _ROOM_FOR_A_NUMBER = 255, 12  # In bytes.
_COMPRESSION_SUFFIXES = {".gz", ".bgz", ".bgzf", ".gzip", ".bz2", ".xz", ".zst", ".zstd"}
_COMPRESSED_TAR_SUFFIXES = {".tgz", ".tbz", ".tbz2", ".txz", ".tzst"}
_SEQUENCE_SUFFIXES = {
    *(".fa", ".fasta", ".fna", ".ffn", ".faa", ".frn", ".fas", ".fsa", ".mfa", ".afa", ".pep", ".seq"),
    *(".fq", ".fastq"),
}


def _without(name: str, suffixes: Collection[str]) -> str:
    stem, suffix = os.path.splitext(name)
    return stem if suffix.lower() in suffixes and stem.strip(".") else name


def absolute(path: str) -> str:
    """As os.path.abspath, but still the same file where `..` follows a link to a folder."""
    folder, name = os.path.split(path)
    return os.path.abspath(os.path.join(os.path.realpath(folder), name) if os.pardir in path.split(os.sep) else path)


def plain_name(path: str) -> str:
    """A path as it would be without compression."""
    stem = _without(path, _COMPRESSED_TAR_SUFFIXES)
    return stem + ".tar" if stem != path else _without(path, _COMPRESSION_SUFFIXES)


def bundle_stem(path: str) -> str:
    """The folder that a tar or zip file stands for."""
    return _without(plain_name(path), (".tar", ".zip"))


def sample_name(member_name: str) -> str:
    return _without(member_name, _SEQUENCE_SUFFIXES)


def name_inputs(paths: Sequence[str]) -> list[tuple[str, str]]:
    """A member name and a sample name for each path, all distinct.

    Paths that share a base name get as many of their folders in front as it takes to tell them apart.
    """
    words = [["stdin"] if path == "-" else plain_name(absolute(path)).split(os.sep)[1:] for path in paths]
    groups: dict[str, list[list[str]]] = {}
    for path_words in words:
        groups.setdefault(path_words[-1], []).append(path_words)
    depths = {name: _telling_depth(group) for name, group in groups.items()}
    members = numbered(["_".join(path_words[-depths[path_words[-1]] :]) for path_words in words])
    sharing = Counter(map(sample_name, members))
    samples = numbered([name if sharing[sample_name(name)] > 1 else sample_name(name) for name in members])
    return list(zip(members, samples, strict=True))


def name_in_turn(words: Sequence[str], taken: set[str]) -> tuple[str, str]:
    """For a path that must be named before later ones are known: it gets folders in front only if its name is taken."""
    choices = [plain_name("_".join(words[-depth:])) for depth in range(1, len(words) + 1)]
    free = (choice for choice in choices if choice not in taken and sample_name(choice) not in taken)
    name = next(free, None) or free_name(choices[0], taken)
    taken |= {name, sample_name(name)}
    return name, sample_name(name)


def _telling_depth(group: list[list[str]]) -> int:
    distinct = len(set(map(tuple, group)))
    depth = 1
    while len({tuple(words[-depth:]) for words in group}) < distinct:
        depth += 1
    return depth


def numbered(names: list[str]) -> list[str]:
    """The names, with a number in each one that was used before."""
    reserved, given = set(names), dict[str, None]()
    numbers: Counter[str] = Counter()
    for name in names:
        unique = name
        while unique in given or (unique != name and unique in reserved):
            numbers[name] += 1
            unique = _with_number(name, numbers[name] + 1)
        given[unique] = None
    return list(given)


def file_names(names: Sequence[str], suffix: str = "") -> list[str]:
    """What members are called in a folder: all distinct, and short enough for a file system even with `suffix`."""
    room = _LONGEST_FILE_NAME - len(suffix)
    return numbered([_shortened(name, room) for name in numbered(list(names))])


def _shortened(name: str, room: int) -> str:
    """The middle goes, since the folders in front and the suffix both tell files apart."""
    if len(os.fsencode(name)) <= room:
        return name
    kept = room // 2
    while len(os.fsencode(short := f"{name[:kept]}...{name[-kept:]}")) > room - _ROOM_FOR_A_NUMBER:
        kept -= 1
    return short


def free_name(name: str, taken: Collection[str]) -> str:
    """The name, with a number if it or its sample name is taken."""
    choices = chain([name], (_with_number(name, number) for number in count(2)))
    return next(choice for choice in choices if choice not in taken and sample_name(choice) not in taken)


def _with_number(name: str, number: int) -> str:
    stem = sample_name(name)
    return f"{stem}_{number}{name[len(stem) :]}"
