"""A group's figures: the rejection region, the FDP curve, and the sample checks."""

import itertools
import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter
from numpy.typing import NDArray

from ssa.analysis.records import AssayRecord, GroupRecord
from ssa.analysis.sample_checks import SampleChecks
from ssa.report.style import BLUE, GREY, VERMILION, figure, shortened

_MOST_NAMED = 22
_MOST_SAMPLE_NAMES = 24
_PLAIN = FuncFormatter(lambda value, _: f"{value:,g}")


def title(record: GroupRecord, simulated: bool) -> str:
    return textwrap.fill(record["title"] + " (simulated data)" * simulated, 56)


def draw_region(
    record: GroupRecord, genes: pd.DataFrame, heading: str, paths: Sequence[str]
) -> None:
    """One panel for each pair of assays."""
    names = list(record["assays"])
    pairs = list(itertools.combinations(range(len(names)), 2))
    across = min(len(pairs), 3)
    down = -(-len(pairs) // across)
    found = genes["discovered"].to_numpy(bool)
    with figure(paths, 5.4 * across, 4.4 * down) as drawing:
        count = f"{found.sum():,} of {len(genes):,}" if found.any() else f"none of {len(genes):,}"
        named = f"; the top {_MOST_NAMED} are named" if found.sum() > _MOST_NAMED else ""
        drawing.suptitle(
            f"{heading}\n{count} genes discovered at FDR {record['alpha']:g}{named}", size=10
        )
        for k, pair in enumerate(pairs, 1):
            axes = drawing.add_subplot(down, across, k)
            x, y = (_finite(genes[f"{names[d]}_statistic"].to_numpy(float)) for d in pair)
            axes.scatter(
                x[~found], y[~found], s=5, color=GREY, alpha=0.5, linewidths=0, rasterized=True
            )
            axes.scatter(
                x[found], y[found], s=18, color=VERMILION, marker="D", linewidths=0, zorder=3
            )
            labels = [f"{shortened(names[d])}: {record['assays'][names[d]]['label']}" for d in pair]
            for at, d in enumerate(pair):
                if np.isposinf(genes[f"{names[d]}_statistic"].to_numpy(float)).any():
                    labels[at] += "; infinite values at the edge"
            axes.set(xlabel=labels[0], ylabel=labels[1])
            right, top = axes.get_xlim()[1], axes.get_ylim()[1]
            for n, corner in enumerate(record["thresholds"]):
                left, low = min(corner[pair[0]], x.max()), min(corner[pair[1]], y.max())
                shade = (BLUE, 0.1) if n == 0 else "none"
                box = Rectangle(
                    (left, low), right - left, top - low, facecolor=shade, edgecolor=BLUE
                )
                box.set_linestyle("--" if n else "-")
                axes.add_artist(box)
            shown = np.flatnonzero(found)[:_MOST_NAMED]
            _name_points(axes, x[shown], y[shown], genes["symbol"].iloc[shown].tolist())


def _finite(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """p = 0 gives an infinite statistic, drawn just past the others."""
    finite = values[np.isfinite(values)]
    return np.clip(values, finite.min(initial=0), finite.max(initial=0) * 1.05 or 1)


def _name_points(
    axes: Axes, x: NDArray[np.float64], y: NDArray[np.float64], names: list[str]
) -> None:
    """Names go in a column beside the plot, each as near its point's height as room allows."""
    low, high = axes.get_ylim()
    gap = 1 / (_MOST_NAMED + 1)
    order = np.argsort(y, kind="stable")
    heights = (y[order] - low) / (high - low)
    steps = np.arange(len(order)) * gap
    heights = np.maximum.accumulate(heights - steps) + steps  # push up, then down from the top
    heights = np.minimum(heights, 1 - steps[::-1])
    for i, height in zip(order, heights, strict=True):
        axes.annotate(
            shortened(names[i], 20),
            (x[i], y[i]),
            (1.05, height),
            textcoords="axes fraction",
            va="center",
            size=8,
            arrowprops={"arrowstyle": "-", "color": GREY, "linewidth": 0.5, "relpos": (0, 0.5)},
        )


def draw_fdp(record: GroupRecord, heading: str, paths: Sequence[str]) -> None:
    taken, fdp = record["curve"]
    with figure(paths, 5.4, 4.4) as drawing:
        axes = drawing.subplots()
        drawing.suptitle(f"{heading}\nestimated false discovery proportion", size=10)
        if not taken:
            reason = "Two thresholds have no single curve,\nnor has a direction that no gene fits."
            _explain(axes, reason if record["tested"] else "No gene was tested.")
            return
        axes.plot(taken, np.minimum(fdp, 1), color=BLUE, marker=".", markersize=3, label="estimate")
        axes.axhline(record["alpha"], color="black", linestyle="--", linewidth=0.8, label="alpha")
        if found := record["discoveries"]:
            at = fdp[taken.index(found)]
            axes.plot(found, at, "D", color=VERMILION, label=f"{found:,} discovered")
        axes.set(xscale="log", ylim=(0, 1.03), xlabel="genes taken", ylabel="FDP (capped at 1)")
        axes.xaxis.set_major_formatter(_PLAIN)
        axes.xaxis.set_minor_formatter(NullFormatter())
        drawing.legend(loc="outside lower center", ncols=3)


def draw_checks(
    record: GroupRecord, tables: Sequence[pd.DataFrame], heading: str, paths: Sequence[str]
) -> None:
    """A row for each assay: depth, principal components, and the signed statistic."""
    assays = record["assays"]
    counted = any(assay["samples"] for assay in assays.values())
    with figure(paths, 10.8 if counted else 5.4, 3 * len(assays) + 0.3) as drawing:
        drawing.suptitle(heading, size=10)
        grid = drawing.subplots(len(assays), 3 if counted else 1, squeeze=False)
        for row, (name, assay), table in zip(grid, assays.items(), tables, strict=True):
            _histogram(row[-1], shortened(name), assay, table)
            if assay["samples"]:
                _depths(row[0], shortened(name), assay["samples"])
                _components(row[1], shortened(name), assay["samples"])
            else:
                for axes in row[:-1]:
                    axes.axis("off")


def _explain(axes: Axes, text: str) -> None:
    axes.axis("off")
    axes.text(0.5, 0.5, text, ha="center", va="center", transform=axes.transAxes)


def _depths(axes: Axes, name: str, samples: SampleChecks) -> None:
    treated, depths = np.array(samples["treated"]), np.array(samples["depths"])
    places = np.arange(len(depths))
    for side, colour, hatch in [(treated, VERMILION, "//"), (~treated, BLUE, "")]:
        axes.barh(places[side], depths[side], color=colour, hatch=hatch, edgecolor="white")
    few = len(depths) <= _MOST_SAMPLE_NAMES
    axes.set_yticks(
        places if few else [], [shortened(n) for n in samples["names"]] if few else [], size=7
    )
    axes.invert_yaxis()
    axes.xaxis.set_major_locator(MaxNLocator(4))
    unit, scale = ("millions", 1e6) if depths.max() >= 2e6 else ("thousands", 1e3)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / scale:,g}"))
    axes.set(title=f"{name}: depth", xlabel=f"counted reads ({unit})")


def _components(axes: Axes, name: str, samples: SampleChecks) -> None:
    if not samples["components"]:
        _explain(axes, "Too few samples or genes for a PCA.")
        return
    treated, scores = np.array(samples["treated"]), np.array(samples["components"])
    for side, colour, marker in [(treated, VERMILION, "D"), (~treated, BLUE, "o")]:
        label = shortened(samples["conditions"][int(side.argmax())], 18)
        axes.scatter(
            scores[side, 0], scores[side, 1], color=colour, marker=marker, s=24, label=f" {label}"
        )
    first, second = samples["explained"]
    axes.set(title=f"{name}: PCA", xlabel=f"PC1 ({first:.0%})", ylabel=f"PC2 ({second:.0%})")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, handletextpad=0)


def _histogram(axes: Axes, name: str, assay: AssayRecord, table: pd.DataFrame) -> None:
    if "z" in table:
        column, label = "z", "z"
    elif "raw_log_ratio" in table:
        column, label = "effect", "log ratio"
    else:
        column, label = "statistic", assay["label"]
    values = table[column].to_numpy(float)
    values = values[np.isfinite(values)]
    if not values.size:
        _explain(axes, f"{name}: no gene has a statistic.")
        return
    low, high = np.quantile(values, [0.005, 0.995])
    if column != "statistic":
        high = max(-low, high)
        low = -high
        axes.axvline(0, color="black", linewidth=0.8)
    span = (low, max(high, low + 1e-6 * (1 + abs(low))))
    axes.hist(values, bins=50, range=span, color=GREY, histtype="stepfilled")
    axes.set(title=f"{name}: {label}", xlabel=f"{label} (central 99% of genes)", ylabel="genes")
