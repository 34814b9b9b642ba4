"""A reference from COMRAD's dictionary. Only the dictionary is in memory; the sequences wait on disk."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing

import numpy
from numpy.typing import NDArray

from rlzarc._native.kernels import Grammar
from rlzarc.io.codes import Codes, unpack_codes

_MOST_ITERATIONS = 100  # Rules grow by a constant factor in each, so real inputs end far sooner.


class _Spool:
    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (closed by close)
        self._sequences = self.symbols = 0

    def add(self, symbols: NDArray[numpy.uint8] | NDArray[numpy.uint32]) -> None:
        numpy.save(self._file, symbols)
        self._sequences += 1
        self.symbols += len(symbols)

    def __iter__(self) -> Iterator[memoryview]:
        self._file.seek(0)
        return (numpy.load(self._file).astype(numpy.uint32, copy=False).data for _ in range(self._sequences))

    def close(self) -> None:
        self._file.close()


def comrad_bases(pieces: Iterable[tuple[bytes, int]], kmer_length: int, least_count: int) -> Iterator[Codes]:
    grammar, spool = Grammar(kmer_length, least_count), _Spool()
    try:
        for packed, count in pieces:
            spool.add(unpack_codes(packed, count))
        for _ in range(_MOST_ITERATIONS):
            with closing(spool) as earlier:
                spool = _Spool()
                for symbols in earlier:
                    grammar.count(symbols)
                for symbols in earlier:
                    spool.add(numpy.frombuffer(grammar.substitute(symbols), numpy.uint32))
            grammar.next_iteration()
            if spool.symbols == earlier.symbols:
                break
    finally:
        spool.close()
    yield numpy.frombuffer(grammar.expand(), numpy.uint8)
