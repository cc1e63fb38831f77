"""A group's figures of its samples: their principal components, depths, and spread of effects."""

import os

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from ssa.analysis.result import Result
from ssa.checks.sample_checks import SampleChecks
from ssa.models.design import Design
from ssa.report.scatter import name_points
from ssa.report.style import DARK, GREEN, GREY, Drawing, explain, figure, panels, settle, shortened
from ssa.study.samples import in_words

_MOST_BARS_NAMED = 30
_MOST_POINTS_NAMED = 40
_MOST_IN_LEGEND = 8
_MARKERS = "oD^s"


def draw_pca(result: Result, heading: str) -> Drawing:
    """The samples' first two principal components, with a panel for each assay that has samples."""
    assays = {name: assay.samples for name, assay in result.scores.items() if assay.samples}
    with panels(len(assays), 4.4, 4.2, 0.3, heading) as (drawing, grid):
        for axes, (name, samples) in zip(grid, assays.items(), strict=True):
            _components(axes, shortened(name), samples)
        settle(drawing)
        for axes, samples in zip(grid, assays.values(), strict=True):
            if samples.has_components:  # of many, those far from the centre are named
                scores = samples.components
                order = np.argsort(-np.hypot(*scores.T), kind="stable")
                names = [samples.design.samples[i] for i in order[:_MOST_POINTS_NAMED]]
                name_points(axes, scores[order, 0], scores[order, 1], _distinct_parts(names))
    return drawing


def _components(axes: Axes, name: str, samples: SampleChecks) -> None:
    if not samples.has_components:
        explain(axes, f"{name} has too few samples or genes for a PCA.")
        return
    design, scores = samples.design, samples.components
    along, series, colours = design.along, design.series, np.array(_colours(design))
    shapes = np.array(series.places if series else design.treated & (design.shape == "contrast"))
    shapes = shapes % len(_MARKERS)
    for shape in np.unique(shapes):
        shaped = shapes == shape
        fill = colours[np.array(along.places)[shaped]].tolist()
        axes.scatter(scores[shaped, 0], scores[shaped, 1], 24, fill, marker=_MARKERS[shape], lw=0)
    shown = np.unique(np.linspace(0, len(colours) - 1, _MOST_IN_LEGEND).round().astype(int))
    paired = design.shape == "contrast" and not series
    keys = [(colours[k], _MARKERS[k if paired else 0], along.labels[k]) for k in shown]
    if along.numbers:
        keys = [(colour, marker, f"{along.column} {label}") for colour, marker, label in keys]
    if series and len(series.labels) <= len(_MARKERS):
        names = (in_words(label, series.column) for label in series.labels)
        keys += [(GREY, marker, name) for marker, name in zip(_MARKERS, names, strict=False)]
    handles = [axes.scatter([], [], 24, colour, marker=marker, lw=0) for colour, marker, _ in keys]
    labels = [shortened(label, 20 if len(keys) == 2 else 12) for _, _, label in keys]
    first, second = samples.explained
    axes.set(title=name, xlabel=f"PC1 ({first:.0%})", ylabel=f"PC2 ({second:.0%})")
    axes.margins(0.15)
    axes.legend(handles, labels, loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=4)


def _colours(design: Design) -> list[str]:
    """A colour for each level: dark for the baseline, and then ever lighter."""
    if (levels := len(design.along.labels)) == 2:
        return [DARK, GREEN]
    return [to_hex(colormaps["viridis"](share)) for share in np.linspace(0, 0.92, levels)]


def _distinct_parts(names: list[str]) -> list[str]:
    """The names, without the start that they all share if they are long."""
    if max(map(len, names)) <= 20:
        return names
    shared = os.path.commonprefix(names)  # noqa: RUF071 (these are not paths)
    cut = max(map(shared.rfind, "_- .")) + 1
    return [f"…{name[cut:]}" for name in names] if cut else names


def draw_checks(result: Result, heading: str) -> Drawing:
    """A row for each assay: the samples' depths, and the signed statistic."""
    assays = result.scores.values()
    most = max((len(assay.samples.depths) for assay in assays if assay.samples), default=0)
    height = max(2.4, 0.7 + 0.11 * most) if most <= _MOST_BARS_NAMED else 2.4
    with figure(7.6 if most else 5.4, height * len(assays) + 0.3, heading) as drawing:
        grid = drawing.subplots(len(assays), 2 if most else 1, squeeze=False)
        for row, (name, scores) in zip(grid, result.scores.items(), strict=True):
            _histogram(row[-1], result, name)
            if scores.samples:
                _depths(row[0], shortened(name), scores.samples, counts=not scores.scale)
            elif most:
                row[0].axis("off")
    return drawing


def _depths(axes: Axes, name: str, samples: SampleChecks, *, counts: bool) -> None:
    along, order = samples.design.along, samples.design.order
    depths, colours = samples.depths[order], _colours(samples.design)
    places = np.arange(len(depths))
    axes.barh(places, depths, color=[colours[along.places[k]] for k in order])
    names = [shortened(samples.design.samples[i]) for i in order if len(order) <= _MOST_BARS_NAMED]
    axes.set_yticks(places[: len(names)], names, size=7)
    axes.set_ylim(len(depths) - 0.4, -0.6)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    key = f"{shortened(along.labels[1], 16)} in green"
    if len(along.labels) > 2:
        first, last = (shortened(along.labels[k], 10) for k in (0, -1))
        key = f"{shortened(along.column, 14)} from {first} (dark) to {last} (light)"
    if not counts:
        axes.set(title=f"{name}: values present", xlabel=f"rows with a value\n{key}")
        return
    unit, scale = ("millions", 1e6) if depths.max() >= 2e6 else ("thousands", 1e3)
    axes.xaxis.set_major_formatter(lambda value, _: f"{value / scale:,g}")
    axes.set(title=f"{name}: depth", xlabel=f"counted reads ({unit})\n{key}")


def _histogram(axes: Axes, result: Result, assay: str) -> None:
    scores, name = result.scores[assay], shortened(assay)
    column = scores.labels.signed or "statistic"
    values = scores.table[column].to_numpy(float)
    if column == "effect":
        label, values = scores.labels.unit, values * (scores.labels.to_log2 or 1)
    else:
        label = scores.labels.signed or scores.labels.statistic
    values = values[np.isfinite(values)]
    if not values.size:
        explain(axes, f"{name}: no gene has a statistic.")
        return
    low, high = np.quantile(values, [0.005, 0.995])
    if column != "statistic":
        high = max(-low, high)
        low = -high
        axes.axvline(0, color="black", linewidth=0.8)
    span = (low, max(high, low + 1e-6 * (1 + abs(low))))
    axes.hist(values, bins=50, range=span, color=GREY, histtype="stepfilled")
    axes.set(title=f"{name}: {label}", xlabel=f"{label} (central 99% of genes)", ylabel="genes")
