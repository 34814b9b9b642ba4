"""The container: segments, frames and their checksums. It knows nothing of what frames hold."""
