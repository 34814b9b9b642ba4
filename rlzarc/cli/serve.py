import argparse

from rlzarc.cli import common, say
from rlzarc.cli.in_place import add_arguments, open_folder, report
from rlzarc.errors import InputError
from rlzarc.read.store import warn


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port")
    return int(text)


def main(arguments: list[str]) -> None:
    parser = common.new_parser(
        "serve",
        "rlzarc serve genomes.rlz &",
        "rlzarc serve --port 8080 --allow-origin https://igv.org genomes.rlz",
        description="Serve an archive: /files/NAME and its .fai, refget at /sequence/DIGEST, and a page at /.",
    )
    add_arguments(parser)
    parser.add_argument(
        "--host", default="127.0.0.1", metavar="H", help="the address to listen on (default: 127.0.0.1)"
    )
    parser.add_argument("--port", type=_port, default=8000, metavar="N", help="default: 8000; 0 takes any free one")
    for flag, what, meaning in [
        ("--allow-origin", "ORIGIN", "let web pages from here read the archive, or * for all"),
        ("--allow-host", "NAME", "answer to this name too, as behind a proxy"),
    ]:
        parser.add_argument(flag, action="append", default=[], metavar=what, help=f"{meaning}; may be repeated")
    options = common.parse(parser, arguments)
    try:
        from rlzarc.access import server
    except ModuleNotFoundError as error:
        raise InputError(f"serve needs the serve extra, for {error.name}: pip install 'rlzarc[serve]'") from None

    with open_folder(options, None) as folder, server.listen(options.host, options.port) as listener:
        if not server.is_loopback(listener):
            warn(f"anyone who can reach {options.host} can read all of {folder.store.name}; there is no password")
        if not options.quiet:
            say(f"{folder.store.name}: serving at {server.url_of(listener)}")
        hosts = server.own_names(options.host, listener) | {name.lower() for name in options.allow_host}
        news = (lambda _: None) if options.quiet else say
        server.run(server.application(folder, hosts, options.allow_origin, report, news), listener)
