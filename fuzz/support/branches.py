"""Sums up exports of llvm-cov, a column for each, and lists beside each what it misses: `branches.py EXPORT...`.

Every condition has two branches, and a macro's count once for each use. A function in a header counts once, however
many files include it, but the two quality kernels count apart. Nothing is left out, not even a failed allocation.
"""

import json
import re
import sys
from collections import Counter
from pathlib import Path

EXPANSION = 1
# The first pattern that matches a file gives its row. The decoders are the files that decode a payload. Many
# of them hold the encoder too, which then counts with them.
DECODERS = {
    "Entropy coders and packed bases": r"core/(rans|bases)|reads/coder",
    "Factor and pool frames": r"rlz/(cache|depth|factor_decode|factor_model|factors|pool|reader|window)",
    "Text, residue and plain frames": r"text/(compose|layout|name_table|names|paint|scan|vector)",
    "Stream codecs": r"text/(lines\.|lines_decode|ranked|rows)",
    "Letter frames": r"letters/(frame\.|frame_decode|reader)",
    "Read names and text": r"reads/(arrays_decode|batch|columns\.|name_stream|name_table\.|name_table_decode|names"
    r"|origin|parse|render|tokens)",
    "Read bases": r"reads/(barcodes\.|edits|letters|scatter|sequences)",
    "Qualities": r"reads/(lanes|qualit)",
}
OTHERS = {"Encoders, assembly and memory": r"(assembly|core|letters|reads|rlz|text)/", "Search, diff and methods": ""}


def branches_of(export):
    """Whether each branch was taken, by its file and line and then whatever else tells it from the others."""
    taken = Counter()
    for function in json.loads(export.read_text())["data"][0]["functions"]:
        file = function["filenames"][0].partition("rlzarc/_native/")[2]
        kernel = function["name"].partition(":")[0] if file.endswith(".inc") else ""
        uses = {region[6]: (region[0], region[5]) for region in function["regions"] if region[7] == EXPANSION}
        for number, (line, column, _, _, *counts, file_number, _, _) in enumerate(function["branches"]):
            while file_number:
                line, file_number = uses[file_number]
            for way, count in zip(("true", "false"), counts, strict=True):
                taken[file, line, column, way, number, kernel] += count
    return {place: bool(count) for place, count in taken.items() if place[0]}


def row_of(file):
    return next(name for name, pattern in (DECODERS | OTHERS).items() if re.match(pattern, file))


def main(exports):
    columns = [branches_of(export) for export in exports]
    for export, taken in zip(exports, columns, strict=True):
        missed = [f"{file}:{line} never {way}\n" for file, line, _, way, *_ in sorted(p for p in taken if not taken[p])]
        export.with_suffix(".missed").write_text("".join(missed))
    rows = {name: [name] for name in DECODERS} | {"All decoders": DECODERS} | {name: [name] for name in OTHERS}
    print(f"{'':32} branches", *(f"{export.stem:>7}" for export in exports))
    for title, names in (rows | {"All the C": DECODERS | OTHERS}).items():
        places = [place for place in columns[0] if row_of(place[0]) in names]
        shares = (sum(taken[place] for place in places) / len(places) for taken in columns)
        print(f"{title:32} {len(places):8}", *(f"{share:7.1%}" for share in shares))


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]])
