"""The front of a read names payload."""

from rlzarc.format.constants import NAME_TABLES, OWN_ENDINGS

_TABLE_OR_ARRAYS_FLAGS, _OWN_ENDINGS_FLAG = 0x18, 0x20


def name_features(payload: bytes) -> int:
    """The required features that a payload uses."""
    return NAME_TABLES * bool(payload[0] & _TABLE_OR_ARRAYS_FLAGS) | OWN_ENDINGS * bool(payload[0] & _OWN_ENDINGS_FLAG)
