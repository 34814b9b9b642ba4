from argparse import Namespace

from rlzarc.cli import common, say
from rlzarc.jobs.unpack import unpack


def main(arguments: list[str]) -> int:
    parser = common.new_parser(
        "unpack",
        "rlzarc unpack -d genomes ecoli.rlz",
        "rlzarc unpack --bgzf --index ecoli.rlz K12   # for samtools",
    )
    common.add_archive(parser, samples=True)
    parser.add_argument("-d", "--directory", default=".", metavar="DIR", help="where to write (default: here)")
    common.add_force(parser)
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--gzip", dest="compression", action="store_const", const="gzip", help="write plain gzip")
    form.add_argument("--bgzf", dest="compression", action="store_const", const="bgzf", help="write BGZF")
    form.add_argument("--salvage", action="store_true", help="recover what is intact in a damaged archive")
    parser.add_argument("--index", action="store_true", help="also write a .fai, and with --bgzf a .gzi")
    common.add_threads(parser)
    common.add_reading_memory(parser)
    common.add_quiet(parser)
    options = common.parse(parser, arguments)
    if options.index and (options.salvage or options.compression == "gzip"):
        parser.error("--index goes with plain text or --bgzf")
    if options.salvage:
        return _salvage(options)
    with common.open_archive(options) as store:
        unpack(
            store,
            store.select(options.samples),
            options.directory,
            compression=options.compression,
            index=options.index,
            force=options.force,
            threads=options.threads,
            progress=not options.quiet,
        )
    return 0


def _salvage(options: Namespace) -> int:
    from rlzarc.jobs.salvage import PARTIAL_SUFFIX, salvage
    from rlzarc.jobs.verify import open_anyhow, with_faults_of
    from rlzarc.read.damage import reachable_members

    store, faults = open_anyhow(options.archive, options.reference, options.memory)
    with store:
        members = reachable_members(store)
        if options.samples:
            members = [member for member in members if {member.sample, member.name} & set(options.samples)]
        found = {name for member in members for name in (member.sample, member.name)}
        losses = salvage(store, members, options.directory, options.force, options.threads)
        missing = [sample for sample in options.samples if sample not in found]
        faults = with_faults_of(store, faults)
    for sample, lost in (losses | {sample: ["all of it, if it was ever there"] for sample in missing}).items():
        for what in lost:
            say(f"{sample}: lost {what}")
    if not faults and not losses and not missing:
        return 0
    outcome = f"{common.counted(len(members) - len(losses), 'sample')} restored exactly"
    outcome += f", {len(losses)} in part (*{PARTIAL_SUFFIX})" if losses else ""
    outcome += "" if store.segments else "; any sample that left no trace is lost too"
    say(f"{store.name}: {faults[0] if faults else 'not all was found'}; {outcome}")
    return 1
