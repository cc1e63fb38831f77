"""A group's figures of its samples: their principal components, depths, and spread of effects."""

import os
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ssa.analysis.result import AssayRecord, GroupRecord
from ssa.checks.sample_checks import SampleChecks
from ssa.report.group_result import effect_unit
from ssa.report.point_names import name_points
from ssa.report.style import (
    DARK,
    GREEN,
    GREY,
    add_title,
    explain,
    figure,
    panels,
    settle,
    shortened,
)

_MOST_BARS_NAMED = 30
_MOST_POINTS_NAMED = 40


def draw_pca(record: GroupRecord, heading: str, paths: Sequence[str]) -> None:
    counted = {n: samples for n, assay in record["assays"].items() if (samples := assay["samples"])}
    down, across, width, height = panels(len(counted) or 1, 4.4, 4.2)
    with figure(paths, width, height + 0.3) as drawing:
        add_title(drawing, heading)
        if not counted:
            explain(drawing.subplots(), "Finished tables have no samples to show.")
        for k, (name, samples) in enumerate(counted.items(), 1):
            _components(drawing.add_subplot(down, across, k), shortened(name), samples)
        settle(drawing)
        for axes, samples in zip(drawing.axes, counted.values(), strict=False):
            if samples["components"]:  # of many, those far from the centre are named
                scores = np.array(samples["components"])
                order = np.argsort(-np.hypot(*scores.T), kind="stable")
                names = [samples["names"][i] for i in order[:_MOST_POINTS_NAMED]]
                name_points(axes, scores[order, 0], scores[order, 1], _distinct_parts(names))


def _components(axes: Axes, name: str, samples: SampleChecks) -> None:
    if not samples["components"]:
        explain(axes, f"{name} has too few samples or genes for a PCA.")
        return
    treated, scores = np.array(samples["treated"]), np.array(samples["components"])
    marks = [
        axes.scatter(scores[side, 0], scores[side, 1], 24, colour, marker=marker, lw=0)
        for side, colour, marker in [(~treated, DARK, "o"), (treated, GREEN, "D")]
    ]
    labels = [shortened(samples["conditions"][side.argmax()], 20) for side in (~treated, treated)]
    first, second = samples["explained"]
    axes.set(title=name, xlabel=f"PC1 ({first:.0%})", ylabel=f"PC2 ({second:.0%})")
    axes.margins(0.15)
    axes.legend(marks, labels, loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2)


def _distinct_parts(names: list[str]) -> list[str]:
    """Long names lose the start that they all share."""
    if max(map(len, names)) <= 20:
        return names
    shared = os.path.commonprefix(names)  # noqa: RUF071 (these are not paths)
    cut = max(map(shared.rfind, "_- .")) + 1
    return [f"…{name[cut:]}" for name in names] if cut else names


def draw_depths_and_scores(
    record: GroupRecord, tables: Sequence[pd.DataFrame], heading: str, paths: Sequence[str]
) -> None:
    """A row for each assay: the samples' depths, and the signed statistic."""
    assays = record["assays"]
    counted = any(assay["samples"] for assay in assays.values())
    most = max(len(each["samples"]["names"]) if each["samples"] else 0 for each in assays.values())
    height = max(2.4, 0.7 + 0.11 * most * (most <= _MOST_BARS_NAMED))
    with figure(paths, 7.6 if counted else 5.4, height * len(assays) + 0.3) as drawing:
        add_title(drawing, heading)
        grid = drawing.subplots(len(assays), 1 + counted, squeeze=False)
        for row, (name, assay), table in zip(grid, assays.items(), tables, strict=True):
            _histogram(row[-1], shortened(name), assay, table)
            if assay["samples"]:
                _depths(row[0], shortened(name), assay["samples"])
            elif counted:
                row[0].axis("off")


def _depths(axes: Axes, name: str, samples: SampleChecks) -> None:
    order = np.argsort(samples["treated"], kind="stable")
    treated, depths = np.array(samples["treated"])[order], np.array(samples["depths"])[order]
    places = np.arange(len(depths))
    axes.barh(places, depths, color=np.where(treated, GREEN, DARK).tolist())
    names = [shortened(samples["names"][i]) for i in order if len(order) <= _MOST_BARS_NAMED]
    axes.set_yticks(places[: len(names)], names, size=7)
    axes.set_ylim(len(depths) - 0.4, -0.6)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    unit, scale = ("millions", 1e6) if depths.max() >= 2e6 else ("thousands", 1e3)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / scale:,g}"))
    level = shortened(samples["conditions"][order[-1]], 16)
    axes.set(title=f"{name}: depth", xlabel=f"counted reads ({unit})\n{level} in green")


def _histogram(axes: Axes, name: str, assay: AssayRecord, table: pd.DataFrame) -> None:
    if "z" in table:
        column, label, scale = "z", "z", 1.0
    elif "raw_log_ratio" in table:
        column, label, scale = "effect", effect_unit(assay), assay["to_log2"] or 1
    else:
        column, label, scale = "statistic", assay["label"], 1
    values = table[column].to_numpy(float) * scale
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
