from rlzarc.cli import common, searching
from rlzarc.search.hits import count_hits


def main(arguments: list[str]) -> None:
    parser = common.new_parser(
        "count",
        "rlzarc count ecoli.rlz GCTGGTGG",
        "rlzarc count --by-sample -f primers.fa ecoli.rlz",
        description="Count the exact occurrences of patterns, on both strands.",
    )
    searching.add_search(parser)
    parser.add_argument("--by-sample", action="store_true", help="a line for each sample, in place of the total")
    options = common.parse(parser, arguments)
    _, patterns = searching.named_patterns(parser, options)
    with common.open_archive(options) as store:
        counts = count_hits(store, store.select(options.sample), patterns, options.literal)
    if options.by_sample:
        common.write_lines((member.sample, count) for member, count in counts.items())
    else:
        common.write_lines([[sum(counts.values())]])
