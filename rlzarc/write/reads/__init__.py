"""From FASTQ or FASTA reads to blocks, as spec/READS.md describes them."""
