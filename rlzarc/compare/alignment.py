"""The blocks that a query sample shares with a target sample, as PAF and in sum."""

from collections.abc import Iterator

import numpy

from rlzarc._native.kernels import align_anchors
from rlzarc.compare.anchors import find_anchors
from rlzarc.compare.sequences import Sequences, load_sequences
from rlzarc.read.store import Store
from rlzarc.system.workers import Workers
from rlzarc.write.settings import Settings

_POLICY = {"longest_gap": 10_000, "longest_indel": 1000, "worst_score": 200, "least_score": 40}
_EQUAL, _DIFFERENT, _UNKNOWN, _INSERTED, _DELETED = range(5)
_CIGAR = "=XMID"
_NO_MAPPING_QUALITY = 255


class Alignment:
    """Its arrays have a value for each block, in the query's order. Positions count through a whole sample."""

    def __init__(self, target: Sequences, query: Sequences, workers: Workers, settings: Settings) -> None:
        self.target, self.query = target, query
        anchors = find_anchors(target, query, workers, settings)
        strands = numpy.concatenate([target.codes[::-1] ^ 3, target.codes])
        listed, runs = align_anchors(query.codes.data, strands.data, anchors.data, _POLICY)
        self._runs = numpy.frombuffer(runs, numpy.int64).reshape(-1, 2)
        blocks = numpy.frombuffer(listed, numpy.int64).reshape(-1, 5)
        order = numpy.argsort(blocks[:, 0])
        self._run_starts = numpy.append(0, blocks[:, 4])[order]
        self.query_starts, self.query_ends, starts, ends, self._run_ends = blocks[order].T
        middle = len(target.codes)
        self.is_reverse = starts < middle
        self.target_starts = numpy.where(self.is_reverse, middle - ends, starts - middle)
        self.target_ends = self.target_starts + ends - starts

    def paf(self) -> Iterator[tuple[object, ...]]:
        query_records = self.query.records_at(self.query_starts)
        target_records = self.target.records_at(self.target_starts)
        for block, is_reverse in enumerate(self.is_reverse):
            runs = self._runs[self._run_starts[block] : self._run_ends[block]][:: -1 if is_reverse else 1]
            columns = numpy.bincount(runs[:, 0], runs[:, 1], len(_CIGAR)).astype(numpy.int64)
            yield (
                *_place(self.query, query_records[block], self.query_starts[block], self.query_ends[block]),
                "-" if is_reverse else "+",
                *_place(self.target, target_records[block], self.target_starts[block], self.target_ends[block]),
                columns[_EQUAL],
                columns.sum() - columns[_UNKNOWN],
                _NO_MAPPING_QUALITY,
                f"NM:i:{columns.sum() - columns[_EQUAL]}",
                "cg:Z:" + "".join(f"{length}{_CIGAR[kind]}" for kind, length in runs.tolist()),
            )

    def summary(self) -> dict[str, str | int | float | None]:
        """An identity is None if nothing is aligned."""
        kinds, lengths = self._runs.T
        events = numpy.bincount(kinds, minlength=len(_CIGAR)).tolist()
        columns = numpy.bincount(kinds, lengths, len(_CIGAR)).astype(numpy.int64).tolist()
        matches, compared = columns[_EQUAL], columns[_EQUAL] + columns[_DIFFERENT]

        def identity(gaps: list[int]) -> float | None:
            return matches / (compared + gaps[_INSERTED] + gaps[_DELETED]) if matches else None

        order = numpy.argsort(self.target_starts)
        reach = numpy.maximum.accumulate(self.target_ends[order])
        target_covered = (reach - numpy.maximum(self.target_starts[order], numpy.append(0, reach)[:-1])).sum()
        return {
            "target": self.target.sample,
            "query": self.query.sample,
            "target_length": len(self.target.codes),
            "query_length": len(self.query.codes),
            "blocks": len(self.query_starts),
            "covered_fraction": int((self.query_ends - self.query_starts).sum()) / len(self.query.codes),
            "target_covered_fraction": int(target_covered) / len(self.target.codes),
            "identity": identity(events),
            "column_identity": identity(columns),
            "matches": matches,
            "substitutions": columns[_DIFFERENT],
            "insertions": events[_INSERTED],
            "deletions": events[_DELETED],
            "inserted_bases": columns[_INSERTED],
            "deleted_bases": columns[_DELETED],
        }


def _place(sequences: Sequences, record: int, start: int, end: int) -> tuple[str, int, int, int]:
    origin, limit = sequences.bounds[record : record + 2]
    return sequences.names[record], limit - origin, start - origin, end - origin


def align_samples(store: Store, target: str, query: str, threads: int | None, memory: int | None) -> Alignment:
    with Workers(threads) as workers:
        return Alignment(load_sequences(store, target), load_sequences(store, query), workers, Settings(memory=memory))
