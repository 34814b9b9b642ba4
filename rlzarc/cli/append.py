import time

from rlzarc.cli import common
from rlzarc.jobs.append import append
from rlzarc.jobs.removal import check_removable, remove_packed


def main(arguments: list[str]) -> None:
    parser = common.new_parser("append", "rlzarc append ecoli.rlz new/*.fna.gz")
    parser.add_argument("archive", metavar="ARCHIVE", help="an existing archive, which must be a local file")
    common.add_inputs(parser)
    parser.add_argument("-f", "--force", action="store_true", help="let --rm remove links")
    common.add_external_reference(parser)
    common.add_digests(parser)
    common.add_packing(parser)
    options = common.parse(parser, arguments)
    inputs = common.gather(common.input_paths(parser, options), options)
    if options.rm:
        check_removable(inputs.files, options.archive, force=options.force, reference=options.reference)

    started = time.monotonic()
    summary = append(
        options.archive,
        inputs,
        reference=options.reference,
        paired=options.paired,
        to_fastq=options.to_fastq,
        digests=options.digests,
        progress=not options.quiet,
        **common.packing(options),
    )
    if options.rm:
        remove_packed(
            inputs.stored_whole(summary.members), options.archive, options.threads, options.reference, options.memory
        )
    common.report(options, options.archive, summary, time.monotonic() - started)
