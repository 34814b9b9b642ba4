import errno
import os
import stat

from rlzarc.access.mount import load_libfuse, mount
from rlzarc.cli import common, say
from rlzarc.cli.in_place import add_arguments, open_folder, report
from rlzarc.errors import InputError
from rlzarc.read.store import warn


def main(arguments: list[str]) -> None:
    parser = common.new_parser(
        "mount",
        "rlzarc mount genomes.rlz /refs &",
        description="Show an archive's files in a folder, read-only, with a .fai and a .dict beside each FASTA file.\n"
        "It stays in the foreground, and unmounts on Ctrl-C or SIGTERM.",
    )
    add_arguments(parser)
    parser.add_argument("folder", metavar="DIR", help="an empty folder")
    options = common.parse(parser, arguments)
    load_libfuse()
    try:
        if not stat.S_ISDIR(os.stat(options.folder).st_mode):
            raise InputError(f"{options.folder}: is not a folder")
    except OSError as error:
        if error.errno == errno.ENOTCONN:
            raise InputError(f"{options.folder}: a mount was killed here; clear it with `fusermount3 -u`") from None
        raise
    with open_folder(options, f"file://{os.path.realpath(options.folder)}") as folder:
        if os.listdir(options.folder):
            warn(f"{options.folder}: its own files are hidden until the archive is unmounted")
        news = f"{folder.store.name}: mounted at {options.folder}"
        mount(folder, options.folder, report, lambda: None if options.quiet else say(news))
