"""One effect for each gene, from assays that measure one thing."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from ssa.analysis.score import Scores
from ssa.checks.doubts import UNDECLARED, Doubt
from ssa.checks.noise import Noise
from ssa.checks.shared_noise import noise_correlation
from ssa.entrance import setting
from ssa.errors import InputError
from ssa.genes.namings import Rows
from ssa.methods.random_effects import random_effects
from ssa.models.arrays import Floats, without_span
from ssa.models.design import replicates_of
from ssa.stops import stop

POOLED_COLUMNS = ["pooled_effect", "pooled_se", "heterogeneity"]

_PRIOR_DF = 5  # the weight of the average gene's correlation, against a gene's own
_BEYOND_CHANCE = 3  # standard errors of that average
_SEEMS_SHARED = 0.3  # a correlation of the weak genes


def check_poolable(scores: Mapping[str, Scores]) -> None:
    """Refuse assays whose effects lack a sign or a standard error, or differ in their unit."""
    for name, assay in scores.items():
        if lack := _lack(name, assay):
            raise InputError(f"{assay.source}: {lack}, or remove {setting('pool')}.")
    if len({assay.labels.unit for assay in scores.values()}) > 1:
        units = "; ".join(f"{assay.source} has {assay.labels.unit}" for assay in scores.values())
        raise InputError(
            f"Effects can be pooled only in one unit: {units}. If they are all log2 fold changes, "
            "head a table's column log2FC, and give continuous values unlogged or with log2 in "
            f"their file's name. Otherwise remove {setting('pool')}."
        )


def _lack(name: str, assay: Scores) -> str:
    """What the assay lacks and how to give it that, or nothing."""
    if "se" in assay.table:
        return ""
    if assay.model and assay.model.pools:
        return (
            "a ratio of summed counts has no standard error to pool by. Give it replicates and "
            f"{setting('statistic', 'z', name)}"
        )
    if assay.samples:
        return (
            f"the test of {assay.samples.design.term} has no single effect to pool. Compare two "
            "levels, test a slope"
        )
    if not assay.labels.effect:
        return f"no column gives an effect to pool. Name one as {setting('effect_column')}"
    return (
        f"no column gives the standard error of '{assay.labels.effect}', and a p-value doesn't "
        "settle it. Keep DESeq2's lfcSE, limma's t or edgeR's F or LR in the table, add a column "
        "headed se, give the counts"
    )


def pooled(
    genes: pd.DataFrame,
    scores: Mapping[str, Scores],
    rows: Mapping[str, Rows],
    doubts: Sequence[Doubt],
) -> tuple[pd.DataFrame, dict[tuple[str, str], float]]:
    """The genes with the POOLED_COLUMNS, and the average correlation of assays' errors, if any.

    A gene gets none if an assay tested it and gave no error, since the rest may not be typical.
    """
    if UNDECLARED in doubts:
        raise InputError(
            "The assays seem to share specimens under different names, which would make pooled "
            "standard errors too small. Give each specimen one name in the sheet, with each "
            f"table's header as its `column`, or remove {setting('pool')}."
        )
    names = list(scores)
    to_log2 = [assay.labels.to_log2 or 1 for assay in scores.values()]
    effects = genes[[f"{name}_effect" for name in names]].to_numpy(float) * to_log2
    errors = genes[[f"{name}_se" for name in names]].to_numpy(float) * to_log2
    is_tested = genes[[f"{name}_statistic" for name in names]].notna().to_numpy()
    is_whole = np.all(np.isfinite(effects + errors), axis=1, where=is_tested)
    effects[~is_tested] = np.nan

    correlations, averages = np.tile(np.eye(len(names)), (len(genes), 1, 1)), {}
    for (j, first), (k, second) in combinations(enumerate(names), 2):
        in_both = is_tested[:, j] & is_tested[:, k]
        pair = {name: (scores[name], rows[name][in_both]) for name in (first, second)}
        if not (scores[first].samples and scores[second].samples):
            _stop_if_shared(pair)
        elif in_both.any() and (shared := _error_correlations(pair)).any():
            correlations[in_both, j, k] = correlations[in_both, k, j] = shared
            averages[first, second] = float(shared.mean())
    result = random_effects(effects[is_whole], errors[is_whole], correlations[is_whole])
    columns = dict(zip(POOLED_COLUMNS, result, strict=True))
    return genes.join(pd.DataFrame(columns, genes.index[is_whole])), averages


def _stop_if_shared(pair: Mapping[str, tuple[Scores, Rows]]) -> None:
    """A finished table doesn't name its samples, so only its weak genes can give it away."""
    correlation = noise_correlation(
        *(assay.evidence.values.of(rows) for assay, rows in pair.values())
    )
    if correlation >= _SEEMS_SHARED:
        first, second = (assay.source for assay, _ in pair.values())
        stop(
            "shared_samples",
            f"Even the weak genes agree in {first} and {second} (a correlation of "
            f"{correlation:.2f}), as they do when two tests share samples or controls. Pooled "
            "standard errors would then be too small. Small, separate cohorts can also agree so "
            "by chance.",
            "If they share samples, give both as counts or values, with one name for each "
            f"specimen, or remove {setting('pool')}.",
        )


def _error_correlations(pair: Mapping[str, tuple[Scores, Rows]]) -> Floats:
    """For each gene, the correlation that shared specimens give two assays' errors.

    It is that of a specimen's noise in the two, times the overlap of the weights that the two
    effects give the specimens. A batch that both assays share is counted as such noise.
    """
    designs = {name: assay.samples.design for name, (assay, _) in pair.items() if assay.samples}
    is_same = np.equal.outer(*(design.samples for design in replicates_of(designs).values()))
    if not is_same.any():
        return np.zeros(1)
    first, second = (
        Noise.of(assay.logs(rows), designs[name]) for name, (assay, rows) in pair.items()
    )
    weights = [noise.contrasts[:, 0] / np.linalg.norm(noise.contrasts) for noise in (first, second)]
    overlap = float(weights[0] @ is_same @ weights[1])
    return np.clip(overlap * _noise_correlations(first, second, is_same), 0, 1)


def _noise_correlations(first: Noise, second: Noise, is_same: Floats) -> Floats:
    """For each gene, that of one specimen's noise in two assays, shrunk toward the average's."""
    # What is left of the pairing among the residuals. Its squares count the pairs that show it.
    pairing = without_span(without_span(is_same.T.astype(float), first.span).T, second.span)
    df, varies = float(np.sum(pairing**2)), first.varies & second.varies
    if df < 0.5 or varies.sum() < 2:  # nothing shows it, as with one shared control
        return np.ones(len(varies))
    first, second = first.rows(varies), second.rows(varies)
    covariances = np.sum(first.residuals @ pairing * second.residuals, axis=1) / df
    seen = covariances / np.sqrt(first.squares / first.df * second.squares / second.df)
    correlations = np.zeros(len(varies))
    if abs(seen.mean()) > _BEYOND_CHANCE * seen.std() / math.sqrt(len(seen)):
        correlations[:] = seen.mean()
        correlations[varies] = (df * seen + _PRIOR_DF * seen.mean()) / (df + _PRIOR_DF)
    return np.clip(correlations, -1, 1)
