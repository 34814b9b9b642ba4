"""Decodes the names of a block of reads, which may borrow those of an earlier one, or repeat one whole."""

from rlzarc._native.kernels import ReadColumns
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.read_names import repeat_distance, split_loan
from rlzarc.format.streams import Stream


def decode_names(
    stream: Stream, number: int, mates: int, *, may_borrow: bool = True, may_repeat: bool = True
) -> tuple[ReadColumns, int]:
    """Also returns the number of the block that has the bases and qualities."""

    def decode(whole: bytes) -> tuple[ReadColumns, int]:
        if (distance := repeat_distance(whole)) is not None:
            original = number - distance
            if not (may_repeat and 0 <= original < number and stream.counts(original) == stream.counts(number)):
                raise DamagedArchiveError("the block that this one repeats cannot be its original")
            return decode_names(stream, original, mates, may_borrow=False, may_repeat=False)
        loan, payload = split_loan(whole)
        if loan and not (may_borrow and 0 < loan.distance <= number):
            raise DamagedArchiveError("the names are borrowed from a block that cannot lend them")
        lender = decode_names(stream, number - loan.distance, loan.mates, may_borrow=False)[0] if loan else None
        read_counts = [stream.mate_reads(mate).count(number) for mate in range(mates)]
        text_sizes = [stream.mate_text(mate).count(number) for mate in range(mates)]
        return ReadColumns(payload, read_counts, text_sizes, lender), number

    return stream.decode(number, decode)
