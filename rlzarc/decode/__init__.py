"""From frames to text, one module a layer. Nothing here imports a heavy library."""
