"""What a read bases payload needs of a decoder."""

from rlzarc.format.barcodes import split_barcodes
from rlzarc.format.constants import RUN_CODECS, SCATTERED_READS

_SCATTERED_MARK = b"\x00\x7e"


def base_features(payload: bytes) -> int:
    barcodes, rest = split_barcodes(payload)
    return RUN_CODECS * (barcodes is not None) | SCATTERED_READS * rest.startswith(_SCATTERED_MARK)
