"""A study's figure: false discovery rate beside power."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ssa.atomic import replacing
from ssa.simulation.summary import MARGIN, read_pooled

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


def draw_study(table: str, title: str, alpha: float, path: str) -> None:
    study = read_pooled(table)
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
    save(figure, path)


def save(figure: Figure, path: str | Path) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, format="png", dpi=100)
