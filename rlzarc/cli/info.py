import json
from collections.abc import Iterator
from typing import Any

from rlzarc.cli import common
from rlzarc.read.info import info
from rlzarc.read.opening import open_store


def main(arguments: list[str]) -> None:
    parser = common.new_parser("info", "rlzarc info ecoli.rlz", "rlzarc info --json ecoli.rlz | jq .bits_per_base")
    common.add_archive(parser, reference=False)
    parser.add_argument("--json", action="store_true", help="for programs")
    options = common.parse(parser, arguments)
    with open_store(options.archive) as store:
        facts = info(store)
    common.write_lines([line] for line in ([json.dumps(facts, indent=2)] if options.json else _table(facts)))


def _table(facts: dict[str, Any]) -> Iterator[str]:
    for name, value in facts.items():
        if name == "written_by":
            yield f"{'written by':<24}{', '.join(version or 'unrecorded' for version in value):>16}"
        elif name not in ("streams", "external_references"):
            yield f"{name.replace('_', ' '):<24}{'-' if value is None else format(value, ','):>16}"
    for reference in facts["external_references"]:
        yield f"external reference      {reference['location']} (SHA-256 {reference['sha256']})"
    yield ""
    yield f"{'stream':<24}{'bytes':>16}"
    for name, size in facts["streams"].items():
        yield f"{name.replace('_', ' '):<24}{size:>16,}{size / facts['archive_bytes']:>8.1%}"
