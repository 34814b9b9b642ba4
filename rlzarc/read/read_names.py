"""Decodes the names of a block of reads, with those that it borrows from an earlier one."""

from rlzarc._native.kernels import ReadColumns
from rlzarc.errors import DamagedArchiveError
from rlzarc.format.read_names import split_loan
from rlzarc.format.streams import Stream


def decode_names(stream: Stream, number: int, mates: int, *, may_borrow: bool = True) -> ReadColumns:
    def decode(whole: bytes) -> ReadColumns:
        loan, payload = split_loan(whole)
        if loan and not (may_borrow and 0 < loan.distance <= number):
            raise DamagedArchiveError("the names are borrowed from a block that cannot lend them")
        lender = decode_names(stream, number - loan.distance, loan.mates, may_borrow=False) if loan else None
        read_counts = [stream.mate_reads(mate).count(number) for mate in range(mates)]
        text_sizes = [stream.mate_text(mate).count(number) for mate in range(mates)]
        return ReadColumns(payload, read_counts, text_sizes, lender)

    return stream.decode(number, decode)
