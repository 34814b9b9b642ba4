"""The published RLZ parsers, which find exact matches in one reference with a suffix array."""
