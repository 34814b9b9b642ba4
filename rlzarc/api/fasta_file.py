"""pysam's FastaFile."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from rlzarc.api.handle import Handle, Path
from rlzarc.read.lookup import Lookup
from rlzarc.read.records import Record

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

_UNBOUNDED = 1 << 62


def _parse_region(region: str) -> tuple[str, int | None, int | None]:
    """pysam's grammar, which is not that of samtools, down to the exceptions that its slips raise."""
    if ":" not in region:
        return region, None, None
    name, bounds = region.split(":")
    words = bounds.split("-")
    return name, int(words[0]) - 1, int(words[1])


class FastaFile(Handle):
    """Regions of an archive's sequences, with pysam's methods and exceptions. Positions count from 0.

    `sample` restricts it to one sample; any name may also be given as NAME@SAMPLE. The two index paths are
    accepted for pysam's sake and not used.
    """

    def __init__(
        self,
        filename: Path,
        filepath_index: Path | None = None,
        filepath_index_compressed: Path | None = None,
        *,
        sample: str | None = None,
        reference: str | os.PathLike[str] | None = None,
        memory: int | str | None = None,
    ) -> None:
        super().__init__(filename, reference, memory)
        self._sample = sample
        self._reopen()

    def _reopen(self) -> None:
        self._open_lookup = Lookup(self._store, self._sample)

    def _listing(self) -> dict[str, Record]:
        lookup = self._open_lookup
        if self._closed and not lookup.has_listing:  # pysam has its lists after closing too.
            with FastaFile(self._absolute, sample=self._sample, reference=self._reference) as reopened:
                lookup = self._open_lookup = reopened._open_lookup
                return reopened._listing()
        return lookup.listing()

    def _find(self, name: str | bytes) -> Record | None:
        if type(name) is str and not self._closed:
            return self._open_lookup.get(name)
        if not isinstance(name, (str, bytes)):
            raise TypeError("Argument must be string, bytes or unicode.")
        if self._closed:
            return self._listing().get(os.fsdecode(name))
        return self._open_lookup.get(os.fsdecode(name))

    def _record(self, name: str | bytes) -> Record:
        if (record := self._find(name)) is None:
            raise KeyError(f"sequence '{os.fsdecode(name)}' not present")
        return record

    @property
    def filename(self) -> bytes:
        return os.fsencode(self._location)

    @property
    def references(self) -> list[str]:
        return list(self._listing())

    @property
    def lengths(self) -> list[int]:
        return [record.length for record in self._listing().values()]

    @property
    def nreferences(self) -> int:
        return len(self._listing())

    def __len__(self) -> int:
        self._check_open()
        return self.nreferences

    def __contains__(self, reference: object) -> bool:
        return isinstance(reference, str) and self._find(reference) is not None

    def __getitem__(self, reference: str) -> str:
        return self.fetch(reference)

    def get_reference_length(self, reference: str) -> int:
        return self._record(reference).length

    def fetch(
        self,
        reference: str | None = None,
        start: int | None = None,
        end: int | None = None,
        region: str | None = None,
    ) -> str:
        """The bases from `start` up to `end`, or of a `region` such as "chr2:101-200", which counts from 1."""
        if self._closed:
            self._check_open()
        if region:
            if reference is not None:
                raise ValueError("contig/reference and region should not both be specified")
            reference, first, last = _parse_region(region)
            start, end = (start, end) if first is None else (first, last)
        if reference is None:
            raise ValueError("no sequence/region supplied.")
        if isinstance(start, str) or isinstance(end, str):
            raise TypeError("an integer is required")
        start, end = 0 if start is None else int(start), _UNBOUNDED if end is None else int(end)
        if not 0 <= start < end:
            if start > end:
                raise ValueError(f"invalid coordinates: start ({start}) > stop ({end})")
            if start < 0:
                raise ValueError(f"start out of range ({start})")
            return ""
        record = self._open_lookup.found.get(reference) or self._record(reference)
        return record.residues(start, min(end, record.length)).decode("latin-1") if start < record.length else ""

    def fetch_batch(
        self,
        regions: Iterable[tuple[str, int, int]],
        out: NDArray[numpy.uint8] | None = None,
        *,
        pad: bytes = b"N",
    ) -> NDArray[numpy.uint8]:
        """One row of ASCII codes for each (name, start, end), decoded with the GIL released.

        Rows are as wide as the longest region, or as `out`, which is filled in place if given.
        Whatever lies outside a sequence or past a region's end is `pad`.
        """
        from rlzarc.read.batch import fill_rows

        self._check_open()
        wanted = [(self._record(name), int(start), int(end)) for name, start, end in regions]
        return fill_rows(wanted, out, pad)
