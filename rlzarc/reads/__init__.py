"""The codecs of read sets, as spec/READS.md describes them.

`writer` turns FASTQ or FASTA reads into blocks, `block` decodes one, and `detect` recognises reads and mates.
Nothing is imported here, so that a decoder does not load the encoder.
"""
