import time

from rlzarc.cli import common
from rlzarc.io.outputs import refuse_same_file
from rlzarc.jobs.pack import default_output, pack
from rlzarc.methods.parser_choice import PARSERS


def main(arguments: list[str]) -> None:
    parser = common.new_parser(
        "pack",
        "rlzarc pack genome.fa.gz                      # writes genome.fa.rlz",
        "rlzarc pack -o ecoli.rlz *.fna.gz",
        "rlzarc pack -r genomes                        # writes genomes.rlz",
        "rlzarc pack --expand ncbi_dataset.zip         # writes ncbi_dataset.rlz",
        "rlzarc pack --paired -o run.rlz R1.fastq.gz R2.fastq.gz",
        "rlzarc pack --parser rlzap --reference auto -o textbook.rlz *.fna.gz",
    )
    common.add_inputs(parser)
    common.add_output(parser, "the archive (default for one file: its name with .rlz)", required=False)
    parser.add_argument(
        "--reference", metavar="FASTA", help="a genome to copy from, or auto for the most typical input"
    )
    parser.add_argument("--no-embed", action="store_true", help="store the reference's digest, not its bases")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="pack on this Dask cluster")
    common.add_digests(parser)
    common.add_packing(parser)
    exact = parser.add_argument_group("published parsers, which copy from one reference (default: the first file)")
    exact.add_argument("--parser", choices=PARSERS, help="for study: slower and larger than the default")
    exact.add_argument("--look-ahead", type=int, metavar="N", help="rlzap: bases to look past a phrase (default: 32)")
    exact.add_argument("--delta-bits", type=int, metavar="N", help="rlzap: bits of an adaptive pointer (default: 2)")
    exact.add_argument(
        "--explicit-length", type=int, metavar="N", help="rlzap: longer matches stand alone (default: 32)"
    )
    options = common.parse(parser, arguments)
    if options.no_embed and options.reference in (None, "", "auto"):
        parser.error("--no-embed needs --reference with a file")
    paths = common.input_paths(parser, options)
    if len(paths) > 1 and not options.output:
        parser.error("several files need a name for their archive; give it with -o")
    inputs = common.gather(paths, options)
    output = options.output or default_output(paths, bool(inputs.bundles or inputs.pipes))
    refuse_same_file(output, [options.files_from] if options.files_from else [])
    if options.rm:
        from rlzarc.jobs.removal import check_removable, check_replaceable, remove_packed

        needed = [options.reference] if options.no_embed else []
        check_removable(inputs.files, output, force=options.force, needed=needed)
        check_replaceable(output, [entry.name for entry in inputs.entries])

    started = time.monotonic()
    summary = pack(
        inputs,
        output,
        reference=options.reference,
        embed=not options.no_embed,
        parser=options.parser,
        look_ahead=options.look_ahead,
        delta_bits=options.delta_bits,
        explicit_length=options.explicit_length,
        paired=options.paired,
        to_fastq=options.to_fastq,
        force=options.force,
        client=options.scheduler,
        digests=options.digests,
        progress=not options.quiet,
        **common.packing(options),
    )
    if options.rm:
        remove_packed(inputs.stored_whole(summary.members), output, options.threads, memory=options.memory)
    common.report(options, output, summary, time.monotonic() - started)
