"""Genes as points: how every figure marks the discoveries, and what its caption says of that."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ssa.analysis.result import Result
from ssa.models.arrays import Bools, Floats
from ssa.report.answer import others_word, ways
from ssa.report.design_words import counted
from ssa.report.style import BLUE, GREEN, GREY, PURPLE, VERMILION, Drawing

_MOST_AS_SHAPES = 2000  # points; more would make a PDF slow to open
_MARKERS = {
    "up": (VERMILION, "^"),
    "down": (BLUE, "v"),
    "mixed": (PURPLE, "D"),
    "unknown": (GREEN, "s"),
}


class Marker(NamedTuple):
    """How the discoveries of one direction are drawn."""

    label: str
    colour: str
    shape: str
    genes: Bools  # which of the tested genes have it


def discovered(result: Result) -> Bools:
    return result.genes["discovered"].to_numpy(bool)


def markers(result: Result) -> list[Marker]:
    """One for each direction that a discovery has."""
    directions, found = result.genes["direction"].to_numpy(), discovered(result)
    unsigned = "discovered, with no direction" if has_directions(result) else "discovered"
    labels = ways(len(result.scores), result.method) | {"unknown": unsigned}
    return [
        Marker(labels[direction], colour, shape, found & (directions == direction))
        for direction, (colour, shape) in _MARKERS.items()
        if np.any(found & (directions == direction))
    ]


def has_directions(result: Result) -> bool:
    """Whether any discovery has one."""
    return bool(result.discoveries["direction"].ne("unknown").any())


def draw_discoveries(axes: Axes, result: Result, x: Floats, y: Floats, scale: float = 1) -> None:
    """`x` and `y` follow the tested genes, and are NaN for any that can't be placed."""
    size = scale * np.interp(result.count, [100, 500, 3000], [20, 11, 5])  # smaller in a crowd
    for marker in markers(result):
        genes = marker.genes & ~np.isnan(x + y)
        axes.scatter(x[genes], y[genes], size, marker.colour, marker=marker.shape, lw=0, zorder=3)


def draw_background(axes: Axes, x: Floats, y: Floats, colour: str = GREY) -> None:
    """Draw genes that weren't discovered, under everything else.

    The dots belong to the figure, so that a PDF holds those of all its panels as one picture.
    While it is written, each such picture takes the memory of the whole figure.
    """
    dots = Line2D(x, y, ls="", marker="o", color=colour, ms=2.4, mew=0, alpha=0.5, zorder=-1)
    dots.set(transform=axes.transData, clip_box=axes.bbox, rasterized=len(x) > _MOST_AS_SHAPES)
    axes.figure.add_artist(dots)
    axes.set_facecolor("none")
    axes.update_datalim(np.column_stack([x, y]))
    axes.autoscale()


def add_legend(
    drawing: Drawing, result: Result, *, is_complete: bool, more: Sequence[Artist] = ()
) -> None:
    """The key to the points, with their numbers. `is_complete` if every panel has every gene."""
    others = f"{others_word(result)} ({result.tested - result.count:,})"
    handles: list[Artist] = [Line2D([], [], ls="", marker="o", color=GREY, ms=3, label=others)]
    for marker in markers(result):
        label = f"{marker.label} ({marker.genes.sum():,})"
        handles.append(
            Line2D([], [], ls="", marker=marker.shape, color=marker.colour, ms=5, label=label)
        )
    drawing.legend(
        handles=[*handles, *more],
        loc="outside lower center",
        ncols=min(max(2, int(drawing.get_figwidth() / 2.6)), 4),
        title=None if is_complete else f"Among all {counted(result.tested, 'tested gene')}",
    )


def points_sentences(result: Result, named: str) -> list[str]:
    """For a caption: what the colours mean. `named` is the sentence on the points with names."""
    if result.is_withheld:
        return ["All are grey, because the list failed its check and no gene is reported."]
    if not result.count:
        return ["All are grey, since none was discovered."]
    colours = "coloured by their direction" if has_directions(result) else "green"
    grey = "A grey gene has too little evidence in at least one assay"
    if result.is_partial:
        grey = f"A grey gene has strong enough evidence in fewer than {result.needed} assays"
    if result.method.direction != "any":
        grey += ", or does not go in the direction that was asked for"
    sentences = [f"The discoveries are {colours}.", named, f"{grey}."]
    if result.is_partial:
        sentences.append(
            f"A discovery needs only {result.needed} of the {len(result.scores)} assays, so it may "
            "be coloured in a panel where its own evidence is weak."
        )
    return sentences


def edge_sentences(values: Sequence[Floats]) -> list[str]:
    """For a caption: where infinite values are drawn, if there are any."""
    text = "Infinite values, as from a p-value of 0, are drawn at the edge."
    return [text] if np.isinf(values).any() else []


def simes_sentences(result: Result, assays: Iterable[str]) -> list[str]:
    """For a caption: what a Simes p is, if that is the statistic of any of these assays."""
    features = (result.scores[name].features for name in assays)
    units = " or ".join(dict.fromkeys(f"{rows.unit}s" for rows in features if rows))
    return [f"A Simes p is one p-value for all of a gene's {units}."] if units else []


def genes_text(result: Result, genes: Bools) -> str:
    """How many of the tested genes these are, as in `120 genes (7 discovered)`."""
    text = counted(int(genes.sum()), "gene")
    return f"{text} ({np.sum(genes & discovered(result)):,} discovered)" if result.count else text
