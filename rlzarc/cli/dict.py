import os
from functools import partial

from rlzarc.cli import common
from rlzarc.io.lists import list_lines
from rlzarc.io.outputs import Output, refuse_same_file
from rlzarc.io.sources import is_url, public_name
from rlzarc.read.lookup import Lookup
from rlzarc.read.origins import files_behind
from rlzarc.samtools.dictionary import HEADER, dictionary_lines, md5_of
from rlzarc.system.progress import Progress


def main(arguments: list[str]) -> int:
    parser = common.new_parser("dict", "rlzarc dict -a GRCh38 -s 'Homo sapiens' -o genome.dict genome.fa.rlz")
    parser.allow_abbrev = True
    parser.add_argument("archive", nargs="?", default="-", metavar="ARCHIVE", help="a file or a URL (default: stdin)")
    parser.add_argument("-a", "--assembly", metavar="TEXT", help="the AS tag")
    parser.add_argument("-A", "--alias", "--alternative-name", action="store_true", help="AN tags, with or without chr")
    parser.add_argument("-H", "--no-header", action="store_true", help="leave out the @HD line")
    parser.add_argument("-l", "--alt", metavar="FILE", help="AH:* for the names in this file's first column")
    parser.add_argument("-o", "--output", default="-", metavar="FILE", help="write here (default: stdout)")
    parser.add_argument("-s", "--species", metavar="TEXT", help="the SP tag")
    parser.add_argument("-u", "--uri", metavar="TEXT", help="the UR tag (default: the archive's own)")
    parser.add_argument("--sample", help="only this sample")
    common.add_external_reference(parser)
    common.add_reading_memory(parser)
    try:
        options = common.parse(parser, arguments)
    except SystemExit as stop:
        return 1 if stop.code else 0  # samtools has no status 2.
    if options.archive == "-" and os.isatty(0):
        parser.print_help()
        return 1

    path = options.archive
    own_uri = None if path == "-" else public_name(path) if is_url(path) else f"file://{os.path.realpath(path)}"
    tags = {
        "UR": own_uri if options.uri is None else options.uri,
        "AS": options.assembly,
        "SP": options.species,
    }
    lines = list_lines(options.alt) if options.alt else []
    alternates = {line.split("\t")[0] for line in lines if not line.startswith("@")}
    refuse_same_file(options.output, [options.alt] if options.alt else [])
    with (
        common.open_archive(options) as store,
        Output(options.output, files_behind(store), force=True, durable=False) as output,
    ):
        lookup = Lookup(store, options.sample)
        output.write(b"" if options.no_header else HEADER)
        given = {tag: value for tag, value in tags.items() if value is not None}
        records, total = (
            (record for _, record in lookup.records()),
            sum(one.size for one in lookup.members or store.members),
        )
        with Progress(not output.isatty(), total) as bar:
            md5 = partial(md5_of, advance=bar.advance)
            for line in dictionary_lines(records, md5, given, alternates, options.alias):
                output.write(line)
    return 0
