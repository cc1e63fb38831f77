"""How far each two assays' null z-scores are correlated, where the bound must allow for that.

Draws allow for specimens that two assays share at every level. They don't for shared controls, and
p-values allow for nothing. docs/calibrated.md gives the estimates.
"""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from ssa.analysis.score import Scores
from ssa.checks.noise import FEWEST_ROWS, Noise
from ssa.checks.shared_noise import weak_scores
from ssa.genes.namings import Rows
from ssa.models.arrays import Floats, thinned
from ssa.nulls.assay_evidence import AssayEvidence
from ssa.nulls.permutations import shares_controls

_MOST = 0.98
_CANDIDATES = np.linspace(-_MOST, _MOST, 197)
_NO_RESIDUAL = 1e-6
_ONE_LIBRARY = 0.9995  # the correlation of its logs in two assays, which scale it differently


def null_correlations(
    scores: Mapping[str, Scores], assays: Mapping[str, AssayEvidence], rows: Mapping[str, Rows]
) -> Floats | None:
    """Assays by assays, with NaN for a pair that has none; or None if no pair needs an allowance.

    `assays` and `rows` follow the joined genes.
    """
    correlations = np.where(np.eye(len(scores)), 1, np.nan)
    for (j, name), (k, other) in combinations(enumerate(scores), 2):
        first, second = assays[name], assays[other]
        if first.is_gwas and second.is_gwas:
            correlations[j, k] = correlations[k, j] = of_weak_genes(first, second)
        elif _share_samples_unseen(scores[name], scores[other]):
            is_tested = ~np.isnan(first.values.statistics[0] + second.values.statistics[0])
            genes = thinned(np.flatnonzero(is_tested))
            if len(genes) >= FEWEST_ROWS:
                noises = [scores[assay].noise(rows[assay][genes]) for assay in (name, other)]
                correlations[j, k] = correlations[k, j] = of_designs(*noises)
    return correlations if np.count_nonzero(~np.isnan(correlations)) > len(scores) else None


def _share_samples_unseen(first: Scores, second: Scores) -> bool:
    """Whether two signed tests share samples in a way that their nulls don't show."""
    if not (first.samples and second.samples):
        return False
    designs = first.samples.design, second.samples.design
    assays = first.evidence, second.evidence
    if not all(design.is_signed for design in designs):
        return False
    if any(assay.values.p_values is None for assay in assays):
        return False
    if all(assay.for_bound.draws for assay in assays):
        return shares_controls(*designs)
    return not set(designs[0].samples).isdisjoint(designs[1].samples)


def of_designs(first: Noise, second: Noise) -> float:
    """The cosine of two contrasts over their shared samples, times those samples' likeness.

    Both have the same genes. It is NaN if those are too few to tell.
    """
    both = first.varies & second.varies
    if np.count_nonzero(both) < FEWEST_ROWS:
        return np.nan
    shared = sorted(set(first.design.samples) & set(second.design.samples))
    contrasts, logs, residuals, projections = [], [], [], []
    for noise in (first.rows(both), second.rows(both)):
        samples = [noise.design.samples.index(name) for name in shared]
        contrasts.append(noise.contrasts[samples, 0] / np.linalg.norm(noise.contrasts))
        logs.append(noise.logs[:, samples[0]])
        residuals.append(noise.residuals[:, samples] / np.sqrt(noise.variances)[:, None])
        projections.append(np.eye(len(shared)) - noise.span[samples] @ noise.span[samples].T)
    # A sample that is one library in both assays has a likeness of 1. So, to be safe, has a lone
    # control, which leaves no residual to tell by.
    likeness, overlap = 1.0, np.sum(projections[0] * projections[1])
    if overlap > _NO_RESIDUAL and np.corrcoef(logs[0], logs[1])[0, 1] < _ONE_LIBRARY:
        if_identical = overlap / np.sqrt(np.trace(projections[0]) * np.trace(projections[1]))
        likeness = np.corrcoef(residuals[0].ravel(), residuals[1].ravel())[0, 1] / if_identical
    return float(np.clip(likeness * contrasts[0] @ contrasts[1], -_MOST, _MOST))


def of_weak_genes(first: AssayEvidence, second: AssayEvidence) -> float:
    """The likeliest correlation of two normal scores, from the genes that are weak in both.

    Without signs only its size can be known. It is NaN if there are too few such genes.
    """
    weak = weak_scores(first.values, second.values)
    if weak is None or first.values.p_values is None or second.values.p_values is None:
        return np.nan
    x, y = weak.scores / weak.widths[:, None]
    grid = np.linspace(-weak.limit, weak.limit, 81)
    grid = (grid[1:] + grid[:-1]) / 2

    def log_density(x: Floats, y: Floats, r: float) -> Floats:
        agreement = r * x * y / (1 - r**2)
        if not weak.are_signed:
            agreement = np.logaddexp(agreement, -agreement)
        return agreement - (x**2 + y**2) / (2 * (1 - r**2))

    def log_likelihood(r: float) -> float:
        within_limits = np.exp(log_density(grid[:, None], grid, r)).sum()
        return float(log_density(x, y, r).mean() - np.log(within_limits))

    best = float(max(_CANDIDATES, key=log_likelihood))
    return best if weak.are_signed else abs(best)
