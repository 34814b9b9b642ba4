"""Exact search for patterns inside an archive."""
