from rlzarc.cli import common, describe, say
from rlzarc.errors import RlzarcError
from rlzarc.jobs.verify import open_anyhow, verify


def check(path: str, reference: str | None, threads: int | None, memory: int | None, *, progress: bool) -> str:
    """Lists any losses on stdout and raises; or else returns a line of good news."""
    store, faults = open_anyhow(path, reference, memory)
    with store:
        verdict = verify(store, faults, threads, progress)
        common.write_lines((sample, what) for sample, lost in verdict.losses.items() for what in lost)
        if problem := verdict.problem():
            raise store.damage(problem)
        samples = common.counted(len(verdict.members), "sample")
        if store.unfinished_size:
            raise RlzarcError(
                f"{store.name}: ends in an unfinished append ({store.unfinished_size:,} bytes), which the next append "
                f"removes; all before it is intact ({samples})"
            )
    return f"{store.name}: OK, {samples}"


def main(arguments: list[str]) -> int:
    parser = common.new_parser(
        "verify",
        "rlzarc verify ecoli.rlz",
        "rlzarc verify -q backups/*.rlz > losses.tsv",
        description="Check every byte. What damage has cost goes to stdout: a sample and a region on each line.",
    )
    parser.add_argument("archives", nargs="+", metavar="ARCHIVE", help="a file, a URL, or - for stdin")
    common.add_external_reference(parser)
    common.add_threads(parser)
    common.add_reading_memory(parser)
    common.add_quiet(parser)
    options = common.parse(parser, arguments)
    status = 0
    for path in options.archives:
        try:
            news = check(path, options.reference, options.threads, options.memory, progress=not options.quiet)
        except BrokenPipeError:
            raise
        except (RlzarcError, OSError) as error:
            say(describe(error))
            status = 1
        else:
            common.write_lines([] if options.quiet else [[news]])
    return status
