"""Blocks: their files, reads and fragments."""

from collections.abc import Iterator
from dataclasses import dataclass, field

MATCHED, LITERAL, SUBSTITUTED, INSERTED, AFTER_DELETION, NOT_A_BASE = range(6)


@dataclass
class Read:
    gap: bytes = b""
    shape: bytes = b""
    length: int = 0
    name: bytes = b""
    codes: list[int] = field(default_factory=list)
    marks: list[int] = field(default_factory=list)
    letters: bytearray = field(default_factory=bytearray)
    qualities: bytes = b""
    deletions: int = 0
    density: int = 0

    def put(self, code: int, mark: int) -> None:
        self.marks[len(self.codes)] = max(self.marks[len(self.codes)], mark)
        self.codes.append(code)


@dataclass
class File:
    fasta: bool
    reads: list[Read]
    text_size: int
    room: int
    last: dict[str, bytes] = field(default_factory=dict)
    layout_size: int = 0
    last_gap: bytes = b""
    own_endings: bool = False


def fragments(files: list[File], interleaved: bool) -> Iterator[list[tuple[int, File, Read]]]:
    """The mate, file and read of each read in each fragment."""
    if interleaved:
        columns = [(files[0], files[0].reads[0::2]), (files[0], files[0].reads[1::2])]
    else:
        columns = [(file, file.reads) for file in files]
    for index in range(max(len(reads) for _, reads in columns)):
        yield [(mate, file, reads[index]) for mate, (file, reads) in enumerate(columns) if index < len(reads)]
