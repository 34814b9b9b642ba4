"""The public classes: an archive, and the readers of pysam, pyfaidx and gzip over one."""
