import json

from rlzarc.cli import common
from rlzarc.compare.alignment import align_samples
from rlzarc.read.opening import open_store


def main(arguments: list[str]) -> None:
    parser = common.new_parser(
        "diff",
        "rlzarc diff yeast.rlz S288C SK1 > SK1-on-S288C.paf",
        "rlzarc diff --summary yeast.rlz S288C SK1",
        description="Show how sample B differs from sample A: the blocks they share, as PAF.",
    )
    common.add_archive(parser)
    parser.add_argument("target", metavar="A", help="the sample to align to: PAF's target")
    parser.add_argument("query", metavar="B", help="the sample to align: PAF's query")
    parser.add_argument("--summary", action="store_true", help="print coverage, identity, substitutions and indels")
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")
    common.add_threads(parser)
    common.add_memory(parser)
    options = common.parse(parser, arguments)
    with open_store(options.archive, options.reference) as store:
        alignment = align_samples(store, options.target, options.query, options.threads, options.memory)
    if options.json:
        common.write_lines([[json.dumps(alignment.summary(), indent=2)]])
    elif options.summary:
        common.write_lines((name, _shown(value)) for name, value in alignment.summary().items())
    else:
        common.write_lines(alignment.paf())


def _shown(value: object) -> object:
    return "NA" if value is None else f"{value:.6f}" if isinstance(value, float) else value
