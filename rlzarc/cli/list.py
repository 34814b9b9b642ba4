from rlzarc.cli import common
from rlzarc.read.opening import open_store


def main(arguments: list[str]) -> None:
    parser = common.new_parser(
        "list",
        "rlzarc list ecoli.rlz | cut -f1",
        "rlzarc list --records ecoli.rlz K12",
        description="List the samples, one a line: sample, records, bytes of text, file name.",
    )
    common.add_archive(parser, samples=True, reference=False)
    parser.add_argument("--records", action="store_true", help="list the records instead: sample, name, length")
    options = common.parse(parser, arguments)
    with open_store(options.archive) as store:
        for member in store.select(options.samples):
            if options.records:
                common.write_lines((member.sample, record.name, record.length) for record in store.records_of(member))
            else:
                common.write_lines([(member.sample, member.records, member.size, member.name)])
