"""Pictures, drawn with matplotlib."""

import io
import os
from collections.abc import Sequence

import matplotlib
import numpy
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter
from numpy.typing import NDArray

from rlzarc.compare.alignment import Alignment
from rlzarc.compare.sequences import Sequences

Sizes = NDArray[numpy.float64]
# Okabe and Ito's colours, which the colour-blind can tell apart.
_STRAND_COLOURS = {"forward": "#0072b2", "reverse": "#d55e00"}
_STREAM_COLOURS = {
    "pool": "#0072b2",
    "factors": "#e69f00",
    "residues": "#009e73",
    "text": "#cc79a7",
    "read names": "#f0e442",
    "read bases": "#56b4e9",
    "read qualities": "#d55e00",
    "other": "#999999",
}
_MOST_NAMED = 60  # Samples, beyond which they are only numbered.
_LEAST_NAMED_SHARE = 1 / 70  # Of a sample, for a record's name to have room.
_LONGEST_LABEL = 32


def _label(name: str) -> str:
    """A name as plain text that fits: matplotlib would read dollars as mathematics."""
    text = os.fsencode(name).decode(errors="replace")
    return (text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…").replace("$", r"\$")


def _mark_records(axis: Axis, sequences: Sequences) -> None:
    bounds = sequences.bounds
    axis.set_label_text(f"{_label(sequences.sample)} ({EngFormatter('bp', places=1)(bounds[-1])})")
    named = numpy.flatnonzero(numpy.diff(bounds) >= _LEAST_NAMED_SHARE * bounds[-1])
    if len(named) < 2:
        axis.set_major_formatter(EngFormatter())
        return
    axis.set_ticks((bounds[named] + bounds[named + 1]) / 2, [_label(sequences.names[record]) for record in named])
    axis.set_tick_params(which="both", length=0, labelsize=7)
    axis.remove_overlapping_locs = False
    axis.set_ticks(numpy.union1d(bounds[named], bounds[named + 1]), minor=True)
    axis.grid(which="minor", color="#e4e4e4", linewidth=0.6)


def dot_plot(alignment: Alignment) -> Figure:
    figure = Figure(figsize=(7, 7), layout="constrained")
    axes = figure.subplots()
    across = numpy.stack([alignment.target_starts, alignment.target_ends], axis=1)
    across[alignment.is_reverse] = across[alignment.is_reverse, ::-1]
    lines = numpy.stack([across, numpy.stack([alignment.query_starts, alignment.query_ends], axis=1)], axis=2)
    for strand, colour in _STRAND_COLOURS.items():
        chosen = list(lines[alignment.is_reverse == (strand == "reverse")])
        axes.add_collection(LineCollection(chosen, colors=colour, linewidths=1.6, capstyle="round", label=strand))
    axes.set(xlim=(0, len(alignment.target.codes)), ylim=(0, len(alignment.query.codes)), axisbelow=True)
    _mark_records(axes.xaxis, alignment.target)
    _mark_records(axes.yaxis, alignment.query)
    if len(alignment.target.names) > 1:
        axes.tick_params("x", labelrotation=90)
    summary = alignment.summary()
    aligned = f"{summary['covered_fraction']:.1%} of {_label(alignment.query.sample)} aligns"
    axes.set_title(f"{aligned}, at {summary['identity']:.2%} identity" if summary["identity"] else aligned, fontsize=11)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def cost_plot(costs: Sequence[tuple[str, dict[str, float]]], archive: str) -> Figure:
    is_named = len(costs) <= _MOST_NAMED
    figure = Figure(figsize=(8, 1.8 + 0.16 * len(costs) if is_named else 6), layout="constrained")
    axes, ends = figure.subplots(), numpy.zeros(len(costs))
    for stream, colour in _STREAM_COLOURS.items():
        sizes = numpy.array([streams.get(stream, 0) for _, streams in costs])
        if sizes.any():
            _add_bars(axes, ends, sizes, is_named, colour, f"{stream} ({_size(sizes.sum())})")
            ends = ends + sizes
    if is_named:
        axes.set_yticks(range(len(costs)), [_label(sample) for sample, _ in costs], fontsize=8)
    else:
        axes.set_ylabel("sample, in order; the last is what they share")
    axes.set(xlim=(0, 1.03 * ends.max()), ylim=(len(costs) - 0.5, -0.5), xlabel="bytes in the archive")
    axes.set_title(f"{_label(os.path.basename(archive))}: {_size(ends.sum())}", fontsize=11)
    axes.xaxis.set_major_formatter(EngFormatter())
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize=8)
    return figure


def _add_bars(axes: Axes, starts: Sizes, sizes: Sizes, is_named: bool, colour: str, label: str) -> None:
    if is_named:
        axes.barh(range(len(sizes)), sizes, left=starts, color=colour, label=label)
    else:  # One shape, since thousands of bars would be slow to draw and too thin to see.
        edges = numpy.arange(len(sizes) + 1) - 0.5
        axes.stairs(
            starts + sizes, edges, baseline=starts, orientation="horizontal", fill=True, color=colour, label=label
        )


def _size(size: float) -> str:
    return EngFormatter("B", places=1 if size >= 1000 else 0)(size)


def render(figure: Figure, file_format: str) -> bytes:
    """The same picture gives the same bytes."""
    image = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "rlzarc"}):
        figure.savefig(image, format=file_format, dpi=110, metadata={"Date": None})
    return image.getvalue()
