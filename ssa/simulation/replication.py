"""Running a study, with every method on the same replications, and pooling the results."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ssa.atomic import write_text
from ssa.fdr import discover, rectangles
from ssa.fdr.arguments import RANK_BOUNDS
from ssa.simulation.comparators import gpa, overlap, radjust, repfdr
from ssa.simulation.models import MODELS, Sample, expression_rows, genes_needed
from ssa.simulation.setting import Setting

log = logging.getLogger(__name__)

_COMPARATORS = {"gpa", "repfdr", "radjust", "radjust_adaptive"}
NEED_P_VALUES = _COMPARATORS | {"true_p", "overlap"}
NEED_TWO_SEQUENCES = _COMPARATORS | {"two_thresholds"}

MARGIN = 1.96
"""Standard errors in a 95% Monte Carlo interval."""


class Study(NamedTuple):
    settings: list[dict[str, Any]]  # the keys of each `Setting`
    methods: list[str]
    draws: int  # of the means that are fixed across replications
    replications: int
    alpha: float
    seed: int


def write_study(study: Study, matrix: Sequence[str], path: str | Path) -> None:
    """Write a row for each setting, draw and method. `matrix` may hold a file of expression."""
    settings = [Setting(**keys) for keys in study.settings]
    expression = expression_rows(matrix, study.seed, max(map(genes_needed, settings)))
    rows: list[dict[str, Any]] = []
    for setting in settings:
        log.info("Simulating %s", setting.name)
        for draw in range(1, study.draws + 1):
            rows += replicate(study, setting, draw, expression)
    write_text(path, pd.DataFrame(rows).to_csv(sep="\t", index=False, float_format="%.6g"))


def replicate(
    study: Study, setting: Setting, draw: int, expression: np.ndarray
) -> Iterator[dict[str, Any]]:
    """Each method's false discovery rate (the paper's equation 2) and mean discoveries."""
    methods, replications = study.methods, study.replications
    simultaneous = setting.simultaneous()
    samples = MODELS[setting.model](setting, setting.generator(study.seed, draw), expression)
    total, true = np.zeros((2, len(methods), replications))
    for r, sample in enumerate(islice(samples, replications)):
        for m, method in enumerate(methods):
            declared = rejected(method, sample, setting, study.alpha)
            total[m, r], true[m, r] = declared.sum(), declared[simultaneous].sum()
    fdp = (total - true) / np.maximum(1, total)

    for m, method in enumerate(methods):
        yield {
            "setting": setting.name,
            "method": method,
            "draw": draw,
            "replications": replications,
            "simultaneous": simultaneous.sum(),
            "fdr": fdp[m].mean(),
            "fdr_se": fdp[m].std(ddof=1) / np.sqrt(replications),
            "discoveries": total[m].mean(),
            "true_discoveries": true[m].mean(),
        }


def rejected(method: str, sample: Sample, setting: Setting, alpha: float) -> np.ndarray:
    """Which features the method declares to be simultaneous signals."""
    if method in RANK_BOUNDS:
        rank, looseness = setting.rank, setting.looseness
        return discover(sample.statistics, alpha, method, rank=rank, looseness=looseness).rejected
    match method:
        case "unranked":
            return discover(sample.statistics, alpha, rank=False).rejected
        case "true_p":
            return discover(-np.log10(sample.p), alpha, rank=False).rejected
        case "two_thresholds":
            regions = rectangles(sample.statistics[:, 0], sample.statistics[:, 1], alpha)
            return regions[0].rejected if regions else np.zeros(setting.features, dtype=bool)
        case "gpa":
            return gpa(sample.p, alpha)
        case "repfdr":
            assert sample.z is not None
            return repfdr(sample.z, alpha)
        case "radjust" | "radjust_adaptive":
            return radjust(sample.p, alpha, adaptive=method == "radjust_adaptive")
        case "overlap":
            return overlap(sample.p, alpha)
    raise ValueError(f"unknown method {method!r}")


def read_pooled(path: str | Path) -> pd.DataFrame:
    """A row for each setting and method. The standard error is for the means that were drawn."""
    draws = pd.read_csv(path, sep="\t", keep_default_na=False)
    pooled = draws.groupby(["setting", "method"], sort=False).agg(
        draws=("draw", "size"),
        replications=("replications", "sum"),
        simultaneous=("simultaneous", "first"),
        fdr=("fdr", "mean"),
        fdr_se=("fdr_se", lambda se: (se**2).sum() ** 0.5 / len(se)),
        discoveries=("discoveries", "mean"),
        true_discoveries=("true_discoveries", "mean"),
        least_true=("true_discoveries", "min"),
        most_true=("true_discoveries", "max"),
    )
    return pooled.reset_index()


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
