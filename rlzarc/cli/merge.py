import time

from rlzarc.cli import common
from rlzarc.jobs.merge import merge


def main(arguments: list[str]) -> None:
    parser = common.new_parser("merge", "rlzarc merge -o all.rlz ecoli.rlz salmonella.rlz")
    parser.add_argument("archives", nargs="+", metavar="ARCHIVE")
    common.add_output(parser, "the new archive")
    common.add_quiet(parser)
    options = common.parse(parser, arguments)
    started = time.monotonic()
    summary = merge(options.archives, options.output, force=options.force)
    common.report(options, options.output, summary, time.monotonic() - started)
