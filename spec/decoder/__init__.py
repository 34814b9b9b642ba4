"""A plain, slow decoder of the rlzarc format, with a module for each section of FORMAT.md.

It holds everything in memory and checks every rule, so it is a verifier too. It shares no decoding code with rlzarc.
"""
