"""A group's figures of its genes: their signed effects, and a heatmap of the best."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ssa.analysis.result import Result
from ssa.analysis.score import Scores
from ssa.report.answer import count_text, ways
from ssa.report.scatter import pair_panels
from ssa.report.style import (
    BLUE,
    DARK,
    PURPLE,
    VERMILION,
    Drawing,
    add_title,
    explain,
    figure,
    finite,
    shortened,
    text_width,
)

_MOST_ROWS = 40
_MOST_SAMPLE_NAMES = 70  # over all assays
_PRIOR_COUNT = 2  # keeps a few reads from making a large ratio
_MARKS = {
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
    size, title = 20 if found.sum() < 300 else 5, (heading, count_text(result))
    with pair_panels(genes, values, labels, title, (4.4, 3.8), 0.7) as (drawing, panels):
        for axes, _, x, y in panels:
            axes.axhline(0, color=DARK, linewidth=0.5)
            axes.axvline(0, color=DARK, linewidth=0.5)
            for way, words in ways(len(values)).items():
                if (own := found & (directions == way)).any():
                    colour, marker = _MARKS[way]
                    label = f"{words} ({own.sum():,})"
                    axes.scatter(x[own], y[own], size, colour, marker=marker, lw=0, label=label)
            axes.margins(0.08)
        drawing.legend(
            *panels[0].axes.get_legend_handles_labels(),
            loc="outside lower center",
            ncols=4 if panels[1:] else 2,
            markerscale=(24 / size) ** 0.5,
        )
    return drawing


def _axis(result: Result, name: str) -> tuple[NDArray[np.float64], str]:
    """An assay with no signs has its statistic shown."""
    scores = result.scores[name]
    if unit := scores.labels.unit:
        values = result.effects(name)
    else:
        values = result.genes[f"{name}_statistic"].to_numpy(float)
        unit = f"{result.label(name)} (no sign)"
    label = f"{shortened(name)}: {shortened(unit, 32)}"
    if scores.features:
        label += " of the best peak"
    if scores.samples:
        label += "\n" + " / ".join(map(shortened, scores.samples.design.conditions))
    return values, label


def draw_heatmap(result: Result, heading: str) -> Drawing:
    """The best genes, sorted by direction. With no discoveries, it has the nearest misses."""
    genes = result.genes.head(min(result.count, _MOST_ROWS) or _MOST_ROWS // 2)
    blocks = {
        name: block
        for name in result.scores
        if len(genes) and (block := _block(result, name, len(genes))) is not None
    }
    if not blocks:
        with figure(5.4, 1.5) as drawing:
            explain(drawing.subplots(), f"{heading}: no gene has counts or effects to show.")
        return drawing
    places = genes["direction"].map({"up": 0, "mixed": 1, "unknown": 2, "down": 3})
    order = np.argsort(places.to_numpy(), kind="stable")
    names = [shortened(name, 24) for name in genes["symbol"].iloc[order]]
    columns = sum(block.shape[1] for block in blocks.values())
    named = columns <= _MOST_SAMPLE_NAMES
    step = np.clip(6.5 / columns, 0.11 if named else 0.02, 0.28)
    widths = [max(1.2, step * block.shape[1]) for block in blocks.values()]
    below = (
        max(text_width(shortened(n), 7) for block in blocks.values() for n in block.columns) / 72
    )
    beside = max(text_width(name, 8) for name in names) / 72
    width = max(4.5, sum(widths) + beside + 0.2 * len(blocks))
    heights = [0.14 * max(len(genes), 3), 0.1]  # of the genes, and of the colour bars
    with figure(width, heights[0] + below + 1.8) as drawing:
        add_title(drawing, heading, _rows_text(result, len(genes)))
        grid = drawing.subplots(
            2, len(blocks), squeeze=False, width_ratios=widths, height_ratios=heights
        )
        for (axes, bar), (name, block) in zip(grid.T, blocks.items(), strict=True):
            _draw_block(axes, bar, block.iloc[order], result.scores[name], name, named)
        grid[0, 0].set_yticks(np.arange(len(names)) + 0.5, names, size=8)
    return drawing


def _block(result: Result, name: str, most: int) -> pd.DataFrame | None:
    """Each sample's log2 ratio to the controls' mean, controls first; or a table's effects."""
    scores = result.scores[name]
    if scores.samples and scores.scales is not None:
        design = scores.samples.design
        logs = np.log2(result.counts(name, most) * scores.scales + _PRIOR_COUNT)
        logs -= logs[:, ~design.treated].mean(axis=1, keepdims=True)
        order = np.argsort(design.treated, kind="stable")
        return pd.DataFrame(logs, columns=list(design.samples)).iloc[:, order]
    if not scores.labels.unit:
        return None
    return pd.DataFrame({"": finite(result.effects(name)[:most])})


def _rows_text(result: Result, rows: int) -> str:
    if not result.count:
        return f"The best {rows} genes, none of which is a discovery"
    if result.count > rows:
        return f"The best {rows} of {result.count:,} discoveries"
    return count_text(result)


def _draw_block(
    axes: Axes, bar: Axes, block: pd.DataFrame, scores: Scores, name: str, named: bool
) -> None:
    values = block.to_numpy()
    sizes = np.abs(values[np.isfinite(values)])
    limit = max(np.quantile(sizes, 0.95), 0.1) if sizes.size else 1
    mesh = axes.pcolormesh(values, cmap="RdBu_r", vmin=-limit, vmax=limit)
    axes.invert_yaxis()
    axes.set_yticks([])
    labels = list(map(shortened, block.columns)) if named else []
    axes.set_xticks(np.arange(len(labels)) + 0.5, labels, size=7, rotation=90)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    title, unit = shortened(name, 18), shortened(scores.labels.unit, 20)
    if scores.samples:
        design, width = scores.samples.design, block.shape[1]
        split, conditions = int(np.sum(~design.treated)), design.conditions
        axes.axvline(split, color="black", linewidth=1)
        for at, level, side in [(0, conditions[1], "left"), (width, conditions[0], "right")]:
            label = shortened(level, int(np.clip(width, 10, 24)))
            axes.annotate(label, (at, 0), (0, 3), textcoords="offset points", ha=side, size=8)
        if scores.features:
            title += ", best peak"
        unit = f"log2 ratio to the\n{shortened(conditions[1], 14)} mean"
    axes.set_title(title, pad=15)
    colours = axes.figure.colorbar(
        mesh, cax=bar, orientation="horizontal", extend="both", ticks=MaxNLocator(4, symmetric=True)
    )
    colours.set_label(unit, size=8)
    bar.tick_params(labelsize=8)
