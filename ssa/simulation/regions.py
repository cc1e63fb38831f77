"""The paper's Figure 1: two thresholds can give several regions that are equally good."""

from collections import Counter
from itertools import cycle, islice

import numpy as np
from matplotlib.figure import Figure

from ssa.atomic import write_text
from ssa.fdr import Region, rectangles
from ssa.simulation.charts import save
from ssa.simulation.models import normal
from ssa.simulation.setting import Setting

LINES = [("#0072B2", "-", 3.5), ("#D55E00", "--", 2.2), ("#000000", ":", 1.6), ("#009E73", "-.", 1)]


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
    found = [rectangles(each[:, 0], each[:, 1], alpha) for each in tables]

    numbers = [len(regions) for regions in found]
    rows = [f"{number}\t{times}\n" for number, times in sorted(Counter(numbers).items())]
    write_text(table, "regions\treplications\n" + "".join(rows))
    shown = np.argmax(numbers)
    save(_drawn(tables[shown], setting.simultaneous(), found[shown], alpha), figure)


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
