"""Which inputs are alike, so that those are packed together."""
