"""From frames to samples, records and text, one module a layer. Nothing here imports a heavy library."""
