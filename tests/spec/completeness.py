"""Checks that the fixtures alone exercise all of the plain decoder:

    PYTHONPATH=.:tests python tests/spec/completeness.py [ARCHIVE...]

- Every line and branch runs, as coverage.py sees them.
- Every term of every `require`, and every check that a coded stream is used up, refuses some invalid fixture.
- Valid fixtures take every other condition both ways, make each argument of `min` and `max` win, and use all `KINDS`.
"""

import io
import runpy
import sys
import time
from contextlib import contextmanager, redirect_stdout
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path

from coverage import Coverage

from conformance import ARCHIVES, REFERENCES, ROOT
from probes import BROKEN, Probes

# Kinds that the decoder uses as numbers or looks up, so that no condition tells them all apart.
KINDS = {
    "factors": {("decode_batch", "kind"): range(23)},
    "letters": {("decode_batch", "kind"): range(11)},
    "members": {("read_members", "kind"): [0, 1, 2, 3, 23], ("read_members", "mate"): range(4)},
    "pool": {("decode_pool", "mode"): range(4)},
    "streams": {("decode_stream", "codec"): range(1, 7), ("decode_lines", "kind"): range(3)},
    "text": {("decode_text", "operation"): range(4)},
    "reads.arrays": {("decode_arrays", "mode"): range(3)},
    "reads.bases": {("anchor", "kind"): range(6), ("anchor", "role"): range(3), ("anchor", "faced"): range(4)},
    "reads.columns": {("varying_column", "rule"): range(4)},
    "reads.names": {("name_tokens", "action"): range(7)},
    "reads.qualities": {("decode_qualities", "model"): range(9)},
    "reads.alignments": {("alignment", "step"): range(4)},
    "reads.table": {("name_of_form", "kind"): range(3)},
    "reads.text": {("ending", "value"): range(4), ("file_text", "kind"): range(3)},
}


@contextmanager
def imported_with(probes):
    """Makes the decoder's modules load with probes in them."""

    class Loader(SourceFileLoader):
        def exec_module(self, module):
            kinds = KINDS.get(self.name.removeprefix("spec.decoder."), {})
            probes.run(self.get_source(self.name), Path(self.path).relative_to(ROOT), vars(module), kinds)

    class Finder(PathFinder):
        @classmethod
        def find_spec(cls, name, path=None, target=None):
            found = super().find_spec(name, path, target) if name.startswith("spec.decoder.") else None
            if found:
                found.loader = Loader(name, found.origin)
            return found

    sys.meta_path.insert(0, Finder)
    yield
    sys.meta_path.remove(Finder)
    for name in [name for name in sys.modules if name.split(".")[0] == "spec"]:
        del sys.modules[name]


def decodes(path):
    sys.argv[1:] = map(str, [path, *REFERENCES])
    try:
        with redirect_stdout(io.TextIOWrapper(io.BytesIO())):
            runpy.run_module("spec.decoder", run_name="__main__")
    except SystemExit:
        return False
    return True


def percent_covered(archives):
    """Tracing is slow, so it ends once nothing is missing. The quickest archives should come first."""
    coverage = Coverage(data_file=None, branch=True, config_file=False, source_dirs=[str(ROOT / "spec" / "decoder")])
    coverage.clear_exclude("exclude")
    coverage.clear_exclude("partial")
    while archives:
        count = len(archives) * 2 // 3 + 1
        with coverage.collect():
            for path in archives[:count]:
                decodes(path)
        archives = archives[count:]
        if coverage.report(file=io.StringIO()) == 100:
            break
    return coverage.report(show_missing=True, skip_covered=True, precision=2)


def main(archives):
    probes, costs = Probes(), {}
    with imported_with(probes):
        for path in archives:
            began = time.process_time()
            probes.end_input(valid=decodes(path))
            costs[path] = time.process_time() - began
    percent, missed = percent_covered(sorted(archives, key=costs.get)), sorted(probes.missed())
    rules = sum(probe.wanted == (BROKEN,) for probe in probes.all)
    summary = f"{len(archives)} fixtures, {rules} rules, {len(probes.all) - rules} other choices; {len(missed)} missed"
    print(*missed, summary, sep="\n")
    return percent < 100 or bool(missed)


if __name__ == "__main__":
    sys.exit(main([Path(name) for name in sys.argv[1:]] or ARCHIVES))
