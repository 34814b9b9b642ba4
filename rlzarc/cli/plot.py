import os
from importlib.util import find_spec

from rlzarc.cli import common
from rlzarc.errors import InputError
from rlzarc.io.outputs import Output
from rlzarc.read.opening import open_store
from rlzarc.read.origins import files_behind

_FORMATS = "png", "svg"


def main(arguments: list[str]) -> None:
    parser = common.new_parser(
        "plot",
        "rlzarc plot -o costs.png yeast.rlz              # the bytes of each sample, by stream",
        "rlzarc plot -o dots.svg yeast.rlz S288C SK1     # a dot plot",
    )
    common.add_archive(parser)
    parser.add_argument("samples", nargs="*", metavar="SAMPLE", help="two for a dot plot, across and up; else none")
    common.add_output(parser, "the picture")
    parser.add_argument("--format", choices=_FORMATS, help="(default: by the output's suffix)")
    common.add_threads(parser)
    common.add_memory(parser)
    options = common.parse(parser, arguments)
    file_format = options.format or os.path.splitext(options.output)[1][1:].lower()
    if file_format not in _FORMATS:
        parser.error("name the output .png or .svg, or give --format")
    if len(options.samples) not in (0, 2):
        parser.error("name two samples for a dot plot, or none for the costs of all")
    if not find_spec("matplotlib"):
        raise InputError("plotting needs rlzarc's `plot` extra, which is matplotlib")
    from rlzarc.compare import plots
    from rlzarc.compare.alignment import align_samples
    from rlzarc.read.costs import sample_costs

    with (
        open_store(options.archive, options.reference) as store,
        Output(options.output, files_behind(store), force=options.force) as output,
    ):
        if file_format == "png" and output.isatty():
            raise InputError(f"{output.name}: a PNG is never written to a terminal; redirect it")
        if options.samples:
            target, query = options.samples
            figure = plots.dot_plot(align_samples(store, target, query, options.threads, options.memory))
        else:
            figure = plots.cost_plot(sample_costs(store), store.name)
        output.write(plots.render(figure, file_format))
