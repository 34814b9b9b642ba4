"""Which inputs are alike, and packing those together as parts, here or on a cluster."""
