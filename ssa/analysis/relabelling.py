"""An assay's statistics under shuffled condition labels, where no gene truly responds."""

import itertools
import logging
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.design import covariate_matrix, is_estimable
from ssa.analysis.experiment import Experiment, compare
from ssa.atomic import replacing
from ssa.errors import InputError

MOST_REFITS = 20
_CANDIDATES = 5000

Labels = NDArray[np.bool_]


@dataclass(frozen=True)
class Relabelled:
    statistics: NDArray[np.float32]  # relabellings by genes
    samples: list[str]  # sorted
    labels: list[list[bool]]  # each relabelling of those

    def save(self, path: str | Path) -> None:
        with replacing(path) as scratch, scratch.open("wb") as file:
            np.savez(file, statistics=self.statistics, samples=self.samples, labels=self.labels)

    @classmethod
    def load(cls, path: str | Path) -> "Relabelled":
        with np.load(path) as arrays:
            return cls(arrays["statistics"], arrays["samples"].tolist(), arrays["labels"].tolist())


NOT_RELABELLED = Relabelled(np.empty((0, 0), np.float32), [], [])


def relabel(experiment: Experiment, most: int, seed: int) -> Relabelled:
    """Recompute the statistics under each of up to `most` balanced relabellings."""
    order = np.argsort([sample.name for sample in experiment.samples])
    chosen = balanced_labels(experiment, min(most, MOST_REFITS), seed)
    names = [experiment.samples[i].name for i in order]
    if not chosen:
        return replace(NOT_RELABELLED, samples=names)
    flat = replace(experiment, counts=pd.DataFrame(_without_effect(experiment)))
    rows, used = [], []
    model_log = logging.getLogger("ssa.expression")
    model_log.setLevel(logging.ERROR)  # its warnings would be about labels that nobody gave
    try:
        for labels in chosen:
            try:
                rows.append(compare(replace(flat, treated=labels))["statistic"].to_numpy())
            except InputError:
                continue
            used.append(labels[order].tolist())
    finally:
        model_log.setLevel(logging.NOTSET)
    return Relabelled(np.array(rows, np.float32), names, used)


def balanced_labels(experiment: Experiment, most: int, seed: int) -> list[Labels]:
    """Distinct relabellings, within the covariates' strata, that are least like the real labels."""
    samples, treated = experiment.samples, experiment.treated
    order = sorted(range(len(samples)), key=lambda i: samples[i].name)
    strata = defaultdict(list)
    for i in order:
        strata[samples[i].categories].append(i)
    rng = np.random.default_rng(seed)
    # By chance alone, this many treated samples keep their label.
    by_chance = sum(treated[members].sum() ** 2 / len(members) for members in strata.values())
    covariates = covariate_matrix(samples)

    def split(labels: Labels) -> bytes:  # swapping the two labels changes no statistic
        return (labels ^ labels[order[0]])[order].tobytes()

    distinct = {
        split(labels): labels for labels in _candidates(list(strata.values()), treated, rng)
    }
    distinct.pop(split(treated), None)
    usable = [labels for labels in distinct.values() if is_estimable(labels, covariates)]
    imbalance = np.array([abs(np.sum(labels & treated) - by_chance) for labels in usable])
    best = np.flatnonzero(imbalance <= imbalance.min(initial=np.inf) + 1e-9)
    return [usable[i] for i in rng.permutation(best)[:most]]


def _candidates(
    strata: list[list[int]], treated: Labels, rng: np.random.Generator
) -> Iterator[Labels]:
    sizes = [(members, int(treated[members].sum())) for members in strata]
    if math.prod(math.comb(len(members), k) for members, k in sizes) <= _CANDIDATES:
        picks = list(itertools.product(*(itertools.combinations(*size) for size in sizes)))
    else:
        picks = [
            tuple(tuple(rng.permutation(members)[:k]) for members, k in sizes)
            for _ in range(_CANDIDATES)
        ]
    for pick in picks:
        yield np.isin(np.arange(len(treated)), list(itertools.chain(*pick)))


def _without_effect(experiment: Experiment) -> NDArray[np.float64]:
    """The counts with each gene's difference between conditions taken out, and its noise kept.

    Three samples against three can't be relabelled evenly, so a third of each true response would
    otherwise stay, and be mistaken for a false discovery.
    """
    counts, depths = experiment.counts.to_numpy(), experiment.depths
    fitted = np.empty_like(counts, dtype=float)
    for side in (experiment.treated, ~experiment.treated):
        fitted[:, side] = np.outer(counts[:, side].sum(axis=1), depths[side] / depths[side].sum())
    pooled = np.outer(counts.sum(axis=1), depths / depths.sum())
    residuals = counts - fitted

    # Residuals are rescaled to the negative binomial spread at their new mean.
    deep = fitted.min(axis=1) >= 10
    spare = max(counts.shape[1] - 2, 1) / counts.shape[1]
    excess = (residuals[deep] ** 2 / spare - fitted[deep]) / fitted[deep] ** 2
    dispersion = max(float(np.median(excess.mean(axis=1))), 0) if deep.any() else 0
    before, after = (np.sqrt(mean + dispersion * mean**2) for mean in (fitted, pooled))
    scale = np.divide(after, before, out=np.zeros_like(after), where=before > 0)
    return np.clip(pooled + residuals * scale, 0, depths)
