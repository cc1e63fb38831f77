"""A group's genes along the genome, with a panel for each assay."""

import re

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ssa.analysis.result import Result
from ssa.genome.chromosomes import short_name
from ssa.models.arrays import Floats
from ssa.report import style
from ssa.report.answer import count_text
from ssa.report.scatter import name_points
from ssa.report.style import GREY, VERMILION, Drawing, shortened

_MOST_NAMED = 12
_MOST_AS_SHAPES = 2000
_LIGHT_GREY = "#cccccc"
_GAP = 0.004  # between chromosomes, as a share of the genome
_LEAST_LABEL_GAP = 0.022


def draw_genome(result: Result, heading: str) -> Drawing:
    """Each gene's statistic at its position. The best genes are named, one for each locus."""
    if not result.has_positions:
        return style.notice(f"{heading}: the genes have no positions to draw.")
    genes = result.genes[result.genes["gene_start"].notna()]
    places, numbers, ticks = _laid_end_to_end(genes)
    found = genes["discovered"].to_numpy(bool)
    named = found & ~genes["locus_number"].duplicated() if result.has_linkage else found
    # The names go to the first points, and keep clear of the other discoveries.
    order = np.lexsort([~found, ~np.asarray(named)])
    names = genes["symbol"][named].tolist()[:_MOST_NAMED]
    assays = list(result.scores)
    with style.figure(9, 2.2 * len(assays) + 0.7, heading, count_text(result)) as drawing:
        panels = drawing.subplots(len(assays), sharex=True, squeeze=False)[:, 0]
        heights = [style.finite(genes[f"{name}_statistic"].to_numpy(float)) for name in assays]
        for axes, name, values in zip(panels, assays, heights, strict=True):
            _draw_points(axes, places, values, numbers, found)
            axes.set(ylabel=f"{shortened(name)}\n{shortened(result.label(name), 32)}")
        panels[-1].set_xticks(list(ticks.values()), list(ticks), size=7)
        panels[-1].set(xlim=(-0.01, 1.01), xlabel="chromosome")
        style.settle(drawing)
        for axes, values in zip(panels, heights, strict=True):
            is_tested = ~np.isnan(values[order])
            shown = order[is_tested]
            labels = [name for name, kept in zip(names, is_tested, strict=False) if kept]
            name_points(axes, places[shown], values[shown], labels, int(found[shown].sum()))
    return drawing


def _draw_points(
    axes: Axes, places: Floats, values: Floats, numbers: np.ndarray, found: np.ndarray
) -> None:
    for parity, colour in enumerate([GREY, _LIGHT_GREY]):
        others = ~found & (numbers % 2 == parity)
        (dots,) = axes.plot(places[others], values[others], "o", color=colour, ms=2, mew=0)
        dots.set_rasterized(len(places) > _MOST_AS_SHAPES)
    size = 14 if found.sum() < 300 else 4
    marks = axes.scatter(places[found], values[found], size, VERMILION, lw=0, zorder=3)
    marks.set_rasterized(found.sum() > _MOST_AS_SHAPES)
    axes.margins(y=0.12)
    axes.set_ylim(bottom=np.nanmin(values, initial=0))


def _laid_end_to_end(genes: pd.DataFrame) -> tuple[Floats, np.ndarray, dict[str, float]]:
    """Each gene's place from 0 to 1, the number of its chromosome, and where to name those."""
    chromosomes = genes["gene_chromosome"].map(short_name)
    middles = (genes["gene_start"].to_numpy(float) + genes["gene_end"].to_numpy(float)) / 2
    lengths = pd.Series(middles + 1).groupby(chromosomes.to_numpy()).max()
    lengths = lengths[sorted(lengths.index, key=_natural_order)]
    widths = lengths + min(_GAP, 0.2 / len(lengths)) * lengths.sum()
    starts, total = widths.cumsum() - widths, widths.sum()
    ticks, last = {}, -1.0
    for name, centre in ((starts + lengths / 2) / total).items():
        label = shortened(str(name), 12)
        if centre - last >= _LEAST_LABEL_GAP * max(len(label) / 2, 1):
            ticks[label] = last = centre
    numbers = lengths.index.get_indexer(pd.Index(chromosomes))
    return (starts.to_numpy()[numbers] + middles) / total, numbers, ticks


def _natural_order(name: str) -> tuple[float, bool, str]:
    """Numbered chromosomes in their order, then X and Y, and then the rest."""
    number = re.match(r"\d+", name)
    return int(number[0]) if number else np.inf, name not in ("X", "Y"), name
