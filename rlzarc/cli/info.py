import json

from rlzarc.cli import common
from rlzarc.decode.store import open_store
from rlzarc.jobs.info import info


def main(arguments: list[str]) -> None:
    parser = common.new_parser("info", "rlzarc info ecoli.rlz", "rlzarc info --json ecoli.rlz | jq .bits_per_base")
    common.add_archive(parser, reference=False)
    parser.add_argument("--json", action="store_true", help="for programs")
    options = common.parse(parser, arguments)
    with open_store(options.archive) as store:
        facts = info(store)
    if options.json:
        print(json.dumps(facts, indent=2))
        return
    streams, references = facts.pop("streams"), facts.pop("external_references")
    for name, value in facts.items():
        print(f"{name.replace('_', ' '):<24}{'-' if value is None else format(value, ','):>16}")
    for reference in references:
        common.write_lines([[f"external reference      {reference['location']} (SHA-256 {reference['sha256']})"]])
    print(f"\n{'stream':<24}{'bytes':>16}")
    for name, size in streams.items():
        print(f"{name.replace('_', ' '):<24}{size:>16,}{size / facts['archive_bytes']:>8.1%}")
