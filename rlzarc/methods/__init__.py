"""The published parsers, and the builders of references. None is on the default path."""
