"""The read streams, with a module for each section of READS.md."""
