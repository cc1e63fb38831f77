"""A group's genes along the genome, with a panel for each assay."""

import re

import numpy as np
import pandas as pd

from ssa.analysis.result import Result
from ssa.genome.chromosomes import short_name
from ssa.models.arrays import Bools, Floats
from ssa.report import gene_points, style
from ssa.report.answer import count_text
from ssa.report.gene_points import discovered, genes_text
from ssa.report.scatter import name_points
from ssa.report.style import Drawing, shortened

_MOST_NAMED = 12
_SHADES = ["#777777", "#bbbbbb"]  # of every other chromosome
_GAP = 0.004  # between chromosomes, as a share of the genome
_LEAST_LABEL_GAP = 0.016
_NO_POSITIONS = (
    "The genes have no positions, so they can't be drawn along the genome. To draw them, give an "
    "annotation with positions as reference.annotation."
)


def draw_genome(result: Result, heading: str) -> Drawing:
    """Each gene's statistic at its position. The best genes are named, one for each locus."""
    if not result.has_positions:
        return style.notice(_NO_POSITIONS, heading)
    genes, found, has_position = result.genes, discovered(result), _has_position(result)
    places, numbers = np.full((2, result.tested), np.nan)
    places[has_position], numbers[has_position], ticks = _laid_end_to_end(genes[has_position])
    named = found.copy()
    if result.has_linkage:
        named[has_position] &= ~genes["locus_number"][has_position].duplicated().to_numpy()
    # The names go to the first points, and keep clear of the other discoveries.
    order = np.lexsort([~found, ~named])
    heights = list(map(style.finite, _statistics(result)))
    is_complete = not _left_out(result)
    size = 9, (2.2 if is_complete else 2.4) * len(heights) + 1.1
    with style.figure(*size, heading, count_text(result), _left_out(result)) as drawing:
        panels = drawing.subplots(len(heights), sharex=True, squeeze=False)[:, 0]
        for axes, name, values in zip(panels, result.scores, heights, strict=True):
            placed = _placed(result, name)
            for parity, shade in enumerate(_SHADES):
                others = placed & ~found & (numbers % 2 == parity)
                gene_points.draw_background(axes, places[others], values[others], shade)
            gene_points.draw_discoveries(axes, result, places, values, 0.7)
            axes.margins(y=0.12)
            axes.set_ylim(bottom=np.nanmin(values, initial=0))
            axes.set(ylabel=f"{shortened(name)}\n{shortened(result.label(name), 32)}")
            if not placed.all():
                axes.set_title(f"Left out: {genes_text(result, ~placed)}", size=8)
        panels[-1].set_xticks(list(ticks.values()), list(ticks), size=7)
        panels[-1].set(xlim=(-0.01, 1.01), xlabel="chromosome")
        gene_points.add_legend(drawing, result, is_complete=is_complete)
        style.settle(drawing)
        for axes, name, values in zip(panels, result.scores, heights, strict=True):
            shown = order[_placed(result, name)[order]]
            labels = genes["symbol"].iloc[shown[named[shown]][:_MOST_NAMED]].tolist()
            name_points(axes, places[shown], values[shown], labels, int(found[shown].sum()))
    return drawing


def describe_genome(result: Result) -> list[str]:
    if not result.has_positions:
        return []
    named = f"Up to {_MOST_NAMED} of the best are named."
    if result.has_linkage:
        named = f"Up to {_MOST_NAMED} of the best loci are named, each by its best gene."
    sentences = [
        "The genes along the genome, with a panel for each assay.",
        "Each point is a tested gene, and a higher one has stronger evidence.",
        *gene_points.points_sentences(result, named),
        "The two shades of grey only tell the chromosomes apart.",
    ]
    if left_out := _left_out(result):
        sentences.append(f"{left_out}, and its heading counts them.")
    return sentences + gene_points.edge_sentences(_statistics(result))


def _statistics(result: Result) -> list[Floats]:
    return [result.genes[f"{name}_statistic"].to_numpy(float) for name in result.scores]


def _has_position(result: Result) -> Bools:
    return result.genes["gene_start"].notna().to_numpy()


def _placed(result: Result, assay: str) -> Bools:
    """The genes that an assay's panel shows."""
    return _has_position(result) & (result.rows[assay] >= 0)


def _left_out(result: Result) -> str:
    """A sentence on the genes that some panels lack, if any do."""
    reasons = [] if _has_position(result).all() else ["that have no position"]
    if any(result.tested_in(name) < result.tested for name in result.scores):
        reasons.append("that its assay did not test")
    return f"A panel leaves out the genes {' or '.join(reasons)}" if reasons else ""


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
