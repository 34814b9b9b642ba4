"""The floor: text that LZMA compresses better than the codecs for genomes and reads do."""
