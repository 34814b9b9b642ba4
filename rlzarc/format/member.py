"""One packed file."""

from __future__ import annotations

from rlzarc.format.constants import MEMBER_READS, MEMBER_UTF16


class Member:
    """`name` is the file that `unpack` restores, and `sample` is what commands call it.

    `size` counts the bytes of its text, `records` its sequences or reads, and `checksum` is the text's CRC-32.
    `mode` and `modified` (in nanoseconds) are the original's, or both 0 where it was not a file.
    """

    def __init__(
        self,
        name: str,
        sample: str,
        kind: int,
        size: int = 0,
        records: int = 0,
        checksum: int = 0,
        mode: int = 0,
        modified: int = 0,
        first_block: int = 0,
        blocks: int = 0,
        mate: int = 0,
    ) -> None:
        self.name, self.sample, self.size, self.records = name, sample, size, records
        self.checksum, self.mode, self.modified = checksum, mode, modified
        self._kind, self._first_block, self._blocks, self._mate = kind, first_block, blocks, mate
        # Where a reader found it.
        self._part = self._number = self._text_start = self._record_start = 0
        self._is_listed = True  # False for text that salvage found without an entry, and so without a checksum.

    @property
    def is_read_set(self) -> bool:
        return self._kind == MEMBER_READS

    def _why_no_records(self) -> str | None:
        """For text that a reader of records would otherwise pass over in silence. Read sets report their own faults."""
        if self._kind == MEMBER_UTF16:
            return f"{self.name} is UTF-16 or UTF-32 text, so convert it with iconv and pack it again"
        if self.size and not self.records and not self.is_read_set:
            return f"{self.name} has no FASTA or FASTQ records"
        return None

    def _columns(self) -> tuple[int, ...]:
        """In the order of MEMBER_COLUMNS."""
        attributes = self.size, self.records, self.checksum, self.mode, self.modified
        return self._kind, *attributes, self._first_block, self._blocks, self._mate

    def __repr__(self) -> str:
        return f"<Member {self.name!r}: sample {self.sample!r}, {self.size} bytes, {self.records} records>"
