import sys
import time

from rlzarc.cli import common
from rlzarc.methods.build_reference import LEAST_COUNT, LEAST_LENGTHS, build_reference


def main(arguments: list[str]) -> None:
    parser = common.new_parser(
        "build-ref",
        "rlzarc build-ref -o ref.fa *.fna.gz",
        "rlzarc build-ref -o ref.fa --method comrad --min-count 2 *.fna.gz",
        "rlzarc pack -o new.rlz --reference ref.fa --no-embed new.fna.gz",
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="FASTA, perhaps compressed, or an archive; - is stdin")
    parser.add_argument("-T", "--files-from", metavar="LIST", help="take more files from this list, one a line")
    common.add_output(parser, "the FASTA file")
    parser.add_argument(
        "--method",
        choices=list(LEAST_LENGTHS),
        default="novel",
        help="what each file adds to the earlier ones (default), COMRAD's dictionary, or the supermaximal repeats",
    )
    parser.add_argument("--min-length", type=int, metavar="N", help="the shortest piece (default: 24; comrad: 16)")
    parser.add_argument("--min-count", type=int, metavar="N", help="comrad: how often a piece must occur (default: 4)")
    common.add_threads(parser)
    common.add_memory(parser)
    common.add_quiet(parser)
    options = common.parse(parser, arguments)
    longest = 32 if options.method == "comrad" else 1 << 16
    if options.min_length is not None and not 2 <= options.min_length <= longest:
        parser.error(f"--min-length must be from 2 to {longest} for --method {options.method}")
    if options.min_count is not None and (options.method != "comrad" or not 2 <= options.min_count < 1 << 32):
        parser.error("--min-count is for --method comrad, and must be at least 2")
    if not options.files and not options.files_from:
        parser.error("name the files to build the reference from")
    listed = filter(None, common.read_lines(options.files_from)) if options.files_from else ()

    started = time.monotonic()
    bases = build_reference(
        [*options.files, *listed],
        options.output,
        options.method,
        least_length=options.min_length,
        least_count=options.min_count or LEAST_COUNT,
        threads=options.threads,
        memory=options.memory,
        force=options.force,
    )
    if not options.quiet:
        name = "stdout" if options.output == "-" else options.output
        print(f"{name}: {common.counted(bases, 'base')} in {time.monotonic() - started:.1f} s", file=sys.stderr)
