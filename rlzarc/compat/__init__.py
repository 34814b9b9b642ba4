"""The interfaces of samtools, pysam, pyfaidx and gzip, over archives."""
