import argparse
import sys

from rlzarc.cli import common
from rlzarc.io.outputs import Output
from rlzarc.read.text import joined_text


def _numbers(text: str) -> range:
    first, dash, last = text.replace(",", "").partition("-")
    if not first.isdecimal() or not (last.isdecimal() or not last) or not 0 < int(first) <= int(last or first):
        raise argparse.ArgumentTypeError(f"{text!r} is not a range such as 1-100")
    return range(int(first) - 1, min(int(last or (sys.maxsize if dash else first)), sys.maxsize))


def main(arguments: list[str]) -> None:
    parser = common.new_parser(
        "cat",
        "rlzarc cat ecoli.rlz K12 | head",
        "rlzarc cat --interleave run.rlz | minimap2 -ax sr genome.fa -",
        "rlzarc cat --reads 1000001-1000100 run.rlz",
    )
    common.add_archive(parser, samples=True)
    parser.add_argument("--reads", type=_numbers, metavar="FROM-TO", help="only these records of each sample, from 1")
    parser.add_argument("--interleave", action="store_true", help="write each read and then its mate")
    parser.add_argument("--fasta", action="store_true", help="write reads as FASTA, which is faster")
    common.add_threads(parser)
    common.add_reading_memory(parser)
    common.add_quiet(parser)
    options = common.parse(parser, arguments)
    with common.open_archive(options) as store, Output("-", [options.archive]) as output:
        members = store.select(options.samples)
        if options.reads or options.interleave or options.fasta:
            from rlzarc.read.views import EVERYTHING, record_text

            numbers = options.reads or EVERYTHING
            steps = record_text(
                store,
                members,
                options.threads,
                numbers=numbers,
                interleave=options.interleave,
                fasta=options.fasta,
            )
        else:
            steps = joined_text(store, members, options.threads)
        for step in steps:
            output.write(step)
