"""Runs a Python target: `engine.py TARGET [libFuzzer's arguments]`. A target is a module with a `run`."""

import importlib
import os
import sys
import tempfile

import atheris

if __name__ == "__main__":
    with atheris.instrument_imports(include=["rlzarc", "zipfile"]):
        target = importlib.import_module(f"fuzz.{sys.argv.pop(1)}")
    atheris.Setup(
        [*sys.argv, f"-artifact_prefix={os.getcwd()}/"], target.run, custom_mutator=getattr(target, "mutate", None)
    )
    os.chdir(tempfile.mkdtemp(prefix="files-", dir=os.getcwd()))
    atheris.Fuzz()
