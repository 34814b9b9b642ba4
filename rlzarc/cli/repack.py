import time

from rlzarc.cli import common
from rlzarc.jobs.repack import repack


def main(arguments: list[str]) -> None:
    parser = common.new_parser(
        "repack",
        "rlzarc repack -o fewer.rlz --drop K12 --drop Sakai ecoli.rlz",
        "rlzarc repack -9 -o smaller.rlz ecoli.rlz",
    )
    common.add_archive(parser)
    common.add_output(parser, "the new archive")
    parser.add_argument("--drop", action="append", default=[], metavar="SAMPLE", help="leave this out; may be repeated")
    parser.add_argument("--embed", action="store_true", help="store an external reference inside the new archive")
    common.add_digests(parser)
    common.add_packing(parser)
    options = common.parse(parser, arguments)
    started = time.monotonic()
    summary = repack(
        options.archive,
        options.output,
        drop=options.drop,
        reference=options.reference,
        embed=options.embed,
        force=options.force,
        digests=options.digests,
        progress=not options.quiet,
        **common.packing(options),
    )
    common.report(options, options.output, summary, time.monotonic() - started)
