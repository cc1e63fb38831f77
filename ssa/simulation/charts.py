"""The simulations' figures: FDR beside power, and the paper's Figure 1."""

from itertools import cycle, islice
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ssa.atomic import replacing
from ssa.fdr import Region, rectangles
from ssa.output import write_tsv
from ssa.simulation.models import normal
from ssa.simulation.replication import MARGIN, read_pooled
from ssa.simulation.setting import Setting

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


def draw_simulated_study(table: str, title: str, alpha: float, figure: str) -> None:
    """Draw each method's FDR beside its power, from the table that `write_study` wrote."""
    study = read_pooled(table)
    settings, methods = study["setting"].unique(), study["method"].unique()
    height = 1.7 + len(settings) * (0.14 + 0.07 * len(methods))
    drawing = Figure(figsize=(9.5, height), layout="constrained")
    errors, power = drawing.subplots(1, 2, sharey=True)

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

    drawing.suptitle(f"{title} (simulated, {study['replications'].max():,} replications)")
    drawing.legend(loc="outside lower center", ncols=4, frameon=False)
    _save(drawing, figure)


def _save(figure: Figure, path: str | Path) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, format="png", dpi=100)


def write_regions(
    table: str,
    figure: str,
    *,
    features: int,
    signals: int,
    replications: int,
    alpha: float,
    seed: int,
) -> None:
    """Count the regions in each replication, and draw the first one that has the most."""
    # A mean of 3 makes the squares noncentral chi-squared with parameter 9.
    counts = dict.fromkeys(["AB", "A", "B"], signals)
    setting = Setting(features=features, signals=counts, mean=3, mean_sd=0)
    samples = normal(setting, setting.generator(seed, 1), np.empty(0))
    tables = [sample.statistics for sample in islice(samples, replications)]
    answers = [rectangles(values[:, 0], values[:, 1], alpha) for values in tables]

    numbers = [len(regions) for regions in answers]
    tally = pd.Series(numbers, name="regions").value_counts().sort_index()
    write_tsv(tally.reset_index(name="replications"), table)
    shown = np.argmax(numbers)
    _save(_drawn(tables[shown], setting.simultaneous(), answers[shown], alpha), figure)


def _drawn(
    statistics: np.ndarray, simultaneous: np.ndarray, regions: list[Region], alpha: float
) -> Figure:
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
