import sys

# `python -m` puts the current folder first on the path, where a user's own random.py would stand in for Python's.
if not sys.flags.safe_path:
    del sys.path[0]

from rlzarc.cli import run

run()
