"""Zip files."""

from fuzz.support.walking import check_bundle as run

__all__ = ["run"]
