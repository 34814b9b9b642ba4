"""pyfaidx's Fasta: its own classes, with the file underneath them replaced."""

import os
from collections.abc import Callable
from typing import Any

import pyfaidx

from rlzarc.api.handle import Handle, Path
from rlzarc.errors import ArchiveError
from rlzarc.read.lookup import Lookup
from rlzarc.read.records import Record

_KEEPS_NEW: dict[str, Callable[[int, int], bool]] = {
    "stop": lambda old, new: False,
    "drop": lambda old, new: False,
    "first": lambda old, new: False,
    "last": lambda old, new: True,
    "longest": lambda old, new: new > old,
    "shortest": lambda old, new: new < old,
}


def _long_name(record: Record) -> str:
    return record.header.decode(errors="surrogateescape")


class _Index(pyfaidx.Faidx):  # type: ignore[misc]
    """Leaves the shaping of results to pyfaidx, and answers its reads."""

    def __init__(self, reader: Handle, sample: str | None, options: dict[str, Any]) -> None:
        for name, value in options.items():
            setattr(self, name, value)
        self.filename, self._reader = reader._location, reader
        self.read_ahead, self.buffer = None, {"name": None}
        self.index: dict[str, pyfaidx.IndexRecord] = {}
        self._records: dict[str, Record] = {}
        repeated = set()
        for member, record in Lookup(reader._store, sample).records():
            for key in self._keys(record):
                if key in self._records:
                    if self.duplicate_action == "stop":
                        raise ValueError(f'Duplicate key "{key}"')
                    repeated.add(key)
                    if not _KEEPS_NEW[self.duplicate_action](self._records[key].length, record.length):
                        continue
                self._records[key] = record
                self.index[key] = pyfaidx.IndexRecord(*record.index_columns(member, 0)[:4], 0, 0)
        for key in repeated if self.duplicate_action == "drop" else ():
            del self.index[key], self._records[key]

    def _keys(self, record: Record) -> list[str]:
        key = _long_name(record) if self.read_long_names else record.name
        key = self.key_function(key) if self.key_function else key
        keys = key.split(self.split_char) if self.split_char else [key]
        return list(filter(self.filt_function, keys)) if self.filt_function else keys

    def from_file(self, rname: str, start: int, end: int) -> str:
        if rname not in self._records:
            raise pyfaidx.FetchError(f"Requested rname {rname} does not exist! Please check your FASTA file.")
        record, start, end = self._records[rname], int(start), int(end)
        if start < 1:
            raise pyfaidx.FetchError("Requested start coordinate must be greater than 1.")
        if self.strict_bounds and end < start - 1:
            raise pyfaidx.FetchError(f"Requested coordinates start={start} end={end} are invalid.")
        if self.strict_bounds and end > record.length:
            raise pyfaidx.FetchError(f"Requested end coordinate {end} outside of {rname}.")
        end = min(end, record.length)
        if start > end:
            return ""
        self._reader._check_open()
        return record.residues(start - 1, end).decode("latin-1")

    def get_long_name(self, rname: str) -> str:
        return _long_name(self._records[rname])

    def __exit__(self, *_: object) -> None:
        if hasattr(self, "_reader"):
            self._reader.close()


class Fasta(pyfaidx.Fasta):  # type: ignore[misc]
    """pyfaidx's reading interface. The options about index files and read-ahead are accepted and not needed.

    `sample` restricts it to one sample, which is also the way round names that samples share.
    """

    def __init__(
        self,
        filename: Path,
        indexname: Path | None = None,
        default_seq: str | None = None,
        key_function: Callable[[str], str] | None = None,
        as_raw: bool = False,
        strict_bounds: bool = False,
        read_ahead: int | None = None,
        mutable: bool = False,
        split_char: str | None = None,
        filt_function: Callable[[str], bool] | None = None,
        one_based_attributes: bool = True,
        read_long_names: bool = False,
        duplicate_action: str = "stop",
        sequence_always_upper: bool = False,
        rebuild: bool = True,
        build_index: bool = True,
        gzi_indexname: Path | None = None,
        *,
        sample: str | None = None,
        reference: str | os.PathLike[str] | None = None,
        memory: int | str | None = None,
    ) -> None:
        if mutable:
            raise ValueError("an archive cannot be changed in place, so mutable must be False")
        if duplicate_action not in _KEEPS_NEW:
            raise ValueError(f"duplicate_action must be one of {', '.join(_KEEPS_NEW)}")
        try:
            reader = Handle(filename, reference, memory)
        except ArchiveError:
            raise
        except OSError as error:
            raise pyfaidx.FastaNotFoundError(f"Cannot read FASTA from file {os.fsdecode(filename)}") from error
        options = {
            "default_seq": default_seq,
            "key_function": key_function,
            "as_raw": as_raw,
            "strict_bounds": strict_bounds,
            "split_char": split_char,
            "filt_function": filt_function,
            "one_based_attributes": one_based_attributes,
            "read_long_names": read_long_names,
            "duplicate_action": duplicate_action,
            "sequence_always_upper": sequence_always_upper,
        }
        self.__setstate__((reader, sample, options))

    def __getstate__(self) -> tuple[Handle, str | None, dict[str, Any]]:
        return self._state

    def __setstate__(self, state: tuple[Handle, str | None, dict[str, Any]]) -> None:
        self._state, self.mutable = state, False
        self.faidx = _Index(*state)
        self.filename = self.faidx.filename
        self.records = {name: pyfaidx.FastaRecord(name, self) for name in self.faidx.index}
