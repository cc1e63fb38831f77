"""A group's scatter plots of its genes, with a panel for each pair of assays."""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ssa.analysis.result import Result
from ssa.models.arrays import Floats
from ssa.report import style
from ssa.report.answer import count_text, ways
from ssa.report.design_words import over_what
from ssa.report.scatter import name_points
from ssa.report.style import BLUE, DARK, GREY, PURPLE, VERMILION, Drawing, shortened

_MOST_NAMED = 12
_MOST_AS_SHAPES = 2000
_MARKERS = {
    "up": (VERMILION, "^"),
    "down": (BLUE, "v"),
    "mixed": (PURPLE, "D"),
    "unknown": (DARK, "o"),
}


def draw_effects(result: Result, heading: str) -> Drawing:
    """The genes' signed effects, with the discoveries marked by their direction."""
    values, labels = zip(*(_axis(result, name) for name in result.scores), strict=True)
    shown, size = list(map(style.finite, values)), 20 if result.count < 300 else 5
    with _pair_panels(result, heading, values, labels, (4.4, 3.8), 0.7) as (drawing, grid):
        for (a, b), axes in grid.items():
            axes.axhline(0, color=DARK, linewidth=0.5)
            axes.axvline(0, color=DARK, linewidth=0.5)
            for way, words in ways(len(values), result.method).items():
                marked = result.genes["discovered"] & (result.genes["direction"] == way)
                if marked.any():
                    x, y = shown[a][marked], shown[b][marked]
                    colour, marker = _MARKERS[way]
                    label = f"{words if result.has_effects else 'discovered'} ({marked.sum():,})"
                    axes.scatter(x, y, size, colour, marker=marker, lw=0, label=label)
            axes.margins(0.08)
        drawing.legend(
            *grid[0, 1].get_legend_handles_labels(),
            loc="outside lower center",
            ncols=4 if len(grid) > 1 else 2,
            markerscale=(24 / size) ** 0.5,
        )
    return drawing


def _axis(result: Result, name: str) -> tuple[Floats, str]:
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


def draw_region(result: Result, heading: str) -> Drawing:
    """The assays' statistics and their cut-offs."""
    marked, size = result.genes["discovered"].to_numpy(bool), 14 if result.count < 300 else 4
    values = [result.genes[f"{name}_statistic"].to_numpy(float) for name in result.scores]
    labels = [f"{shortened(name)}: {shortened(result.label(name), 32)}" for name in result.scores]
    with _pair_panels(result, heading, values, labels, (4, 3.6), 0.4) as (drawing, grid):
        for (a, b), axes in grid.items():
            x, y = style.finite(values[a]), style.finite(values[b])
            axes.scatter(x[marked], y[marked], size, VERMILION, marker="D", lw=0, zorder=3)
            right, top = axes.get_xlim()[1], axes.get_ylim()[1]
            for n, corner in enumerate(result.decision.thresholds):
                left, low = min(corner[a], x.max()), min(corner[b], y.max())
                box = Rectangle((left, low), right - left, top - low, edgecolor=BLUE)
                box.set(facecolor="none" if n else (BLUE, 0.1), linestyle="--" if n else "-")
                axes.add_artist(box)
    return drawing


@contextmanager
def _pair_panels(
    result: Result,
    heading: str,
    values: Sequence[Floats],
    labels: Sequence[str],
    heights: tuple[float, float],
    margin: float,
) -> Iterator[tuple[Drawing, dict[tuple[int, int], Axes]]]:
    """Yield panels by their two assays' numbers, for the caller to add the discoveries to.

    `values` and `labels` follow the assays. `heights` are of a lone panel and of one of several,
    and `margin` is for the title and any legend.
    """
    pairs, title = list(combinations(range(len(values)), 2)), count_text(result)
    width, height = (4, heights[1]) if len(pairs) > 1 else (5.4, heights[0])
    others, shown = ~result.genes["discovered"].to_numpy(bool), list(map(style.finite, values))
    notes = ["\ninfinite values at the edge" if np.isinf(x).any() else "" for x in values]
    with style.panels(len(pairs), width, height, margin, heading, title) as (drawing, panels):
        grid = dict(zip(pairs, panels, strict=True))
        for (a, b), axes in grid.items():
            axes.set(xlabel=labels[a] + notes[a], ylabel=labels[b] + notes[b])
            (dots,) = axes.plot(shown[a][others], shown[b][others], "o", color=GREY, ms=2.4, mew=0)
            dots.set(alpha=0.5, zorder=0, label=f"not discovered ({others.sum():,})")
            # Thousands of points would make a PDF slow to open, so these are pixels in it.
            dots.set_rasterized(result.tested > _MOST_AS_SHAPES)
        yield drawing, grid
        style.settle(drawing)
        for (a, b), axes in grid.items():
            placed = ~np.isnan(shown[a] + shown[b])
            symbols = result.genes["symbol"][placed & ~others].tolist()  # which come first
            best = symbols[:_MOST_NAMED]
            name_points(axes, shown[a][placed], shown[b][placed], best, len(symbols))
