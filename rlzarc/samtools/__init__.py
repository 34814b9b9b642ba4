"""What samtools prints and parses: regions, indexes and dictionaries."""
