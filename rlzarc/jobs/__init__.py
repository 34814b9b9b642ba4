"""Whole jobs on archives, as the commands and the public functions do them."""
