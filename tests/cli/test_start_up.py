"""What the commands that must start fast may import. docs/design.md says what each of these would cost."""

import subprocess
import sys

import pytest

REPORT = """
import sys
before = set(sys.modules)
from rlzarc.cli import main
status = main(sys.argv[1:])
print(status, *set(sys.modules) - before, file=sys.stderr)
"""
FAIDX_LIBRARIES = {
    *("__future__", "bisect", "collections", "errno", "gc", "importlib", "itertools", "keyword", "operator"),
    *("reprlib", "struct", "warnings", "cython_runtime", "isal", "zstandard.backend_c"),
}
FAIDX_LAYERS = {"_native", "cli", "errors", "format", "hints", "io", "read", "samtools", "system", "version"}
HEAVY = {"numpy", "construct", "pysam", "pyfaidx", "pydivsufsort", "tqdm", "zstandard"}


def imported_by(line):
    done = subprocess.run([sys.executable, "-c", REPORT, *line.split()], capture_output=True, text=True, check=True)
    status, *modules = done.stderr.split()
    assert status == "0"
    assert "rlzarc.read.store" in modules
    return set(modules)


@pytest.mark.parametrize("flags", ["", "-n 20 -i --mark-strand sign", "--sample s2 --memory 100M"])
def test_faidx_imports_only_these(genomes, flags):
    modules = imported_by(f"faidx {flags} all.rlz chr1@s2:1-9")
    ours = {module for module in modules if module.startswith("rlzarc")}
    # A library's own extension modules, such as _struct, come with it.
    others = {module for module in modules - ours - FAIDX_LIBRARIES if not module.startswith("_")}
    assert {module.partition(".")[0] for module in others} <= FAIDX_LIBRARIES
    assert {module.split(".")[1] for module in ours - {"rlzarc"}} <= FAIDX_LAYERS


def test_packing_a_file_imports_nothing_for_folders_and_bundles(genomes):
    assert imported_by("pack -q -o new.rlz s1.fa") & {"numpy", "pathlib", "zipfile"} == set()


@pytest.mark.parametrize("archive", ["all.rlz", "run.rlz"])
def test_cat_imports_nothing_heavy(genomes, mates, archive):
    assert imported_by(f"cat {archive}") & HEAVY == set()
