import time

from rlzarc.cli import common
from rlzarc.jobs.rebase import rebase


def main(arguments: list[str]) -> None:
    parser = common.new_parser("rebase", "rlzarc rebase -o on-hg38.rlz --reference hg38.fa on-hg19.rlz")
    common.add_archive(parser, reference=False)
    common.add_output(parser, "the new archive")
    parser.add_argument("--reference", required=True, metavar="FASTA", help="the new reference")
    parser.add_argument("--old-reference", metavar="FASTA", help="where the present one is")
    common.add_packing(parser)
    options = common.parse(parser, arguments)
    started = time.monotonic()
    summary = rebase(
        options.archive,
        options.output,
        reference=options.reference,
        old_reference=options.old_reference,
        force=options.force,
        **common.packing(options),
    )
    common.report(options, options.output, summary, time.monotonic() - started)
