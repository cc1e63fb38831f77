"""Running a study, with every method on the same replications, and pooling the results."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ssa.fdr import discover, rectangles
from ssa.fdr.arguments import RANK_BOUNDS
from ssa.simulation.comparators import gpa, overlap, radjust, repfdr
from ssa.simulation.models import MODELS, Sample
from ssa.simulation.setting import Setting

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
