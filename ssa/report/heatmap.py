"""A group's best genes in each sample, in the order of its design."""

import textwrap
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ssa.analysis.result import Result
from ssa.analysis.score import Scores
from ssa.models.design import Axis, Design
from ssa.report.answer import count_text, fdr_caveat
from ssa.report.style import Drawing, figure, finite, notice, shortened, text_width
from ssa.study.samples import in_words

_MOST_ROWS = 40
_MOST_SAMPLE_NAMES = 70  # over all assays
_MOST_LEVEL_NAMES = 12
_MOST_AS_SHAPES = 4000  # cells; more would make a PDF slow to write and to open
_PRIOR_COUNT = 2  # keeps a few reads from making a large ratio


def draw_heatmap(result: Result, heading: str) -> Drawing:
    """The best genes, sorted by direction. With no discoveries, it has the nearest misses."""
    genes = result.genes.head(min(result.count, _MOST_ROWS) or _MOST_ROWS // 2)
    blocks = {
        name: block
        for name in result.scores
        if len(genes) and (block := _block(result, name, len(genes))) is not None
    }
    if not blocks:
        return notice(f"{heading}: no gene has counts or effects to show.")
    places = genes["direction"].map({"up": 0, "mixed": 1, "unknown": 2, "down": 3})
    order = np.argsort(places.to_numpy(), kind="stable")
    names = [shortened(name, 24) for name in genes["symbol"].iloc[order]]
    columns = sum(block.shape[1] for block in blocks.values())
    named = columns <= _MOST_SAMPLE_NAMES
    step = np.clip(6.5 / columns, 0.11 if named else 0.02, 0.28)
    widths = [max(1.2, step * block.shape[1]) for block in blocks.values()]
    samples = [shortened(sample) for block in blocks.values() for sample in block.columns]
    below = max(text_width(sample, 7) for sample in samples) / 72
    beside = max(text_width(name, 8) for name in names) / 72
    width = max(4.5, sum(widths) + beside + 0.2 * len(blocks))
    heights = [0.14 * max(len(genes), 3), 0.1]  # of the genes, and of the colour bars
    title = _rows_text(result, len(genes))
    with figure(width, heights[0] + below + 1.8, heading, title) as drawing:
        grid = drawing.subplots(
            2, len(blocks), squeeze=False, width_ratios=widths, height_ratios=heights
        )
        for (axes, bar), (name, block) in zip(grid.T, blocks.items(), strict=True):
            _draw_block(axes, bar, block.iloc[order], result.scores[name], name, named)
        grid[0, 0].set_yticks(np.arange(len(names)) + 0.5, names, size=8)
    return drawing


def _block(result: Result, name: str, most: int) -> pd.DataFrame | None:
    """Each sample's log ratio to the baseline's mean, in order; or a table's effects."""
    scores = result.scores[name]
    if scores.samples and scores.scales is not None:
        design, values = scores.samples.design, result.counts(name, most)
        if not scores.scale:
            values = np.log2(values * scores.scales + _PRIOR_COUNT)
        logs = pd.DataFrame(values, columns=list(design.samples))
        for members, reference in _references(design):
            means = logs.loc[:, reference].mean(axis=1)
            logs.loc[:, members] = logs.loc[:, members].sub(means, axis=0)
        return logs.iloc[:, design.order]
    return pd.DataFrame({"": finite(result.effects(name)[:most])}) if scores.labels.unit else None


def _references(design: Design) -> list[tuple[NDArray[np.bool_], NDArray[np.bool_]]]:
    """Sets of samples, each with those that it is shown against."""
    everyone = np.ones(len(design.samples), bool)
    baseline = ~design.treated if _has_baseline(design) else everyone
    if design.series:
        sets = [np.array(design.series.places) == k for k in range(len(design.series.labels))]
        if all((members & baseline).any() for members in sets):
            return [(members, members & baseline) for members in sets]
    return [(everyone, baseline)]


def _has_baseline(design: Design) -> bool:
    """Whether the first level can be the reference. The least age may be one sample's alone."""
    return not design.along.numbers or design.along.places.count(0) > 1


def _rows_text(result: Result, rows: int) -> str:
    if not result.count:
        return f"The best {rows} genes, none of which is a discovery"
    if result.count > rows:
        text, caveat = f"The best {rows} of {result.count:,} discoveries", fdr_caveat(result)
        return f"{text}, whose FDR {caveat}" if caveat else text
    return count_text(result)


def _draw_block(
    axes: Axes, bar: Axes, block: pd.DataFrame, scores: Scores, name: str, named: bool
) -> None:
    values = block.to_numpy()
    sizes = np.abs(values[np.isfinite(values)])
    limit = max(np.quantile(sizes, 0.95), 0.1) if sizes.size else 1
    axes.set_facecolor("#bbbbbb")  # shows where a value is missing
    mesh = axes.pcolormesh(values, cmap="RdBu_r", vmin=-limit, vmax=limit)
    mesh.set_rasterized(values.size > _MOST_AS_SHAPES)
    axes.invert_yaxis()
    axes.set_yticks([])
    labels = list(map(shortened, block.columns)) if named else []
    axes.set_xticks(np.arange(len(labels)) + 0.5, labels, size=7, rotation=90)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    pad = 15
    title, unit = shortened(name, 18), textwrap.fill(shortened(scores.labels.unit, 40), 20)
    if scores.samples:
        design = scores.samples.design
        _mark_levels(axes, design)
        if scores.features:
            title += f", best {scores.features.unit_in(name)}"
        unit = f"{scores.scale.value} less" if scores.scale else "log2 ratio to"
        reference = "overall"
        if _has_baseline(design):
            reference = shortened(in_words(design.along.labels[0], design.along.column), 14)
        unit += f" the\n{reference} mean"
        if design.series and len(_references(design)) > 1:
            unit += f" of its {shortened(design.series.column, 12)}"
        if design.shape == "interaction":
            pad += 10
    axes.set_title(title, pad=pad)
    colours = axes.figure.colorbar(
        mesh, cax=bar, orientation="horizontal", extend="both", ticks=MaxNLocator(4, symmetric=True)
    )
    colours.set_label(unit, size=8)
    bar.tick_params(labelsize=8)


def _mark_levels(axes: Axes, design: Design) -> None:
    """Lines between the levels, and their names above them."""

    def write(text: str, at: float, side: str = "center", row: int = 0) -> None:
        top = axes.get_xaxis_transform()
        axes.annotate(text, (at, 1), (0, 3 + 10 * row), top, "offset points", ha=side, size=8)

    along, width = design.along, len(design.samples)
    runs = _runs(design, along)
    if design.series and design.shape == "interaction" and len(runs) <= _MOST_LEVEL_NAMES:
        for label, start, end in _runs(design, design.series):
            write(shortened(in_words(label, design.series.column), 14), (start + end) / 2, row=1)
            axes.axvline(start, color="black", linewidth=2 if start else 0)
    if len(runs) > _MOST_LEVEL_NAMES:
        write(f"in order of {shortened(along.column, 20)}", width / 2)
        return
    for _, start, _ in runs[1:]:
        axes.axvline(start, color="black", linewidth=1)
    if design.shape == "contrast":
        for (label, _, _), at, side in zip(runs, (0, width), ("left", "right"), strict=True):
            write(shortened(label, int(np.clip(width, 10, 24))), at, side)
    else:
        for label, start, end in runs:
            write(shortened(label, max(4, 2 * (end - start))), (start + end) / 2)


def _runs(design: Design, axis: Axis) -> list[tuple[str, int, int]]:
    """Each stretch of the heatmap's columns that has one label, with its two edges."""
    places = np.array(axis.places)[design.order]
    edges = [0, *(np.flatnonzero(np.diff(places)) + 1).tolist(), len(places)]
    return [(axis.labels[places[start]], start, end) for start, end in pairwise(edges)]
