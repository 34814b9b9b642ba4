"""Draws the size of each tool's archive against its time to pack."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from measuring import Outcome

_MARKERS, _PEER_COLORS = "o<>sDXP*^vhd", "0245679"  # Of matplotlib's colours, those unlike rlzarc's red.


def plot(results: dict[str, list[Outcome]], path: Path) -> None:
    tools = list(dict.fromkeys(one.tool for outcomes in results.values() for one in outcomes))
    columns, points = min(4, len(results)), {}
    rows = -(-len(results) // columns)
    figure = Figure(figsize=(3.2 * columns + 1.5, 2.8 * rows), layout="constrained")
    for number, (name, outcomes) in enumerate(results.items(), 1):
        axes, ours = figure.add_subplot(rows, columns, number, title=name, xscale="log"), outcomes[0]
        for one in outcomes:
            index, place = tools.index(one.tool), (one.pack.seconds / ours.pack.seconds, one.size / ours.size)
            color = "tab:red" if one.tool.startswith("rlzarc") else f"C{_PEER_COLORS[index % len(_PEER_COLORS)]}"
            points[one.tool] = axes.scatter(*place, marker=_MARKERS[index % len(_MARKERS)], color=color)
        if max(one.size for one in outcomes) > 4 * ours.size:
            axes.set_yscale("log")
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())
    figure.supxlabel("pack time, against rlzarc")
    figure.supylabel("size, against rlzarc")
    figure.legend(points.values(), points, loc="outside right upper")
    figure.savefig(path, dpi=80)
