"""From text to frames, one module a layer."""
