from rlzarc.cli import common, searching
from rlzarc.search.hits import locate_hits


def main(arguments: list[str]) -> None:
    parser = common.new_parser(
        "locate",
        "rlzarc locate ecoli.rlz AGAGTTTGATCMTGGCTCAG",
        "rlzarc locate --names -f primers.fa --sample K12 ecoli.rlz",
        "rlzarc locate --literal proteins.rlz HEAAH",
        description="List the exact occurrences of patterns on both strands, as BED:\n"
        "record, start, end, sample, the pattern's number from 0, and strand.",
    )
    searching.add_search(parser)
    parser.add_argument("--names", action="store_true", help="add the pattern's name as a seventh column")
    options = common.parse(parser, arguments)
    names, patterns = searching.named_patterns(parser, options)
    with common.open_archive(options) as store:
        hits = locate_hits(store, store.select(options.sample), patterns, options.literal)
        common.write_lines(((*hit, names[hit.pattern]) for hit in hits) if options.names else hits)
