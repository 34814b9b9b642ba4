"""The front of a read names payload."""

from collections import namedtuple

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.constants import NAME_TABLES, OWN_ENDINGS, REPEATED_BLOCKS

_TABLE_FLAG, _ARRAYS_FLAG, _OWN_ENDINGS_FLAG = 8, 16, 32
_LOAN_MARKS = b"\x40", b"\x41"  # For a lender of one file, and of two.
_REPEAT_MARK = b"\x42"
_LOAN_SIZE = _REPEAT_SIZE = 5

# How many blocks earlier the one is that lends its names, and how many files that has.
Loan = namedtuple("Loan", ["distance", "mates"])


def with_loan(loan: Loan, payload: bytes) -> bytes:
    return b"".join([_LOAN_MARKS[loan.mates - 1], loan.distance.to_bytes(_LOAN_SIZE - 1, "little"), payload])


def split_loan(payload: bytes) -> tuple[Loan | None, bytes]:
    if payload[:1] not in _LOAN_MARKS:
        return None, payload
    if len(payload) < _LOAN_SIZE:
        raise DamagedArchiveError("the loan of names ends early")
    distance = int.from_bytes(payload[1:_LOAN_SIZE], "little")
    return Loan(distance, 1 + _LOAN_MARKS.index(payload[:1])), payload[_LOAN_SIZE:]


def as_repeat(distance: int) -> bytes:
    return _REPEAT_MARK + distance.to_bytes(_REPEAT_SIZE - 1, "little")


def repeat_distance(payload: bytes) -> int | None:
    """How many blocks earlier the one is that this block repeats, if it does."""
    if payload[:1] != _REPEAT_MARK:
        return None
    if len(payload) != _REPEAT_SIZE:
        raise DamagedArchiveError("the size of a repeat is wrong")
    return int.from_bytes(payload[1:], "little")


def has_table(payload: bytes) -> bool:
    return bool(payload[0] & _TABLE_FLAG)


def name_features(payload: bytes) -> int:
    """The required features that a payload uses, apart from that of a loan."""
    if payload[:1] == _REPEAT_MARK:
        return REPEATED_BLOCKS
    flags = split_loan(payload[: _LOAN_SIZE + 1])[1][0]
    return NAME_TABLES * bool(flags & (_TABLE_FLAG | _ARRAYS_FLAG)) | OWN_ENDINGS * bool(flags & _OWN_ENDINGS_FLAG)
