"""The process and its user: threads, limits, progress and hints. It knows nothing of files or archives."""
