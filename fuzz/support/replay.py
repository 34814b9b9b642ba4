"""Runs each Python target on some of its first inputs, without atheris: `replay.py FOLDER`."""

import importlib
import os
import sys
from pathlib import Path

MOST_INPUTS = 40

if __name__ == "__main__":
    for source in sorted(Path(__file__).resolve().parents[1].glob("*.py")):
        target = importlib.import_module(f"fuzz.{source.stem}")
        os.chdir(Path(sys.argv[1], source.stem))
        seeds = sorted(Path("seeds").iterdir())[:MOST_INPUTS]
        for seed in seeds:
            target.run(seed.read_bytes())
        print(f"{source.stem}: {len(seeds)} inputs")
