"""A group's figure of its genes' signed effects."""

import textwrap

import numpy as np
from numpy.typing import NDArray

from ssa.analysis.result import Result
from ssa.report.answer import ways
from ssa.report.design_words import over_what
from ssa.report.scatter import pair_panels
from ssa.report.style import BLUE, DARK, PURPLE, VERMILION, Drawing, shortened

_MARKERS = {
    "up": (VERMILION, "^"),
    "down": (BLUE, "v"),
    "mixed": (PURPLE, "D"),
    "unknown": (DARK, "o"),
}


def draw_effects(result: Result, heading: str) -> Drawing:
    """One panel for each pair of assays."""
    genes = result.genes
    values, labels = zip(*(_axis(result, name) for name in result.scores), strict=True)
    found, directions = genes["discovered"].to_numpy(bool), genes["direction"].to_numpy()
    size = 20 if result.count < 300 else 5
    with pair_panels(result, heading, values, labels, (4.4, 3.8), 0.7) as (drawing, panels):
        for axes, _, x, y in panels:
            axes.axhline(0, color=DARK, linewidth=0.5)
            axes.axvline(0, color=DARK, linewidth=0.5)
            for way, words in ways(len(values), result.method).items():
                if (marked := found & (directions == way)).any():
                    colour, marker = _MARKERS[way]
                    label = f"{words} ({marked.sum():,})"
                    axes.scatter(
                        x[marked], y[marked], size, colour, marker=marker, lw=0, label=label
                    )
            axes.margins(0.08)
        drawing.legend(
            *panels[0].axes.get_legend_handles_labels(),
            loc="outside lower center",
            ncols=4 if len(panels) > 1 else 2,
            markerscale=(24 / size) ** 0.5,
        )
    return drawing


def _axis(result: Result, name: str) -> tuple[NDArray[np.float64], str]:
    """The values and the label of an assay's axis. An assay with no signs has its statistic."""
    scores = result.scores[name]
    if unit := scores.labels.unit:
        values = result.effects(name)
    else:
        values = result.genes[f"{name}_statistic"].to_numpy(float)
        unit = f"{result.label(name)} (no sign)"
    label = f"{shortened(name)}: {shortened(unit, 32 if scores.labels.to_log2 else 60)}"
    if scores.features and scores.labels.unit:
        label += f" of the best {scores.features.unit_in(name)}"
    if not scores.samples:
        return values, label
    if scores.samples.design.shape == "contrast":
        return values, f"{label}\n{shortened(over_what(scores), 60)}"
    return values, f"{textwrap.fill(label, 48)}\n{shortened(over_what(scores), 44)}"
