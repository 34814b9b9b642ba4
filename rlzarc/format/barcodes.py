"""The barcodes at the front of a read bases payload."""

from rlzarc.errors import DamagedArchiveError

_MARK = b"\x00\x7f"  # No other payload starts so: its frontier would lie past its extent.
_START = len(_MARK) + 4


def has_barcodes(payload: bytes) -> bool:
    return payload.startswith(_MARK)


def with_barcodes(barcodes: bytes, rest: bytes) -> bytes:
    return b"".join([_MARK, len(barcodes).to_bytes(_START - len(_MARK), "little"), barcodes, rest])


def split_barcodes(payload: bytes) -> tuple[bytes | None, bytes]:
    if not has_barcodes(payload):
        return None, payload
    end = _START + int.from_bytes(payload[len(_MARK) : _START], "little")
    if end > len(payload):
        raise DamagedArchiveError("the barcodes end early")
    return payload[_START:end], payload[end:]
