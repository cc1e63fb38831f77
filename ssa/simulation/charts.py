"""The simulations' figures: FDR beside power, and the paper's Figure 1."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ssa.fdr import Region
from ssa.simulation.replication import MARGIN

# Okabe and Ito's colours, and a marker each, so that no method is told apart by colour alone.
STYLES = {
    "product": ("Product bound", "#0072B2", "o"),
    "adaptive": ("Adaptive bound", "#D55E00", "D"),
    "unranked": ("Product bound, not ranked", "#E69F00", "v"),
    "true_p": ("Product bound, true p-values", "#000000", "*"),
    "two_thresholds": ("Two thresholds", "#CC79A7", "p"),
    "gpa": ("GPA", "#009E73", "s"),
    "repfdr": ("repfdr", "#CC79A7", "^"),
    "radjust": ("radjust", "#E69F00", "<"),
    "radjust_adaptive": ("radjust, adaptive", "#56B4E9", ">"),
    "overlap": ("Overlap of BH lists", "#000000", "x"),
}

LINES = [("#0072B2", "-", 3.5), ("#D55E00", "--", 2.2), ("#000000", ":", 1.6), ("#009E73", "-.", 1)]


def draw_study(study: pd.DataFrame, title: str, alpha: float) -> Figure:
    """Draw each method's FDR beside its power, from the table that `read_pooled` gives."""
    settings, methods = study["setting"].unique(), study["method"].unique()
    height = 1.7 + len(settings) * (0.14 + 0.07 * len(methods))
    figure = Figure(figsize=(9.5, height), layout="constrained")
    errors, power = figure.subplots(1, 2, sharey=True)

    for m, method in enumerate(methods):
        rows = study[study["method"] == method]
        label, colour, marker = STYLES[method]
        y = np.arange(len(settings)) + 0.8 * ((m + 0.5) / len(methods) - 0.5)
        look = {"color": colour, "fmt": marker, "markersize": 4.5, "elinewidth": 1}
        errors.errorbar(rows["fdr"], y, xerr=MARGIN * rows["fdr_se"], label=label, **look)
        possible = rows["simultaneous"].where(rows["simultaneous"] > 0)
        mean, least, most = (
            rows[column] / possible for column in ("true_discoveries", "least_true", "most_true")
        )
        power.errorbar(mean, y, xerr=np.abs([mean - least, most - mean]), **look)

    errors.axvline(alpha, color="0.3", linestyle="--", linewidth=1, label=f"Nominal {alpha:g}")
    right = max(errors.get_xlim()[1], 1.5 * alpha)
    errors.set(xlim=(-0.02 * right, right), xlabel="FDR, with 95% Monte Carlo interval")
    errors.set_yticks(range(len(settings)), settings)
    errors.set_ylim(len(settings) - 0.5, -0.5)
    spread = ", with range over draws" if study["draws"].max() > 1 else ""
    power.set(xlim=(-0.02, 1.02), xlabel=f"Power{spread}")
    for row in np.flatnonzero(study.drop_duplicates("setting")["simultaneous"] == 0):
        power.text(0.5, row, "no simultaneous signal", ha="center", va="center", color="0.4")
    for axes in (errors, power):
        for band in range(0, len(settings), 2):
            axes.axhspan(band - 0.5, band + 0.5, color="0.95", zorder=0)
        axes.tick_params(axis="y", length=0)

    figure.suptitle(f"{title} (simulated, {study['replications'].max():,} replications)")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def draw_regions(
    statistics: np.ndarray, simultaneous: np.ndarray, regions: list[Region], alpha: float
) -> Figure:
    """The paper's Figure 1: one replication's statistics, and the regions that reject the most."""
    figure = Figure(figsize=(6, 6), layout="constrained")
    axes = figure.subplots()
    axes.plot(*statistics[~simultaneous].T, "o", ms=4, mfc="none", mec="0.5", label="Other feature")
    axes.plot(*statistics[simultaneous].T, "ko", zorder=3, label="Simultaneous signal")
    edge = 1.05 * statistics.max()
    for region, (colour, dashes, width) in zip(regions, cycle(LINES)):
        t1, t2 = region.thresholds
        label = f"T1 ≥ {t1:.1f}, T2 ≥ {t2:.1f}: {region.rejected.sum()} rejected"
        axes.plot([t1, t1, edge], [edge, t2, t2], c=colour, ls=dashes, lw=width, label=label)
    axes.set(xlim=(0, edge), ylim=(0, edge), xlabel="T1", ylabel="T2")
    axes.set_title(f"Regions that reject the most at FDR {alpha:g} (simulated)")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
