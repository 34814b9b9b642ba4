"""Digest frames: the names that SAM and refget give a record's sequence."""

import hashlib
from collections.abc import Sequence
from string import ascii_uppercase
from typing import NamedTuple

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.bundles import build_bundle, build_table, read_bundle, read_table

MOST_FRAME_RECORDS = 1 << 16
_MD5_SIZE, _GA4GH_SIZE = 16, 24
_SYMBOLS = bytes(set(range(256)) - set(ascii_uppercase.encode()))


class Digests(NamedTuple):
    """SAM hashes all of a sequence, in upper case. Refget leaves out its symbols, such as gaps and stops."""

    md5: bytes
    ga4gh: bytes
    symbols: int
    letters_md5: bytes


def letters_of(upper_case: bytes) -> bytes:
    return upper_case if upper_case.isalpha() else upper_case.translate(None, _SYMBOLS)


class Hasher:
    def __init__(self) -> None:
        self._md5 = self._letters_md5 = hashlib.md5(usedforsecurity=False)
        self._sha, self._symbols = hashlib.sha512(), 0

    def add(self, residues: bytes) -> None:
        upper_case = residues.upper()
        letters = letters_of(upper_case)
        if len(letters) < len(residues) and not self._symbols:
            self._letters_md5 = self._md5.copy()
        self._symbols += len(residues) - len(letters)
        self._md5.update(upper_case)
        self._sha.update(letters)
        if self._symbols:
            self._letters_md5.update(letters)

    def digests(self) -> Digests:
        return Digests(self._md5.digest(), self._sha.digest()[:_GA4GH_SIZE], self._symbols, self._letters_md5.digest())


def build_digests(records: Sequence[Digests]) -> bytes:
    md5, ga4gh, symbols, _ = zip(*records, strict=True)
    others = b"".join(record.letters_md5 for record in records if record.symbols)
    return build_bundle([b"".join(md5), b"".join(ga4gh), build_table(symbols), others])


def read_digests(payload: bytes, count: int) -> list[Digests]:
    """Empty where the frame only passes over records."""
    if not payload:
        return []
    if count > MOST_FRAME_RECORDS:
        raise DamagedArchiveError("the count of records is past its limit")
    md5, ga4gh, table, others = read_bundle(payload, 4, 64 * count)
    symbols = read_table(table)
    sizes = _MD5_SIZE * count, _GA4GH_SIZE * count, count, _MD5_SIZE * sum(map(bool, symbols))
    if (len(md5), len(ga4gh), len(symbols), len(others)) != sizes:
        raise DamagedArchiveError("its streams do not match its count of records")
    rest = iter(_cut(others, _MD5_SIZE))
    columns = zip(_cut(md5, _MD5_SIZE), _cut(ga4gh, _GA4GH_SIZE), symbols, strict=True)
    return [Digests(whole, short, number, next(rest) if number else whole) for whole, short, number in columns]


def _cut(stream: bytes, size: int) -> list[bytes]:
    return [stream[at : at + size] for at in range(0, len(stream), size)]
