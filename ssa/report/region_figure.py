"""A group's figure of its genes' statistics, and of any cut-offs on them."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from ssa.analysis.result import Result
from ssa.fdr.direction import fitting
from ssa.models.arrays import Bools, Floats
from ssa.report.design_words import and_list, counted
from ssa.report.gene_points import discovered, simes_sentences
from ssa.report.pair_panels import Pair, PairPanels
from ssa.report.style import DARK, Drawing, finite, shortened

_CORNER = {"facecolor": (DARK, 0.07), "edgecolor": DARK, "linewidth": 0.8}
_OTHER_CORNER = _CORNER | {"facecolor": "none", "linestyle": "--"}
_RING = {"ls": "", "marker": "o", "ms": 3.5, "mfc": "none", "color": DARK, "mew": 0.5}


def draw_region(result: Result, heading: str) -> Drawing:
    """Genes that lie in a panel's corner without being discoveries get a ring."""
    panels, corners = _panels(result), result.decision.thresholds
    keys: list[Artist] = []
    if corners:
        keys.append(_box(_CORNER, label="past both cut-offs"))
    if len(corners) > 1:
        keys.append(_box(_OTHER_CORNER, label="other cut-offs that find as many"))
    if _ringed_anywhere(panels).any():
        keys.append(Line2D([], [], label="past both, but not discovered"))
        keys[-1].update(_RING)
    with panels.drawn(heading, keys) as (drawing, grid):
        for (a, b), axes in grid.items():
            x, y = finite(panels.values[a]), finite(panels.values[b])
            right, top = axes.get_xlim()[1], axes.get_ylim()[1]
            for number, corner in enumerate(corners):
                left, low = min(corner[a], x.max()), min(corner[b], y.max())
                box = _box(_OTHER_CORNER if number else _CORNER)
                box.set_bounds(left, low, right - left, top - low)
                axes.add_artist(box)
            if (ringed := _ringed(panels, (a, b))).any():
                axes.plot(x[ringed], y[ringed], scalex=False, scaley=False)[0].update(_RING)
    return drawing


def describe_region(result: Result) -> list[str]:
    panels, corners = _panels(result), result.decision.thresholds
    sentences = ["The strength of each gene's evidence in one assay against another."]
    sentences += panels.sentences() + simes_sentences(result, result.scores)
    if result.count and not corners:
        sentences.append(
            "No assay has a fixed cut-off, because a gene's evidence in the assays is weighed "
            "together."
        )
    if corners:
        cutoffs = (
            f"{at:.3g} in {name}" for name, at in zip(result.scores, corners[0], strict=True)
        )
        sentences.append(
            f"Every discovery lies in the shaded corner, at or past the cut-offs of "
            f"{and_list(cutoffs)}."
        )
    if len(corners) > 1:
        sentences.append("A dashed corner is another pair of cut-offs that finds as many genes.")
    if (ringed := _ringed_anywhere(panels)).any():
        sentences.append(
            "A gene with a ring lies in the corner but was not discovered: "
            f"{and_list(_reasons(panels, ringed))}."
        )
    return sentences


def _panels(result: Result) -> PairPanels:
    values = [result.genes[f"{name}_statistic"].to_numpy(float) for name in result.scores]
    labels = [f"{shortened(name)}: {shortened(result.label(name), 32)}" for name in result.scores]
    return PairPanels(result, values, labels)


def _box(look: dict[str, object], label: str = "") -> Rectangle:
    box = Rectangle((0, 0), 1, 1, label=label)
    box.update(look)
    return box


def _passing(panels: PairPanels) -> Bools:
    """Assays by genes: whether the gene is at or past the assay's cut-off."""
    statistics: Floats = np.array(panels.values)
    if not (corners := panels.result.decision.thresholds):
        return np.zeros(statistics.shape, bool)
    return statistics >= np.array(corners[0])[:, None]


def _ringed(panels: PairPanels, pair: Pair) -> Bools:
    return np.all(_passing(panels)[list(pair)], axis=0) & ~discovered(panels.result)


def _ringed_anywhere(panels: PairPanels) -> Bools:
    return np.any([_ringed(panels, pair) for pair in panels.pairs], axis=0)


def _reasons(panels: PairPanels, ringed: Bools) -> list[str]:
    """Why those genes are not discoveries, with how many have each reason."""
    result = panels.result
    passes_all = _passing(panels).all(axis=0)
    fits = fitting([result.effects(name) for name in result.scores], result.method.direction)
    reasons = {
        "fell short of the cut-off in another assay": ringed & ~passes_all,
        "did not go in the direction that was asked for": ringed & passes_all & ~fits,
        "had too large a p-value, which does not follow the statistic exactly": (
            ringed & passes_all & fits
        ),
    }
    return [
        f"{counted(int(genes.sum()), 'gene')} {reason}"
        for reason, genes in reasons.items()
        if genes.any()
    ]
