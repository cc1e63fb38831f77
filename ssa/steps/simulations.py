"""The paper's simulation studies."""

import logging
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ssa.atomic import replacing, write_text
from ssa.fdr import rectangles
from ssa.output import write_tsv
from ssa.simulation.charts import draw_regions, draw_study
from ssa.simulation.models import expression_rows, genes_needed, normal
from ssa.simulation.replication import MARGIN, Study, read_pooled, replicate
from ssa.simulation.setting import Setting

log = logging.getLogger(__name__)


def simulate_study(matrix: Sequence[str], study: Mapping[str, Any], table: str) -> None:
    """Write a row for each setting, draw and method. `matrix` may hold a file of expression."""
    planned = Study(**study)
    settings = [Setting(**keys) for keys in planned.settings]
    expression = expression_rows(matrix, planned.seed, max(map(genes_needed, settings)))
    rows: list[dict[str, Any]] = []
    for setting in settings:
        log.info("Simulating %s", setting.name)
        for draw in range(1, planned.draws + 1):
            rows += replicate(planned, setting, draw, expression)
    write_text(table, pd.DataFrame(rows).to_csv(sep="\t", index=False, float_format="%.6g"))


def draw_simulated_study(table: str, title: str, alpha: float, figure: str) -> None:
    _save(draw_study(read_pooled(table), title, alpha), figure)


def simulate_regions(regions: Mapping[str, Any], table: str, figure: str) -> None:
    """Count the regions in each replication, and draw the first one that has the most."""
    alpha, signals = regions["alpha"], dict.fromkeys(["AB", "A", "B"], regions["signals"])
    # A mean of 3 makes the squares noncentral chi-squared with parameter 9.
    setting = Setting(features=regions["features"], signals=signals, mean=3, mean_sd=0)
    samples = normal(setting, setting.generator(regions["seed"], 1), np.empty(0))
    statistics = [sample.statistics for sample in islice(samples, regions["replications"])]
    best = [rectangles(values[:, 0], values[:, 1], alpha) for values in statistics]

    numbers = pd.Series(list(map(len, best)), name="regions")
    write_tsv(numbers.value_counts().sort_index().reset_index(name="replications"), table)
    shown = numbers.argmax()
    _save(draw_regions(statistics[shown], setting.simultaneous(), best[shown], alpha), figure)


def _save(figure: Figure, path: str) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, format="png", dpi=100)


def summarise_simulations(
    tables: Sequence[str], titles: Mapping[str, str], alpha: float, tsv: str, markdown: str
) -> None:
    """Gather the studies' tables, which come in the order of `titles`."""
    studies = {name: read_pooled(path) for name, path in zip(titles, tables, strict=True)}
    lines = [
        "# Simulated results",
        "",
        "Each cell has the mean number of true discoveries, its range over draws of the means in",
        "brackets, and the FDR with its standard error. An FDR in bold is above the nominal",
        f"{alpha:g} by more than {MARGIN} standard errors.",
    ]
    for name, study in studies.items():
        study["above_alpha"] = study["fdr"] - MARGIN * study["fdr_se"] > alpha
        methods = study["method"].unique()
        lines += ["", f"## {titles[name]}", "", f"| setting | {' | '.join(methods)} |"]
        lines.append("|---" * (1 + len(methods)) + "|")
        for setting, rows in study.groupby("setting", sort=False):
            lines.append(f"| {setting} | {' | '.join(map(_cell, rows.itertuples()))} |")
    write_text(markdown, "\n".join(lines) + "\n")

    everything = pd.concat(studies, names=["study"]).reset_index("study")
    everything["above_alpha"] = everything["above_alpha"].map({True: "true", False: "false"})
    write_text(tsv, everything.to_csv(sep="\t", index=False, float_format="%.6g"))


def _cell(row: Any) -> str:
    fdr = f"{row.fdr:.3f} ± {row.fdr_se:.3f}"
    fdr = f"**{fdr}**" if row.above_alpha else fdr
    if not row.simultaneous:
        return f"FDR {fdr}"
    spread = f" [{row.least_true:.1f}, {row.most_true:.1f}]" if row.draws > 1 else ""
    return f"{row.true_discoveries:.1f}{spread}, FDR {fdr}"
